//! Each bad file or guest gets one clear error, exit status 1, and no output file.
//!
//! `examples` has the cases that need the runtime: a panic, and too little input.

use std::fs::File;

use zk_testkit::Asm;
use zk_testkit::reg::*;
use zk_verifier::MAX_KEY_BYTES;

use crate::elfs;
use crate::proving::proved;
use crate::scratch::{Ran, Scratch};

const EXECUTING: [&str; 3] =
    ["raw-run guest", "raw-prove guest --out-vk vk.bin", "verify-constraints --elf guest"];

#[test]
fn files_that_are_not_guests() {
    let mut wide = elfs::adder();
    wide[4] = 2;
    let mut compressed = elfs::adder_asm().link();
    compressed.flags = 1;
    for (file, phrase) in [
        (b"fn main() {}".to_vec(), "not an ELF"),
        (Vec::new(), "not an ELF"),
        (wide, "64-bit"),
        (compressed.to_bytes(), "compressed instructions"),
        (elfs::adder()[..60].to_vec(), "truncated"),
    ] {
        let scratch = Scratch::with_guest(file);
        for command in EXECUTING.iter().chain(&["raw-keygen guest", "info guest"]) {
            scratch.refuses(command, &["could not load guest", phrase]);
        }
    }
    Scratch::new().refuses("raw-run /dev/zero", &["not an ELF"]);
    Scratch::new().refuses("raw-run .", &["could not read ."]);
}

#[test]
fn guests_that_trap() {
    for (elf, phrase) in [
        (Asm::new().lw(A0, 0, ZERO).halt().elf(), "unmapped address 0x00000000"),
        (Asm::new().lw(A0, 1, SP).halt().elf(), "misaligned"),
        (Asm::new().ebreak().elf(), "ebreak"),
        (Asm::new().word(0).elf(), "illegal instruction"),
    ] {
        let scratch = Scratch::with_guest(elf);
        for command in EXECUTING {
            scratch.refuses(command, &["trapped at", "0x00010000", phrase]);
        }
    }
}

#[test]
fn a_guest_that_never_ends() {
    let scratch = Scratch::with_guest(elfs::endless());
    for command in EXECUTING {
        scratch.refuses(&format!("{command} --max-cycles 1_000"), &["limit of 1000 cycles"]);
    }
}

#[test]
#[ignore = "executes 2^32 cycles"]
fn a_guest_that_never_ends_meets_the_default_limit() {
    Scratch::with_guest(elfs::endless()).refuses("raw-run guest", &["limit of 4294967296 cycles"]);
}

#[test]
fn damaged_keys_and_proofs() {
    let scratch = proved();
    let mut rng = fastrand::Rng::with_seed(1);
    for (option, name, other) in
        [("--vk", "vk.bin", "proof.bin"), ("--proof", "proof.bin", "vk.bin")]
    {
        let good = scratch.read(name);
        let refuses = |bytes: &[u8], phrases: &[&str]| {
            scratch.write("bad", bytes);
            scratch.refuses(&format!("verify {option} bad"), phrases);
        };
        for length in [0, 5, good.len() / 2, good.len() - 1] {
            refuses(&good[..length], &["bad", "truncated"]);
        }
        refuses(b"something else", &["bad", "not a cargo-zk"]);
        refuses(&scratch.read(other), &["bad", "this is a", "not a"]);
        refuses(&[&good[..], &[0]].concat(), &["bad"]);
        refuses(&[&good[..8], &[99], &good[9..]].concat(), &["format 99"]);
        for _ in 0..20 {
            let mut flipped = good.clone();
            flipped[rng.usize(..good.len())] ^= 1 << rng.u8(..8);
            refuses(&flipped, &["could not"]);
        }
    }
}

#[test]
fn missing_and_oversized_keys_and_proofs() {
    let too_large = format!("limit of {MAX_KEY_BYTES} bytes");
    for (name, phrase, command) in
        [("vk.bin", &*too_large, "keygen"), ("proof.bin", "damaged", "prove")]
    {
        let scratch = proved();
        let file = File::options().write(true).open(scratch.path(name)).unwrap();
        file.set_len(MAX_KEY_BYTES as u64 + 1).unwrap();
        scratch.refuses("verify", &[name, phrase]);
        std::fs::remove_file(scratch.path(name)).unwrap();
        scratch.refuses("verify", &[name, &format!("cargo zk {command}")]);
    }
    proved().refuses("verify --proof /dev/zero", &["not a cargo-zk proof"]);
}

#[test]
fn a_proof_that_cannot_be_read_is_not_called_truncated() {
    for command in ["verify --proof .", "verify --proof . --shard 0"] {
        proved().refuses(command, &["could not read .", "directory"]);
    }
}

#[test]
fn variables_with_bad_values() {
    let scratch = Scratch::with_guest(elfs::adder());
    for (name, value, expected) in [
        ("ZK_SCHEDULER_WORKERS_NUM", "0", "above zero"),
        ("ZK_CONCURRENT_CHIP_PROVING", "yes", "0 or 1"),
        ("CENO_GPU_MEM_TRACKING", "2", "0 or 1"),
    ] {
        Ran::of(scratch.command("raw-prove guest --hints=1,2").env(name, value))
            .fails(1, &[name, value, expected]);
    }
    assert_eq!(scratch.files(), ["guest"]);
}

#[test]
fn oversized_input() {
    let scratch = Scratch::with_guest(elfs::adder());
    File::create(scratch.path("input")).unwrap().set_len(1 << 30).unwrap();
    scratch.refuses("raw-prove guest --hints-file input", &["input", "larger than the limit"]);
    scratch.refuses("raw-run guest --public-io-file /dev/zero", &["larger than the limit"]);
}
