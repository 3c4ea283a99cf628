//! Runs in several shards, the memory budget, and the scheduler's variables.

use std::fs::File;
use std::sync::LazyLock;

use crate::elfs;
use crate::scratch::{Ran, Scratch, assert_mentions};

/// It cuts the guest's 2,000 and some cycles into three shards, each of which touches every block.
const PROVE: &str = "raw-prove guest --shard-cycles 800 --public-io=10";

/// A folder with `guest`, its `vk.bin`, and the `proof.bin` of [`PROVE`].
fn proved() -> Scratch {
    static FILES: LazyLock<[(&str, Vec<u8>); 3]> = LazyLock::new(|| {
        let scratch = Scratch::with_guest(elfs::sweeper(40, 10));
        let json = scratch.zk(&format!("{PROVE} --out-vk vk.bin --json")).succeeds().json();
        assert_eq!(json["shards"], 3);
        assert!(json["carry_seconds"].as_f64().unwrap() > 0.0);
        ["guest", "proof.bin", "vk.bin"].map(|name| (name, scratch.read(name)))
    });
    let scratch = Scratch::new();
    FILES.iter().for_each(|(name, contents)| scratch.write(name, contents));
    scratch
}

#[test]
fn several_shards_are_proved_verified_and_described() {
    let scratch = proved();
    for command in ["verify", "info proof.bin"] {
        let json = scratch.zk(&format!("{command} --json")).succeeds().json();
        assert_eq!(json["shards"], 3);
        assert_eq!(json["public_output"], "0a000000");
        assert_eq!(json["proof_bytes"], scratch.read("proof.bin").len());
    }
    assert_mentions(&scratch.zk("info proof.bin").stdout, &["shards:        3"]);
}

#[test]
fn a_proof_passes_through_pipes() {
    let scratch = proved();
    let piped = scratch.command(&format!("{PROVE} -q --out-proof /dev/fd/2")).output().unwrap();
    assert!(piped.stderr == scratch.read("proof.bin"));

    let (reader, mut writer) = std::io::pipe().unwrap();
    std::thread::spawn(move || std::io::copy(&mut piped.stderr.as_slice(), &mut writer));
    Ran::of(scratch.command("verify --proof /dev/stdin --public-io=10").stdin(reader)).succeeds();
}

#[test]
#[ignore = "hashes 65 MiB without optimisation"]
fn info_measures_more_of_a_proof_than_it_holds() {
    let scratch = proved();
    let size = zk_verifier::MAX_FRAME_BYTES as u64 + (1 << 20);
    File::options().write(true).open(scratch.path("proof.bin")).unwrap().set_len(size).unwrap();
    let json = scratch.zk("info proof.bin --json").succeeds().json();
    let sum = Ran::of(scratch.program("sha256sum").arg("proof.bin")).succeeds().stdout;
    assert_eq!(json["bytes"], size);
    assert_eq!(json["sha256"], sum[..64]);
}

#[test]
fn one_shard_is_no_verdict_on_the_run() {
    let scratch = proved();
    scratch.zk("verify --shard 2").succeeds();
    scratch.refuses("verify --shard 3", &["no shard 3", "has 3"]);

    let mut proof = scratch.read("proof.bin");
    *proof.last_mut().unwrap() ^= 1;
    scratch.write("proof.bin", proof);
    scratch.refuses("verify", &["could not verify"]);
    scratch.refuses("verify --shard 2", &["could not check shard 2"]);

    let ran = scratch.zk("verify --shard 1").succeeds();
    assert_mentions(&ran.stdout, &["1 holds on its own", "no verdict on the run"]);
    assert!(!ran.stdout.contains("output") && !ran.stderr.contains("Verified"), "{ran:?}");
    let json = scratch.zk("verify --shard 0 --json").succeeds().json();
    assert_eq!(json["shard"], 0);
    assert_eq!(json["verified"], false);
    assert_mentions(json["note"].as_str().unwrap(), &["no verdict on the run"]);
    for key in ["public_output", "exit_code", "cycles", "security_bits"] {
        assert!(json.get(key).is_none(), "{key}");
    }
}

#[test]
fn constraints_are_checked_shard_by_shard() {
    let ran = proved().zk("verify-constraints --elf guest --shard-cycles 800 --json").succeeds();
    assert_eq!(ran.json()["shards"], 3);
    assert_eq!(ran.json()["violations"], serde_json::json!([]));
}

#[test]
fn too_little_memory_is_refused_before_the_run() {
    // Running this guest would give another error.
    let scratch = Scratch::with_guest(elfs::endless());
    for command in ["raw-prove guest --out-vk vk.bin", "verify-constraints --elf guest"] {
        let command = format!("{command} --max-cycles 9 --max-memory 1MiB");
        scratch.refuses(&command, &["too little", "the least that works"]);
    }
}

#[test]
fn the_least_memory_that_is_named_works() {
    let scratch = Scratch::with_guest(elfs::sweeper(300, 60));
    let refusal = scratch.zk("raw-prove guest --max-memory 0").fails(1, &[]).stderr;
    let least = refusal.split_whitespace().last().unwrap();
    let json =
        scratch.zk(&format!("raw-prove guest --max-memory {least} --json")).succeeds().json();
    assert!(json["shards"].as_u64().unwrap() > 1, "{json}");

    let less = least.strip_suffix("MiB").unwrap().parse::<u64>().unwrap() - 1;
    scratch.refuses(&format!("raw-prove guest --max-memory {less}MiB"), &[least]);
}

#[test]
fn the_bytes_of_a_proof_depend_on_no_variable() {
    let scratch = proved();
    for (name, value) in [
        ("RAYON_NUM_THREADS", "1"),
        ("RAYON_NUM_THREADS", "2"),
        ("RAYON_NUM_THREADS", "3"),
        ("ZK_SCHEDULER_WORKERS_NUM", "2"),
        ("ZK_CONCURRENT_CHIP_PROVING", "0"),
        ("CENO_CONCURRENT_CHIP_PROVING", "0"),
    ] {
        let mut command = scratch.command(&format!("{PROVE} --out-proof again --json"));
        let json = Ran::of(command.env(name, value)).succeeds().json();
        assert!(scratch.read("again") == scratch.read("proof.bin"), "{name}={value}");
        if name == "RAYON_NUM_THREADS" {
            assert_eq!(json["threads"].to_string(), value);
        }
    }
}

#[test]
fn estimates_of_memory_hold_on_tall_tables() {
    let scratch = Scratch::with_guest(elfs::sweeper(400, 300));
    let mut command = scratch.command("raw-prove guest --shard-cycles 500_000 --json");
    let json = Ran::of(command.env("ZK_GPU_MEM_TRACKING", "1")).succeeds().json();
    assert_eq!(json["shards"], 2);
}
