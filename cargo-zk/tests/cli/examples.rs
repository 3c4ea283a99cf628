//! The commands that build, on the repository's examples.

use std::path::Path;

use crate::scratch::{Ran, Scratch, assert_mentions, repository};

/// Runs the plugin in `scratch`, on the repository's workspace.
fn zk(scratch: &Scratch, arguments: &str) -> Ran {
    let mut command = scratch.command(arguments);
    command.arg("--locked").arg("--manifest-path").arg(repository().join("Cargo.toml"));
    Ran::of(command.arg("--target-dir").arg(target_dir()))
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
