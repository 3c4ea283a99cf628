//! `info` and `doctor`.

use serde_json::json;
use zk_testkit::{Asm, Symbol};

use crate::elfs;
use crate::proving::proved;
use crate::scratch::{Ran, Scratch, assert_mentions};

#[test]
fn info_describes_an_elf() {
    let mut elf = elfs::adder_asm().ebreak().link();
    let size = 4 * (elfs::adder_cycles() as u32 + 1);
    elf.functions.push(Symbol { name: "add\x1b[2J".into(), address: Asm::CODE_ADDRESS, size });
    let scratch = Scratch::with_guest(elf.to_bytes());

    let json = scratch.zk("info guest --json").succeeds().json();
    assert_eq!(json["kind"], "elf");
    assert_eq!(json["bytes"], elf.to_bytes().len());
    assert_eq!(json["entry"], Asm::CODE_ADDRESS);
    assert_eq!(json["segments"][0]["permissions"], "r-x");
    assert_eq!(json["instruction_mix"]["lw"], 2);
    assert_eq!(json["largest_functions"][0]["bytes"], size);
    assert_eq!(json["syscalls"][0], json!({ "number": 93, "name": "halt" }));
    assert_eq!(json["unprovable"][0]["pc"], Asm::CODE_ADDRESS + size - 4);

    let text = scratch.zk("info guest").succeeds().stdout;
    let program_id = json["program_id"].as_str().unwrap();
    assert_mentions(&text, &[program_id, "0x00010000", ".symtab", "ebreak in add\\u{1b}[2J"]);

    let sum = Ran::of(scratch.program("sha256sum").arg("guest")).succeeds().stdout;
    assert_eq!(json["sha256"], sum[..64]);
}

#[test]
fn info_describes_a_key_and_a_proof() {
    let scratch = proved();
    let key = scratch.zk("info vk.bin --json").succeeds().json();
    let proof = scratch.zk("info proof.bin --json").succeeds().json();
    assert_eq!((&key["kind"], &proof["kind"]), (&json!("key"), &json!("proof")));
    assert_eq!(key["program_id"], proof["program_id"]);
    assert_eq!(key["entry"], Asm::CODE_ADDRESS);
    assert_eq!(proof["public_output"], "03000000");
    assert_eq!(proof["verified"], false);
    assert_mentions(&scratch.zk("info proof.bin").stdout, &["cargo zk verify"]);

    for name in ["vk.bin", "proof.bin"] {
        scratch.write("cut", &scratch.read(name)[..20]);
        scratch.refuses("info cut", &["truncated"]);
    }
}

#[test]
fn doctor_passes_a_machine_that_builds_guests() {
    let json = Scratch::new().zk("doctor --json").succeeds().json();
    assert_eq!(json["ok"], true);
    assert_mentions(json["checks"][0]["detail"].as_str().unwrap(), &["rustc 1."]);
}

#[test]
fn doctor_gives_a_command_for_each_fault() {
    let scratch = Scratch::new();
    let bare = |arguments| {
        let mut command = scratch.command(arguments);
        Ran::of(command.env_clear().env("PATH", scratch.path("nothing")))
    };
    let text = bare("doctor").fails(1, &["cannot be built"]).stdout;
    assert_mentions(&text, &["fault   toolchain", "fault   linker"]);
    assert_eq!(text.matches("install").count(), 2, "{text}");

    let json = bare("doctor --json").fails(1, &[]).json();
    assert_eq!(json["ok"], false);
    assert_mentions(json["checks"][1]["remedy"].as_str().unwrap(), &["install lld"]);
    bare("build").fails(1, &["to mend this, run:"]);
}

#[test]
fn info_gives_each_term_of_a_keys_soundness_and_its_assumptions() {
    let scratch = Scratch::with_guest(elfs::adder());
    scratch.zk("raw-keygen guest").succeeds();
    let text = scratch.zk("info vk.bin").succeeds().stdout;
    let worst = "100.0  querying a codeword, in the second";
    assert_mentions(&text, &["100 bits", worst, "108.0  hashing memory", "random oracle"]);
    let json = scratch.zk("info vk.bin --json").succeeds().json();
    let bits = json["security_terms"].as_array().unwrap().iter().map(|it| it["bits"].as_f64());
    assert_eq!(bits.map(|bits| bits.unwrap() as u64).min(), json["security_bits"].as_u64());
}
