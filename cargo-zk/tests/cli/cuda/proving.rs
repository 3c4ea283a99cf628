//! Proofs on an emulated card, which must be the CPU's.

use serde_json::Value;
use zk_testkit::gpu::{Report, StandIn};

use super::{Machine, build_folder, example};
use crate::elfs;
use crate::scratch::{Scratch, assert_mentions};

const SEVERAL_SHARDS: &str = "--shard-cycles 800";

/// Proves `elf` on both backends, and returns what the plugin and the card said of the second.
#[track_caller]
fn agree(
    machine: &Machine,
    elf: Vec<u8>,
    options: &str,
    variables: &[(&str, &str)],
) -> (Value, Report) {
    let scratch = Scratch::with_guest(elf);
    scratch.zk(&format!("raw-prove guest {options} --out-proof cpu.bin")).succeeds();
    let arguments = format!("raw-prove guest {options} --backend cuda --json");
    let (ran, report) = machine.zk(&scratch, &arguments, variables);
    let json = ran.succeeds().json();
    assert!(scratch.read("proof.bin") == scratch.read("cpu.bin"), "the proofs differ");
    assert_eq!((&json["backend"], report.leaked_allocations), (&"cuda".into(), 0));
    (json, report)
}

#[test]
fn fibonacci_is_proved_with_few_waits_and_little_traffic() {
    count("--hints=12");
}

#[test]
#[ignore = "emulates the proof of three million instructions"]
fn fibonacci_needs_hardly_more_waits_when_it_is_long() {
    count("--hints=18 --max-memory 16GiB");
}

/// Proves fibonacci in one shard, and prints the counts that the manual gives.
fn count(options: &str) {
    let large_card = [("ZK_STAND_IN_MEMORY", "24000000000")];
    let (json, report) = agree(&Machine::new(), example("fibonacci"), options, &large_card);
    assert_eq!(json["shards"], 1);
    println!("{json}\n{report:#?}");
    let chips = report.kernels["eq_table"];
    assert!(report.synchronisations <= 4 * chips + 80, "{report:?}");
    assert!(report.launches <= 30 * chips + 150, "{report:?}");
    assert!(report.bytes_to_host <= json["proof_bytes"].as_u64().unwrap() * 11 / 10, "{report:?}");
    assert!(report.most_busy_streams > 1, "{report:?}");
}

#[test]
fn several_shards_are_proved_in_any_order_of_blocks_and_streams() {
    for (seed, workers) in [("1", "1"), ("2", "3")] {
        let variables = [("ZK_STAND_IN_SEED", seed), ("ZK_SCHEDULER_WORKERS_NUM", workers)];
        let (json, report) =
            agree(&Machine::new(), elfs::sweeper(40, 10), SEVERAL_SHARDS, &variables);
        assert_eq!(json["shards"], 3);
        // One for each worker, and one for the shard.
        assert!(report.most_streams <= workers.parse::<u64>().unwrap() + 1);
    }
}

const TRACKED: &[(&str, &str)] = &[("ZK_GPU_MEM_TRACKING", "1")];

#[test]
fn keccak_is_proved_within_the_estimates() {
    agree(&Machine::new(), example("keccak_syscall"), "--hints=2", TRACKED);
}

#[test]
fn a_curve_is_proved_within_the_estimates() {
    agree(&Machine::new(), example("secp256k1_syscalls"), "--hints=1", TRACKED);
}

#[test]
fn the_self_test_finds_nothing_under_address_sanitizer() {
    let machine = Machine::with(StandIn::sanitized(build_folder()));
    let small_card = [("ZK_STAND_IN_MEMORY", "200000000")];
    machine.zk(&Scratch::new(), "doctor --gpu", &small_card).0.succeeds();
}

#[test]
#[ignore = "proves four guests under AddressSanitizer"]
fn proofs_find_nothing_under_address_sanitizer() {
    let machine = Machine::with(StandIn::sanitized(build_folder()));
    agree(&machine, example("fibonacci"), "--hints=12", &[]);
    agree(&machine, elfs::sweeper(40, 10), SEVERAL_SHARDS, &[]);
    agree(&machine, example("keccak_syscall"), "--hints=2", &[]);
    agree(&machine, example("secp256k1_syscalls"), "--hints=1", &[]);
}

#[test]
fn shards_are_cut_to_the_cards_memory() {
    let (scratch, memory) = (Scratch::with_guest(elfs::sweeper(100, 500)), 240_000_000);
    let variables = [("ZK_STAND_IN_MEMORY", &memory.to_string()[..])];
    let arguments = "raw-prove guest --no-fuse --backend cuda --json";
    let (ran, report) = Machine::new().zk(&scratch, arguments, &variables);
    assert!(ran.succeeds().json()["shards"].as_u64().unwrap() > 1);
    assert!(report.peak_bytes > memory / 5, "{report:?}");
}

#[test]
fn kernels_are_compiled_once_for_each_source_and_architecture() {
    let (machine, scratch) = (Machine::new(), Scratch::with_guest(elfs::exits_with(0)));
    let compilations = |capability| {
        let variables = [("ZK_STAND_IN_CAPABILITY", capability)];
        let (ran, report) = machine.zk(&scratch, "raw-prove guest --backend cuda", &variables);
        (ran.succeeds().stderr, report.compilations)
    };
    assert_eq!(compilations("89").1, 1);
    assert_eq!(compilations("89").1, 0);

    let file = std::fs::read_dir(machine.home.path().join("kernels")).unwrap().next().unwrap();
    std::fs::write(file.unwrap().path(), [0; 100]).unwrap();
    assert_eq!(compilations("89").1, 1);

    // A card that is newer than NVRTC gets PTX.
    let (said, count) = compilations("990");
    assert_mentions(&said, &["Using Stand-in 0 (compute_"]);
    assert_eq!(count, 1);
}

#[test]
fn device_picks_the_card() {
    let (machine, scratch) = (Machine::new(), Scratch::with_guest(elfs::exits_with(0)));
    let on = |device| {
        let arguments = format!("raw-prove guest --backend cuda --device {device}");
        machine.zk(&scratch, &arguments, &[("ZK_STAND_IN_DEVICES", "2")])
    };
    assert_eq!(on(1).1.device, Some(1));
    scratch.zk("info proof.bin").succeeds();
    on(2).0.fails(1, &["no CUDA device 2", "finds 2"]);
    scratch.zk("raw-prove guest --device 1").fails(2, &["add --backend cuda"]);
}

#[test]
fn doctor_runs_every_kernel_and_gives_rates() {
    let (machine, scratch) = (Machine::new(), Scratch::new());
    let (ran, report) = machine.zk(&scratch, "doctor", &[]);
    assert_mentions(&ran.succeeds().stdout, &["ok      gpu        Stand-in 0 (sm_89, NVRTC"]);
    assert_eq!(report.device, None);

    let small_card = [("ZK_STAND_IN_MEMORY", "200000000")];
    let (ran, report) = machine.zk(&scratch, "doctor --gpu --json", &small_card);
    let json = ran.succeeds().json();
    for (index, stage) in ["commitment", "chips", "opening"].into_iter().enumerate() {
        assert_eq!(json["rates"][index]["stage"], stage);
        assert!(json["rates"][index]["gpu_cells_per_second"].as_f64().unwrap() > 0.0);
    }
    assert!(report.kernels.len() > 20 && !report.kernels.values().any(|&n| n == 0), "{report:?}");
}
