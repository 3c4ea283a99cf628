//! A card that is missing, too small or broken gives one clear error, and no file.

use std::path::PathBuf;

use super::{Machine, PLAIN};
use crate::elfs;
use crate::scratch::{Ran, Scratch, assert_mentions};

const PROVE: &str = "raw-prove guest --backend cuda --out-vk vk.bin";

fn guest() -> Scratch {
    Scratch::with_guest(elfs::exits_with(0))
}

#[test]
fn a_missing_library_is_named_before_anything_is_built() {
    let scratch = guest();
    let with = |folder: PathBuf, arguments: &str| {
        Ran::of(scratch.command(arguments).env("LD_LIBRARY_PATH", folder))
    };
    let system = Ran::of(scratch.program("/sbin/ldconfig").arg("-p")).stdout;
    if system.contains("libcuda.so") || system.contains("libnvrtc.so") {
        return eprintln!("skipped: this machine has CUDA");
    }
    let nowhere = || scratch.path("nowhere");
    for arguments in [PROVE, "prove --backend cuda", "doctor --gpu"] {
        with(nowhere(), arguments).fails(1, &["neither the CUDA driver (libcuda) nor NVRTC"]);
    }
    with(PLAIN.nvrtc_folder(), PROVE).fails(1, &["driver (libcuda) was not found", "install"]);
    with(PLAIN.driver_folder(), PROVE).fails(1, &["NVRTC (libnvrtc)", "pip install"]);
    assert_eq!(scratch.files(), ["guest"]);

    assert_mentions(&with(nowhere(), "doctor").succeeds().stdout, &["ok      gpu        none"]);
    assert_mentions(&with(PLAIN.driver_folder(), "doctor").succeeds().stdout, &["warning gpu"]);
}

#[test]
fn a_card_that_cannot_be_used_is_explained() {
    let (machine, scratch) = (Machine::new(), guest());
    for (variable, value, phrase) in [
        ("ZK_STAND_IN_DEVICES", "0", "finds no GPU"),
        ("ZK_STAND_IN_DRIVER", "11080", "supports CUDA 11, and the NVRTC"),
        ("ZK_STAND_IN_CAPABILITY", "35", "too old"),
        ("ZK_STAND_IN_MEMORY", "100000000", "the GPU has 25 MiB to spare"),
    ] {
        machine.zk(&scratch, PROVE, &[(variable, value)]).0.fails(1, &[phrase]);
        assert_eq!(scratch.files(), ["guest"]);
    }
}

/// Makes each kind of fault strike at `points` points of a proof, from its first call to its last.
fn strike(points: u64) {
    let (machine, scratch) = (Machine::new(), guest());
    let (ran, all) = machine.zk(&guest(), PROVE, &[]);
    ran.succeeds();
    for (fault, calls, phrases) in [
        ("allocation", all.allocations, ["ran out of memory", "shorter shards"]),
        ("launch", all.launches, ["failed to launch the kernel", "LAUNCH_OUT_OF_RESOURCES"]),
        ("crash", all.launches, ["the GPU failed", "ILLEGAL_ADDRESS"]),
        ("lost", all.launches, ["the GPU failed", "doctor --gpu"]),
    ] {
        for point in 0..points {
            let fault = format!("{fault}:{}", 1 + (calls - 1) * point / (points - 1));
            let (ran, report) = machine.zk(&scratch, PROVE, &[("ZK_STAND_IN_FAULT", &fault)]);
            ran.fails(1, &phrases);
            assert_eq!(scratch.files(), ["guest"], "{fault}");
            // What a card that has failed holds cannot be freed.
            assert!(report.leaked_allocations == 0 || phrases[0] == "the GPU failed", "{fault}");
        }
    }
}

#[test]
fn no_memory_a_failed_launch_and_a_lost_card_leave_no_file() {
    strike(3);
}

#[test]
#[ignore = "proves a hundred times"]
fn nor_do_they_at_any_other_point() {
    strike(25);
}

#[test]
fn a_wrong_result_is_never_written() {
    let (machine, scratch) = (Machine::new(), guest());
    let (ran, _) = machine.zk(&scratch, PROVE, &[("ZK_STAND_IN_FAULT", "corrupt:1")]);
    ran.fails(1, &["does not verify", "doctor --gpu"]);
    assert_eq!(scratch.files(), ["guest"]);
}

#[test]
fn doctor_names_what_the_card_gets_wrong() {
    let (machine, scratch) = (Machine::new(), Scratch::new());
    for (copy, subject) in
        [(1, "arithmetic"), (2, "the transcript"), (3, "the commitment"), (7, "the chip add")]
    {
        let fault = format!("corrupt:{copy}");
        let variables = [("ZK_STAND_IN_FAULT", &fault[..]), ("ZK_STAND_IN_MEMORY", "150000000")];
        let (ran, _) = machine.zk(&scratch, "doctor --gpu", &variables);
        let ran = ran.fails(1, &[&format!("disagree on {subject}")]);
        assert_mentions(&ran.stdout, &["fault   gpu"]);
    }
}
