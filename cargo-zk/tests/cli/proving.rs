//! `raw-keygen`, `raw-prove`, `verify` and `verify-constraints`, and the files that they write.

use std::os::unix::fs::symlink;
use std::sync::LazyLock;

use crate::elfs;
use crate::scratch::{Ran, Scratch, assert_mentions};

/// A folder with the adder's `vk.bin`, and a `proof.bin` whose output is 3.
pub fn proved() -> Scratch {
    static FILES: LazyLock<[(&str, Vec<u8>); 2]> = LazyLock::new(|| {
        let scratch = Scratch::with_guest(elfs::adder());
        scratch.zk("raw-prove guest --hints=1,2 --out-vk vk.bin").succeeds();
        ["proof.bin", "vk.bin"].map(|name| (name, scratch.read(name)))
    });
    let scratch = Scratch::new();
    FILES.iter().for_each(|(name, contents)| scratch.write(name, contents));
    scratch
}

#[test]
fn prove_reports_what_it_wrote() {
    let scratch = Scratch::with_guest(elfs::adder());
    let ran = scratch.zk("raw-prove guest --hints=1,2 --public-io=3 --json").succeeds();
    assert_eq!(scratch.files(), ["guest", "proof.bin"]);
    let json = ran.json();
    assert_eq!(json["proof_bytes"], scratch.read("proof.bin").len());
    assert_eq!(json["cycles"], elfs::adder_cycles());
    assert_eq!(json["public_output"], "03000000");
    assert_eq!(json["backend"], "cpu");
    assert_eq!(json["shards"], 1);
    assert!(json["security_bits"].as_u64().unwrap() >= 100);
    assert!(json["threads"].as_u64().unwrap() >= 1);
    assert!(["avx512", "avx2", "neon", "none"].contains(&json["simd"].as_str().unwrap()));
    for key in ["setup_seconds", "execute_seconds", "verify_seconds"] {
        assert!(json[key].as_f64().unwrap() > 0.0, "{key}");
    }
    assert_mentions(&ran.stdout, &[r#""phases":{"plan":"#]);
    let phases = json["phases"].as_object().unwrap();
    let total: f64 = phases.values().map(|seconds| seconds.as_f64().unwrap()).sum();
    assert!(phases.keys().eq(["chips", "commit", "open", "plan", "trace"]));
    // In one shard, no phases overlap.
    assert!(total <= json["prove_seconds"].as_f64().unwrap() + 1e-6);
}

#[test]
fn the_key_is_a_function_of_the_elf() {
    let scratch = Scratch::with_guest(elfs::adder());
    let json = scratch.zk("raw-keygen guest --json").succeeds().json();
    assert!(scratch.read("vk.bin") == proved().read("vk.bin"));
    assert_eq!(json["program_id"], scratch.zk("info guest --json").json()["program_id"]);

    scratch.write("other", elfs::exits_with(0));
    let other = scratch.zk("raw-keygen other --out-vk other.vk --json").succeeds().json();
    assert_ne!(json["program_id"], other["program_id"]);
}

#[test]
fn verify_needs_only_the_two_files() {
    let scratch = proved();
    let json = Ran::of(scratch.command("verify --json").env_clear()).succeeds().json();
    assert_eq!(json["public_output"], "03000000");
    assert_eq!(json["exit_code"], 0);
    assert_eq!(json["cycles"], elfs::adder_cycles());
    let id = json["program_id"].as_str().unwrap();
    let ran = scratch.zk(&format!("verify --public-io=3 --program-id {id}")).succeeds();
    assert_mentions(&ran.stdout, &[id, "public output: 3 ", "exit code:     0"]);
}

#[test]
fn verify_holds_a_proof_to_what_is_expected() {
    let scratch = proved();
    scratch.refuses("verify --public-io=4", &["expected: 4", "actual: 3"]);
    scratch.refuses("verify --exit-code 1", &["exited with code 0"]);
    scratch.refuses(&format!("verify --program-id {}", "ab".repeat(32)), &["another program"]);
    assert!(!scratch.zk("verify --public-io=4").stderr.contains("Verified"));

    scratch.write("other", elfs::exits_with(0));
    scratch.zk("raw-keygen other --out-vk other.vk").succeeds();
    scratch.refuses("verify --vk other.vk", &["could not verify proof.bin", "program", "--out-vk"]);
}

#[test]
fn a_failing_exit_is_proved_and_accepted_only_when_asked_for() {
    let scratch = Scratch::with_guest(elfs::exits_with(3));
    scratch.refuses("raw-prove guest", &["exited with code 3"]);
    scratch.zk("raw-prove guest --exit-code 3 --proof p --out-vk k").succeeds();
    scratch.refuses("verify --proof p --vk k", &["exited with code 3"]);
    scratch.zk("verify --proof p --vk k --exit-code 3").succeeds();
}

#[test]
fn a_failure_leaves_earlier_files_alone() {
    let scratch = Scratch::with_guest(elfs::adder());
    scratch.write("proof.bin", "earlier");
    scratch.refuses("raw-prove guest --public-io=1 --out-vk vk.bin", &["differs"]);
    assert_eq!(scratch.read("proof.bin"), b"earlier");
}

#[test]
fn destinations_are_checked_before_the_run() {
    // Running this guest would give another error.
    let scratch = Scratch::with_guest(elfs::endless());
    scratch.write("input", [0; 4]);
    for (options, status, phrase) in [
        ("--out-proof absent/proof", 1, "folder does not exist"),
        ("--out-vk absent/vk", 1, "folder does not exist"),
        ("--out-proof .", 1, "is a folder"),
        ("--out-proof new/", 1, "is a folder"),
        ("--out-proof ./guest", 2, "is also the ELF"),
        ("--out-vk proof.bin", 2, "is also the proof"),
        ("--hints-file input --out-proof input", 2, "is also the input"),
    ] {
        scratch.zk(&format!("raw-prove guest --max-cycles 9 {options}")).fails(status, &[phrase]);
    }
    scratch.zk("raw-keygen guest --out-vk guest").fails(2, &["is also the ELF"]);
    assert_eq!(scratch.files(), ["guest", "input"]);
}

#[test]
fn links_and_pipes_are_written_through() {
    let scratch = Scratch::with_guest(elfs::adder());
    scratch.write("real", "earlier");
    symlink("real", scratch.path("link")).unwrap();
    scratch.zk("raw-keygen guest --out-vk link").succeeds();
    assert!(scratch.path("link").is_symlink());
    assert!(scratch.read("real") == proved().read("vk.bin"));

    let piped = scratch.command("raw-keygen guest --quiet --out-vk /dev/fd/2").output().unwrap();
    assert!(piped.stderr == scratch.read("real"));
}

#[test]
fn constraints_are_checked_without_a_proof() {
    let scratch = Scratch::with_guest(elfs::adder());
    let json = scratch.zk("verify-constraints --elf guest --hints=1,2 --json").succeeds().json();
    assert_eq!(json["violations"], serde_json::json!([]));
    assert_eq!(json["public_output"], "03000000");
    assert_eq!(scratch.files(), ["guest"]);
}
