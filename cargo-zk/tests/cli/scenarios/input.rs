//! Input and memory, in the wrong shape or in quantity.

use super::project::Project;
use crate::scratch::assert_mentions;

/// A user gives too little input, or another type than the guest reads. The read, the type and
/// the offset are named, and input that is left unread gets a warning.
#[test]
fn a_read_that_fails_is_named() {
    let main = "fn main() {
        let _: u32 = zk_rt::read();
        let _: bool = zk_rt::read();
        let _: String = zk_rt::read();
        let _: u8 = zk_rt::read();
    }";
    let project = Project::new("reader", "", main);
    for (hints, phrases) in [
        ("", ["src/main.rs:2:", "`u32` at input offset 0", "too little input"]),
        ("1,2", ["src/main.rs:3:", "`bool` at input offset 4", "zk_rt::read could not"]),
        ("1,1,9,0", ["src/main.rs:4:", "String` at input offset 8", "the 9 bytes at offset 12"]),
        ("1,1,1,0xff", ["src/main.rs:4:", "String` at input offset 8", "invalid utf-8"]),
        ("1,1,0,300", ["src/main.rs:5:", "`u8` at input offset 12", "another type"]),
    ] {
        project.zk(&format!("run --hints={hints}")).fails(1, &phrases);
    }
    let ran = project.zk("run --hints=1,1,0,5,6").succeeds();
    assert_mentions(&ran.stderr, &["warning: the guest read 16 of the 20 bytes"]);
}

/// A user passes 16 MB of bytes. Until they are touched, they cost no more than four would.
#[test]
fn untouched_input_costs_nothing() {
    let main = "fn main() { zk_rt::commit(zk_rt::read_slice().last().unwrap()) }";
    let project = Project::new("large-input", "", main);
    let [small, large] = [4_u32, 16 << 20].map(|count| {
        let input = [count.to_le_bytes().to_vec(), vec![7; count as usize]].concat();
        project.scratch.write("input", input);
        project.zk("prove --hints-file input --public-io=7 --json").succeeds().json()
    });
    assert_eq!(small["cycles"], large["cycles"]);
    assert_eq!(large["shards"], 1);
    let size = |proved: &serde_json::Value| proved["proof_bytes"].as_u64().unwrap();
    assert!(size(&large) < size(&small) * 11 / 10, "{small} {large}");
}

/// A user allocates and frees 1 MB ten thousand times, which succeeds. Then they really run out,
/// and are told the size and the setting, which mends it.
#[test]
fn freed_memory_is_reused_and_running_out_is_explained() {
    let main = "use std::hint::black_box;
    fn main() {
        (0..10_000).for_each(|_| drop(black_box(Vec::<u8>::with_capacity(1 << 20))));
        let kept: Vec<_> = (0..zk_rt::read()).map(|_: u32| vec![0_u8; 1 << 20]).collect();
        black_box(kept);
    }";
    let project = Project::new("hungry", "[package.metadata.zk]\nheap-size = '8 MiB'", main);
    project.zk("run --hints=0").succeeds();
    let phrases = ["out of memory", "1048576 bytes", "heap of 8388608 bytes", "`heap-size`"];
    project.zk("run --hints=9").fails(1, &phrases);
    project.edit("Cargo.toml", "8 MiB", "16 MiB");
    project.zk("run --hints=9").succeeds();
}
