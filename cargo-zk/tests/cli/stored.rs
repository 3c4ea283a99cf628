//! `verify` and `info` on the stored key and proofs of format 1. The verifier's own tests hold their
//! statements to what is known of the runs.

use std::fs;

use zk_verifier::{Key, verify};

use crate::scratch::{Scratch, repository};

pub const KEY: &str = "guest.vk";
pub const PROOFS: [&str; 4] =
    ["one-shard.proof", "shards.proof", "fused.proof", "precompiles.proof"];

pub fn read(name: &str) -> Vec<u8> {
    fs::read(repository().join("engine/verifier/tests/format-1").join(name)).unwrap()
}

fn with_key() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("vk.bin", read(KEY));
    scratch
}

#[test]
fn the_stored_files_are_verified_and_described() {
    let (scratch, key) = (with_key(), Key::from_bytes(&read(KEY)).unwrap());
    let id = key.program_id().to_string();
    let described = scratch.zk("info vk.bin --json").succeeds().json();
    assert_eq!(described["program_id"], id);
    assert_eq!(described["format_version"], 1);
    assert_eq!(described["security_bits"], 100);

    for name in PROOFS {
        scratch.write("proof.bin", read(name));
        let proved = verify(&key, &read(name)).unwrap();
        let options = format!("--program-id {id} --exit-code {}", proved.exit_code);
        let verified = scratch.zk(&format!("verify {options} --json")).succeeds().json();
        let described = scratch.zk("info proof.bin --json").succeeds().json();
        assert_eq!(described["format_version"], 1);
        for json in [verified, described] {
            assert_eq!(json["program_id"], id, "{name}");
            assert_eq!(json["exit_code"], proved.exit_code, "{name}");
            assert_eq!(json["cycles"], proved.cycles, "{name}");
            assert_eq!(json["shards"], proved.shards, "{name}");
            assert_eq!(json["public_output"], hex::encode(&proved.output), "{name}");
        }
    }
}

#[test]
fn a_damaged_stored_proof_ends_with_status_one() {
    let (scratch, mut rng) = (with_key(), fastrand::Rng::with_seed(1));
    for proof in PROOFS.map(read) {
        let refuses = |bytes: &[u8]| {
            scratch.write("proof.bin", bytes);
            scratch.refuses("verify", &["could not verify proof.bin"]);
        };
        let last = proof.len() - 1;
        for at in [rng.usize(..64), rng.usize(..1024), rng.usize(..last), last] {
            let mut damaged = proof.clone();
            damaged[at] ^= 1 << rng.u8(..8);
            refuses(&damaged);
            refuses(&proof[..at]);
        }
    }
}
