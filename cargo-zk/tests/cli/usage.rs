//! Help, and wrong usage.

use crate::elfs;
use crate::scratch::{PLUGIN, Ran, Scratch, assert_mentions};

#[test]
fn works_through_cargo_and_by_itself() {
    let scratch = Scratch::new();
    let version = format!("cargo-zk {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(scratch.zk("--version").succeeds().stdout, version);
    assert_eq!(scratch.zk("zk --version").succeeds().stdout, version);

    let mut cargo = scratch.program(env!("CARGO"));
    cargo.env("CARGO_HOME", scratch.path("home")).env("PATH", PLUGIN.trim_end_matches("cargo-zk"));
    assert_eq!(Ran::of(cargo.args(["zk", "--version"])).succeeds().stdout, version);
}

#[test]
fn help_says_that_proofs_do_not_hide() {
    for command in ["prove --help", "prove -h", "raw-prove --help"] {
        let help = Scratch::new().zk(command).succeeds().stdout.replace('\n', " ");
        assert_mentions(&help, &["not yet hiding", "may learn the private input, a short secret"]);
    }
}

#[test]
fn wrong_usage_exits_with_2() {
    let scratch = Scratch::with_guest(elfs::adder());
    for (arguments, phrase) in [
        ("frobnicate", "frobnicate"),
        ("raw-run", "<ELF>"),
        ("raw-run guest --hints=1 --hints-file x", "cannot be used with"),
        ("raw-run guest --hints-file - --public-io-file -", "standard input"),
        ("raw-run guest --max-cycles 0", "from 1 to"),
        ("raw-run guest --hints=-1", "`-1` is outside the range of a word, 0 to 4294967295"),
        ("raw-run guest --hints -1", "`-1` is outside the range"),
        ("raw-run guest --hints=1,4294967296", "item 2, `4294967296` is outside the range"),
        ("raw-run guest --public-io output.bin", "use --public-io-file"),
        ("raw-run guest --public-io=four", "`four` is not a number"),
        ("build --release --profile dev", "cannot be used with"),
        ("info guest --example fibonacci", "cannot be used with"),
        ("verify-constraints --elf guest --bin x", "cannot be used with"),
        ("verify --program-id 12", "64 hex digits"),
        ("raw-prove guest --max-memory lots", "such as 1GiB"),
        ("raw-prove guest --max-memory 1G", "`G` is not a unit"),
        ("raw-prove guest --shard-cycles 0", "from 1 to"),
        ("verify --shard 0 --public-io=1", "cannot be used with"),
        ("verify --shard 0 --public-io-file x", "cannot be used with"),
        ("verify --shard 0 --exit-code 0", "cannot be used with"),
        ("new", "cargo zk new PATH"),
        ("new x --template other", "guest"),
    ] {
        scratch.zk(arguments).fails(2, &[phrase]);
    }
    assert_eq!(scratch.zk("").status, Some(2));
    assert_eq!(scratch.files(), ["guest"]);
}

#[test]
fn arguments_are_quoted_as_text() {
    let scratch = Scratch::new();
    for (arguments, status) in
        [("raw-run a\x1b[2J\x07\u{9b}", 1), ("raw-run a --hints=1\x07\u{9b}", 2)]
    {
        let ran = scratch.zk(arguments).fails(status, &["\\u{9b}"]);
        assert!(!ran.stderr.contains(['\x1b', '\x07', '\u{9b}']), "{ran:?}");
    }
}

#[test]
fn colour_is_used_when_asked_for() {
    let scratch = Scratch::with_guest(elfs::adder());
    assert!(scratch.zk("raw-run guest --color always").succeeds().stderr.contains("\x1b["));
    assert!(!scratch.zk("raw-run guest").succeeds().stderr.contains('\x1b'));
}
