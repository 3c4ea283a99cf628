//! `stats`, `--profiling`, `--flamegraph` and backtraces, on hand-made ELFs.

use serde_json::Value;
use zk_syscalls::precompile::Precompile;
use zk_testkit::reg::{A0, RA, T1, T2, ZERO};
use zk_testkit::{Asm, Symbol};

use crate::elfs;
use crate::scratch::{Scratch, assert_mentions};

/// A guest whose entry calls the function `name`, with this `body`, and halts.
fn calling(name: &str, body: impl FnOnce(&mut Asm)) -> Vec<u8> {
    let mut asm = Asm::new();
    let function = asm.label();
    let address = asm.jal(RA, function).li(A0, 0).halt().bind(function).pc();
    body(&mut asm);
    let size = asm.jalr(ZERO, 0, RA).pc() - address;
    let mut elf = asm.link();
    elf.functions.push(Symbol { name: name.into(), address, size });
    elf.to_bytes()
}

fn chip<'a>(stats: &'a Value, name: &str) -> &'a Value {
    stats["chips"].as_array().unwrap().iter().find(|chip| chip["name"] == name).unwrap()
}

#[test]
fn stats_counts_the_rows_of_all_shards_and_writes_nothing() {
    let scratch = Scratch::with_guest(elfs::sweeper(100, 7));
    let stats = scratch.zk("stats --elf guest --no-fuse --shard-cycles 2000 --json");
    let stats = stats.succeeds().json();
    assert_eq!((&stats["shards"], &chip(&stats, "lw")["rows"]), (&2.into(), &700.into()));
    let lw = chip(&stats, "lw");
    assert_eq!(lw["cells"], 2 * 512 * lw["columns"].as_u64().unwrap());
    let costs = stats["chips"].as_array().unwrap().iter().map(|it| it["cost"].as_f64().unwrap());
    assert!((costs.sum::<f64>() - 1.0).abs() < 1e-9);
    assert!(stats["predicted_prove_seconds"].as_f64().unwrap() > 0.0);
    assert_eq!(scratch.files(), ["guest"]);
}

#[test]
fn stats_knows_a_hash_by_its_constant() {
    for (constants, found) in [
        ([0xc671_78f2, 1], Some("SHA-256")),
        ([0x8000_808b, 1], Some("Keccak")),
        // SHA-512, which has no precompile.
        ([0xc671_78f2, 0xe372_532b], None),
    ] {
        let guest = calling("mix", |asm| _ = asm.li(T1, constants[0]).li(T2, constants[1]));
        let stats = Scratch::with_guest(guest).zk("stats --elf guest --json").succeeds().json();
        assert_eq!(stats["software"][0]["operation"].as_str(), found);
        assert_eq!(stats["software"][0]["function"].as_str(), found.map(|_| "mix"));
    }
}

#[test]
fn a_proofs_spans_go_down_to_shards_and_chips() {
    let scratch = Scratch::with_guest(elfs::sweeper(100, 7));
    let tree = |level: u32| {
        let arguments = format!("raw-prove guest --shard-cycles 2000 --profiling={level}");
        scratch.zk(&arguments).succeeds().stdout
    };
    let (coarse, fine) = (tree(1), tree(3));
    assert_mentions(&coarse, &["  prove\n", "├─ commit\n", "└─ open\n", "  verify\n"]);
    assert!(!coarse.contains("shard 0"), "{coarse}");
    assert_mentions(&fine, &["2,000  │  ├─ shard 0\n", "─ lw\n"]);
}

#[test]
fn a_guests_text_stays_text_in_a_flame_graph() {
    let label = "<script>alert(1)</script>;\x1b\u{ffff}&";
    let scratch = Scratch::with_guest(calling("# <g onload='x'>;]]> 7", |asm| {
        let text = asm.data(label.as_bytes());
        asm.precompile(Precompile::Mark, &[text, label.len() as u32]);
    }));
    let ran = scratch.zk("raw-run guest --flamegraph f.svg --profiling=2 --json").succeeds();
    let svg = String::from_utf8(scratch.read("f.svg")).unwrap();
    let all = format!("all ({} cycles", ran.json()["cycles"]);
    let function = "<title>#\u{a0}&lt;g onload=&apos;x&apos;&gt;\u{37e}]]&gt;\u{a0}7 (";
    assert_mentions(&svg, &["&lt;script&gt;alert(1)", "\\u{1b}\\u{ffff}&amp;", function, &all]);
    assert!(!svg.contains("<script>alert") && !svg.contains(['\x1b', '\u{ffff}']));
}

#[test]
fn a_flame_graph_replaces_neither_the_guest_nor_its_input() {
    let scratch = Scratch::with_guest(elfs::adder());
    scratch.write("input", [1, 0, 0, 0]);
    scratch.zk("raw-run guest --flamegraph guest").fails(2, &["also the ELF"]);
    scratch.zk("raw-run guest --hints-file input --flamegraph input").fails(2, &["also the input"]);
    scratch.refuses("raw-run guest --flamegraph no/f.svg", &["folder does not exist"]);
}

#[test]
fn a_backtrace_needs_no_line_tables() {
    let scratch = Scratch::with_guest(calling("peek", |asm| _ = asm.lw(A0, 0, ZERO)));
    let caller = "1: (unknown function)\n          at pc 0x00010000";
    scratch.refuses("raw-run guest", &["0: peek\n", caller]);
}

#[test]
fn calls_that_never_return_take_bounded_memory() {
    let mut asm = Asm::new();
    let top = asm.here();
    let scratch = Scratch::with_guest(asm.jal(RA, top).elf());
    let words = ["the call above, 4194304 more times", "earlier calls, not known"];
    scratch.refuses("raw-run guest --max-cycles 5000000", &words);
}
