//! The commands that build, on the repository's examples.

use std::fs;
use std::path::Path;

use crate::scratch::{Ran, Scratch, assert_mentions, repository};

/// Runs the plugin in `scratch`, on the repository's workspace.
pub fn zk(scratch: &Scratch, arguments: &str) -> Ran {
    zk_into(target_dir(), scratch, arguments)
}

/// As [`zk`], with another target folder.
pub fn zk_into(target_dir: &Path, scratch: &Scratch, arguments: &str) -> Ran {
    let mut command = scratch.command(arguments);
    command.arg("--locked").arg("--manifest-path").arg(repository().join("Cargo.toml"));
    Ran::of(command.arg("--target-dir").arg(target_dir))
}

fn target_dir() -> &'static Path {
    Path::new(concat!(env!("CARGO_TARGET_TMPDIR"), "/cli-examples"))
}

#[test]
fn fibonacci_is_proved_and_verified() {
    let scratch = Scratch::new();
    zk(&scratch, "prove --example fibonacci --hints=10 --public-io=4191").succeeds();
    zk(&scratch, "keygen --example fibonacci").succeeds();
    let verified = scratch.zk("verify --public-io=4191 --json").succeeds().json();
    let info = zk(&scratch, "info --example fibonacci --json").succeeds().json();
    assert_eq!(verified["program_id"], info["program_id"]);
    zk(&scratch, "verify-constraints --example fibonacci --hints=3").succeeds();
}

/// Runs the `cargo zk prove` line in each example's documentation, with `verb` as its command.
fn follow_documentation(verb: &str) {
    let scratch = Scratch::new();
    for example in fs::read_dir(repository().join("examples/examples")).unwrap() {
        let source = fs::read_to_string(example.unwrap().path()).unwrap().replace("\\\n//! ", "");
        let mut lines = source.lines();
        let options = lines.find_map(|line| line.strip_prefix("//! cargo zk prove ")).unwrap();
        assert!(options.contains("--public-io"), "{options}");
        let mut command = scratch.command(verb);
        command.args(options.split_whitespace());
        if verb == "prove" {
            command.arg("--out-proof").arg(scratch.path("proof.bin"));
        }
        command.current_dir(repository()).env("CARGO_TARGET_DIR", target_dir());
        Ran::of(&mut command).succeeds();
    }
}

#[test]
fn every_example_gives_its_documented_output() {
    follow_documentation("run");
}

#[test]
#[ignore = "proves every example"]
fn every_example_is_proved() {
    follow_documentation("prove");
}

#[test]
fn a_call_without_a_result_has_no_proof() {
    let scratch = Scratch::new();
    zk(&scratch, "prove --example secp256k1_syscalls --hints=5")
        .fails(1, &["precompile `secp256k1_decompress`", "no point of the curve has this x"]);
    assert!(scratch.files().is_empty());
}

#[test]
fn keccak_is_proved_and_verified() {
    let scratch = Scratch::new();
    zk(&scratch, "prove --example keccak_syscall --hints=1 --out-vk vk.bin").succeeds();
    // The first lane of the Keccak team's first test of the permutation.
    scratch.zk("verify --public-io=0x40e1dde7,0xf1258f79").succeeds();
}

#[test]
fn examples_run_from_the_root() {
    let mut command = Scratch::new().command("execute --example median --hints=3,9,1,5,5");
    command.current_dir(repository()).env("CARGO_TARGET_DIR", target_dir());
    let ran = Ran::of(&mut command).succeeds();
    assert_mentions(&ran.stdout, &["public output: 5 "]);
    assert!(!ran.stderr.contains("unread"), "{ran:?}");
}

#[test]
fn build_names_each_elf() {
    let scratch = Scratch::new();
    let one = zk(&scratch, "build --release --example fibonacci --json").succeeds().json();
    let elf = target_dir().join("riscv32im-zk-zkvm-elf/release/examples/fibonacci");
    assert_eq!(one["elf"], elf.to_str().unwrap());
    Ran::of(scratch.command("raw-run --hints=10 --public-io=4191").arg(elf)).succeeds();

    let two = zk(&scratch, "build --example fibonacci --example median --json").succeeds().json();
    assert_eq!(two["guests"][1]["name"], "median");
    assert!(two.get("elf").is_none());
}

#[test]
fn the_choice_of_guest_must_be_clear() {
    let scratch = Scratch::new();
    zk(&scratch, "run --example fibonaci").fails(1, &["fibonaci", "--example fibonacci"]);
    zk(&scratch, "run --examples").fails(1, &["more than one", "--example median"]);
    scratch.refuses("prove", &["Cargo.toml"]);
}

#[test]
fn a_panic_or_too_little_input_has_no_proof() {
    let scratch = Scratch::new();
    for command in ["run", "prove --out-vk vk.bin"] {
        zk(&scratch, &format!("{command} --example median --hints=3,9,1,5,9"))
            .fails(1, &["9 is not the median", "median.rs:"]);
        zk(&scratch, &format!("{command} --example median --hints=3,9,1,5"))
            .fails(1, &["`u32`", "offset 16"]);
    }
    assert!(scratch.files().is_empty());
}
