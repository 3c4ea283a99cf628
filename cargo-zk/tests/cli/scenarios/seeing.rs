//! Seeing what a guest does: its failures, and where its cycles go.

use std::fs;
use std::path::Path;
use std::sync::Once;

use serde_json::Value;

use crate::scratch::{Ran, Scratch, assert_mentions, repository};

const PROJECT: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/seeing");
const GUEST: &str = include_str!("seeing/guest.rs");
const NEEDY: &str = include_str!("seeing/needy.rs");

/// Runs the plugin in `scratch`, on the one project that these tests share.
fn zk(scratch: &Scratch, arguments: &str) -> Ran {
    static WRITTEN: Once = Once::new();
    WRITTEN.call_once(write_project);
    let manifest = Path::new(PROJECT).join("Cargo.toml");
    Ran::of(scratch.command(arguments).arg("--manifest-path").arg(manifest))
}

fn write_project() {
    let package =
        |name| format!("[package]\nname = '{name}'\nversion = '0.1.0'\nedition = '2024'\n");
    let [runtime, crypto] = ["runtime", "syscalls/crypto"].map(|path| repository().join(path));
    let manifest = package("bank")
        + &format!(
            "[dependencies]\nzk-rt.path = {runtime:?}\nzk-crypto.path = {crypto:?}\n\
             needy.path = 'needy'\ntiny-keccak = {{ version = '2', features = ['keccak'] }}\n\
             [profile.release]\ncodegen-units = 1\nlto = true\n[workspace]\n"
        );
    for (name, text) in [
        ("Cargo.toml", manifest.as_str()),
        ("src/main.rs", GUEST),
        ("needy/Cargo.toml", &package("needy")),
        ("needy/src/lib.rs", NEEDY),
    ] {
        let path = Path::new(PROJECT).join(name);
        if fs::read_to_string(&path).ok().as_deref() != Some(text) {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
    }
}

/// `file:line:` of the line that ends in this comment.
fn place(comment: &str) -> String {
    let line = |source: &str| source.lines().position(|it| it.ends_with(&format!("// {comment}")));
    match line(GUEST) {
        Some(index) => format!("src/main.rs:{}:", index + 1),
        None => format!("needy/src/lib.rs:{}:", line(NEEDY).unwrap() + 1),
    }
}

/// Asserts that the backtrace ends in these functions, each at the line with that comment.
#[track_caller]
fn assert_backtrace_ends(ran: &Ran, frames: &[(&str, &str)]) {
    let backtrace = ran.stderr.split_once("\nbacktrace:\n").expect(&ran.stderr).1;
    let lines: Vec<_> = backtrace.lines().take_while(|line| !line.is_empty()).collect();
    let last = lines[lines.len().saturating_sub(2 * frames.len())..].chunks(2);
    assert_eq!(last.len(), frames.len(), "{backtrace}");
    for (lines, (function, comment)) in last.zip(frames) {
        assert!(lines[0].ends_with(function), "{function}: {backtrace}");
        assert!(lines[1].trim().starts_with(&format!("at {}", place(comment))), "{backtrace}");
    }
}

#[test]
fn scenario_6_a_guest_has_no_clock_or_system() {
    let scratch = Scratch::new();
    let clock = zk(&scratch, "run --hints=0,0").fails(1, &["a guest has no clock"]);
    assert_backtrace_ends(&clock, &[("needy::stamp", "reads the clock"), ("main", "calls stamp")]);

    let no_system = "a guest has no operating system, so no files";
    let file = zk(&scratch, "run --hints=1,0").fails(1, &["no settings", no_system]);
    let frames = [("needy::settings", "opens a file"), ("main", "calls settings")];
    assert_backtrace_ends(&file, &frames);
    let thread = zk(&scratch, "run --hints=10,0").fails(1, &[no_system]);
    assert_backtrace_ends(&thread, &[("main", "spawns")]);
    // An error that `main` returns is an exit code, and no panic.
    zk(&scratch, "run --hints=2,0").fails(1, &["exited with code 1", no_system]);
}

#[test]
fn scenario_7_a_panic_is_located_and_has_no_proof() {
    let scratch = Scratch::new();
    let headline = format!("error: the guest panicked at {}", place("panics"));
    for command in ["run", "prove", "stats", "verify-constraints", "run --flamegraph f.svg"] {
        let ran = zk(&scratch, &format!("{command} --hints=3,101"));
        let ran = ran.fails(1, &[&headline, "cannot take 101\\u{1b}[2J", "   0: check_funds\n"]);
        let callers = [("bank::withdraw", "calls check_funds"), ("main", "calls withdraw")];
        assert_backtrace_ends(&ran, &[&[("check_funds", "panics")], &callers[..]].concat());
        assert!(scratch.files().is_empty());
    }
    let ran = zk(&scratch, "run --hints=9,3 --json").fails(1, &["index out of bounds"]);
    assert_backtrace_ends(&ran, &[("main", "indexes")]);
    assert_mentions(ran.json()["error"].as_str().unwrap(), &["backtrace:", &place("indexes")]);
}

#[test]
fn scenario_8_a_bad_address_is_located() {
    for (address, words) in [
        (0, ["load from unmapped address 0x00000000", "null pointer"]),
        (0x10001, ["misaligned 4-byte load from address 0x00010001", "read_unaligned"]),
    ] {
        let ran = zk(&Scratch::new(), &format!("run --hints=4,{address}")).fails(1, &words);
        assert_mentions(&ran.stderr, &["at pc 0x000", "in `bank::peek`"]);
        assert_backtrace_ends(&ran, &[("bank::peek", "loads"), ("main", "calls peek")]);
    }
}

#[test]
fn scenario_9_endless_recursion_is_a_stack_overflow() {
    let scratch = Scratch::new();
    let words = ["stack overflow", "bank::ping", "bank::pong", "the 2 calls above"];
    let ran = zk(&scratch, "prove --hints=5,0").fails(1, &words);
    assert_backtrace_ends(&ran, &[("main", "calls ping")]);
    assert!(ran.stderr.split_once("error:").unwrap().1.lines().count() < 24, "{}", ran.stderr);
    // The first address below the stack stopped it, so nothing else was written.
    let address = ran.stderr.split_once("overflow: address 0x").unwrap().1;
    let bottom = zk_syscalls::memory_map::STACK_END - (8 << 20);
    assert!((bottom - 64..bottom).contains(&u32::from_str_radix(&address[..8], 16).unwrap()));
    assert!(scratch.files().is_empty());
}

#[test]
fn a_guest_at_its_cycle_limit_is_located() {
    let words = ["--max-cycles", "0: bank::spin", "1: bank::light"];
    zk(&Scratch::new(), "run --hints=6,1000000 --max-cycles 100000").fails(1, &words);
}

/// The member of `list` with this name.
#[track_caller]
fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    let found = list.as_array().unwrap().iter().find(|it| it["name"] == name);
    found.unwrap_or_else(|| panic!("{name} is not in {list}"))
}

#[track_caller]
fn assert_just_above(cycles: &Value, least: u64) {
    assert!((least..least + 200).contains(&cycles.as_u64().unwrap()), "{cycles} for {least}");
}

#[test]
fn scenario_16_one_command_shows_where_the_cycles_go() {
    let scratch = Scratch::new();
    let ran = zk(&scratch, "run --hints=6,10000 --flamegraph cycles.svg").succeeds();
    let first_row = ran.stdout.split_once("function\n").unwrap().1.lines().next().unwrap();
    assert!(first_row.starts_with("200,004") && first_row.ends_with("bank::spin"), "{ran:?}");
    let svg = String::from_utf8(scratch.read("cycles.svg")).unwrap();
    assert_mentions(&svg, &["bank::spin (20,001 cycles", "bank::spin (180,003 cycles", "[heavy]"]);

    let json = zk(&scratch, "run --hints=6,10000 --flamegraph cycles.svg --json").succeeds().json();
    let functions = &json["functions"];
    assert_just_above(&named(functions, "bank::light")["total_cycles"], 20_000);
    assert_just_above(&named(functions, "heavy")["total_cycles"], 180_000);
    let own = functions.as_array().unwrap().iter().map(|it| it["self_cycles"].as_u64().unwrap());
    assert_eq!(json["cycles"], own.sum::<u64>());
}

#[test]
fn profiling_shows_the_guests_labels_and_is_finer_with_each_level() {
    let spans = |level: u32| {
        let arguments = format!("run --hints=6,10000 --profiling={level} --json");
        zk(&Scratch::new(), &arguments).succeeds().json()["spans"].clone()
    };
    let (coarse, fine) = (spans(1), spans(4));
    let heavy = named(&named(&coarse, "execute")["children"], "heavy");
    assert_just_above(&heavy["cycles"], 180_000);
    assert!(heavy["count"] == 3 && heavy["seconds"].is_f64() && heavy["children"].is_null());
    let light = named(&named(&fine, "execute")["children"], "light");
    assert_mentions(&light["children"].to_string(), &["bank::light", "bank::spin"]);
}

#[test]
fn scenario_17_stats_points_out_hashing_in_software() {
    let scratch = Scratch::new();
    let software = zk(&scratch, "stats --hints=7,300").succeeds();
    assert_mentions(&software.stdout, &["Keccak runs in software", "`zk_crypto::keccak256`"]);

    let precompiled = zk(&scratch, "stats --hints=8,300 --json").succeeds().json();
    assert_eq!(precompiled["software"], serde_json::json!([]));
    assert_mentions(&precompiled["chips"].to_string(), &["keccak"]);
}
