//! `rom-setup`, its cache, and the choice of executor.
#![cfg(all(target_arch = "x86_64", unix))]

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use serde_json::Value;

use crate::elfs;
use crate::scratch::{PLUGIN, Ran, Scratch};

/// A guest that runs for long enough to be translated.
fn long_guest() -> Scratch {
    Scratch::with_guest(elfs::sweeper(10, 4000))
}

fn zk(scratch: &Scratch, executor: &str, arguments: &str) -> Ran {
    let mut command = scratch.command(arguments);
    Ran::of(command.env("ZK_CACHE_DIR", scratch.path("cache")).env("ZK_EXECUTOR", executor))
}

fn set_up(scratch: &Scratch) -> Value {
    zk(scratch, "", "rom-setup --elf guest --json").succeeds().json()
}

/// Each file of the cache, with its inode, which changes when it is replaced.
fn cached(scratch: &Scratch) -> Vec<(PathBuf, u64)> {
    let entries = fs::read_dir(scratch.path("cache/roms")).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries.map(|it| (it.path(), it.metadata().unwrap().ino())).collect();
    files.sort();
    files
}

#[test]
fn rom_setup_caches_once_for_each_elf_and_runs_use_that() {
    let scratch = long_guest();
    let first = set_up(&scratch);
    let files = cached(&scratch);
    let paths: Vec<_> = files.iter().map(|(path, _)| path.to_str().unwrap()).collect();
    assert_eq!((&first["fresh"], &first["cache_files"]), (&false.into(), &paths.into()));

    assert_eq!(set_up(&scratch)["fresh"], true);
    let ran = zk(&scratch, "", "raw-run guest --public-io=4000 --json").succeeds().json();
    assert_eq!(ran["program_id"], first["program_id"]);
    zk(&scratch, "", "raw-prove guest --mock --public-io=4000").succeeds();
    assert_eq!(cached(&scratch), files);

    scratch.write("guest", elfs::sweeper(10, 4001));
    assert_eq!(set_up(&scratch)["fresh"], false);
    assert_eq!(cached(&scratch).len(), 4);
}

#[test]
fn run_and_prove_fill_the_cache_only_when_that_pays() {
    let short = Scratch::with_guest(elfs::sweeper(10, 10));
    zk(&short, "", "raw-run guest").succeeds();
    zk(&short, "", "raw-prove guest --mock").succeeds();
    assert_eq!(cached(&short), []);
    zk(&short, "native", "raw-run guest --public-io=10").succeeds();
    assert_eq!(cached(&short).len(), 1);

    let long = long_guest();
    zk(&long, "interpreter", "raw-run guest --public-io=4000").succeeds();
    assert_eq!(cached(&long), []);
    zk(&long, "", "raw-run guest --public-io=4000").succeeds();
    zk(&long, "", "raw-prove guest --mock --public-io=4000").succeeds();
    assert_eq!(set_up(&long)["fresh"], true);
}

#[test]
fn a_damaged_or_stale_file_is_rebuilt() {
    let other = Scratch::with_guest(elfs::sweeper(10, 7));
    set_up(&other);
    let stale = fs::read(&cached(&other)[0].0).unwrap();

    let scratch = long_guest();
    set_up(&scratch);
    let plain = cached(&scratch).swap_remove(0).0;
    let whole = fs::read(&plain).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 0x10;
    for bad in [Vec::new(), whole[..whole.len() - 1].to_vec(), flipped, stale] {
        for command in ["raw-run guest --public-io=4000", "rom-setup --elf guest"] {
            fs::write(&plain, &bad).unwrap();
            zk(&scratch, "", command).succeeds();
            assert_eq!(fs::read(&plain).unwrap(), whole);
        }
    }
}

#[test]
fn a_cache_that_cannot_be_written_fails_only_rom_setup() {
    let scratch = long_guest();
    scratch.write("cache", "a file");
    zk(&scratch, "native", "raw-run guest --public-io=4000").succeeds();
    zk(&scratch, "", "rom-setup --elf guest").fails(1, &["could not write", "ZK_CACHE_DIR"]);
    zk(&scratch, "", "rom-setup --elf cache").fails(1, &["could not load"]);
}

#[test]
fn the_executors_give_one_proof_and_one_error() {
    let scratch = Scratch::with_guest(elfs::sweeper(40, 30));
    let [interpreted, native] = ["interpreter", "native"].map(|executor| {
        zk(&scratch, executor, "raw-prove guest --shard-cycles=3500").succeeds();
        let stopped = zk(&scratch, executor, "raw-run guest --max-cycles=4321");
        (scratch.read("proof.bin"), stopped.fails(1, &["4321"]).stderr)
    });
    assert!(interpreted == native);
    zk(&scratch, "jit", "raw-run guest").fails(1, &["ZK_EXECUTOR", "jit", "interpreter", "native"]);
}

#[test]
#[cfg(target_os = "linux")]
fn without_the_address_space_a_run_is_interpreted_unless_native_code_is_demanded() {
    let scratch = long_guest();
    let limited = |executor: &str| {
        let mut command = scratch.program("sh");
        command.args(["-c", "ulimit -v 3000000 && exec \"$0\" raw-run guest --public-io=4000"]);
        command.env("ZK_CACHE_DIR", scratch.path("cache")).env("ZK_EXECUTOR", executor);
        Ran::of(command.arg(PLUGIN))
    };
    limited("").succeeds();
    limited("native").fails(1, &["ZK_EXECUTOR", "address space"]);
}
