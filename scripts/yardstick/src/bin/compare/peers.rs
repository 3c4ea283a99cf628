//! The section `peers`: the two loops, beside OpenVM, which `scripts/peers` wraps.

use std::env;
use std::process::Command;

use crate::bench::Bench;
use crate::job::Job;
use crate::measurement::Measurement;
use crate::report::{KIB, at_least};
use crate::{Result, programs};

/// OpenVM's jemalloc uses huge pages and never gives memory back, like cargo-zk's.
const ALLOCATOR_SETTINGS: &str =
    "abort_conf:true,retain:true,dirty_decay_ms:-1,muzzy_decay_ms:-1,thp:always";

/// A guest in `scripts/peers/guests`, and the fastest settings found for it. OpenVM's defaults, a
/// height of 2^24 and segments of 15 GiB, are twice as slow.
struct Peer {
    guest: &'static str,
    log_stacked_height: u32,
    segment_mib: u32,
}

/// In the order of `programs::loops`.
const PEERS: [Peer; 2] = [
    Peer { guest: "fibonacci", log_stacked_height: 19, segment_mib: 15 << 10 },
    Peer { guest: "is_prime", log_stacked_height: 20, segment_mib: 2 << 10 },
];

pub fn run(bench: &Bench) -> Result<()> {
    let mut pairs = Vec::new();
    for (job, peer) in programs::loops().iter().zip(&PEERS) {
        // Interleaved, so that a busy spell on the machine falls on both sides.
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..bench.runs {
            ours.push(bench.prove(job)?);
            theirs.push(peer.prove(job)?);
        }
        pairs.push([ours, theirs].map(Measurement::best));
    }

    print_figures(pairs.as_flattened());
    println!("Target: the same output from the same input, a hundred times as fast as OpenVM");
    for [ours, theirs] in &pairs {
        // By seconds and not by rates, since the two runtimes differ in their instructions.
        at_least(ours, theirs.seconds / ours.seconds, 100.0, "times");
    }
    println!();
    Ok(())
}

impl Peer {
    /// Proves `job` once. Like cargo-zk, the wrapper fails unless it proves the job's output.
    fn prove(&self, job: &Job) -> Result<Measurement> {
        let name = format!("{}, OpenVM", job.name);
        eprintln!("{:>12} {name}", "Proving");
        // The folder that `scripts/bench` gives to `scripts/peers/build`.
        let built = env::current_exe()?.with_file_name("..").join("peers");
        let numbers =
            [word(&job.input)?, word(&job.output)?, self.log_stacked_height, self.segment_mib];
        let mut command = Command::new(built.join("release/peers"));
        command.arg(built.join("guests/riscv32im-risc0-zkvm-elf/release").join(self.guest));
        command.args(numbers.map(|number| number.to_string()));
        Measurement::of(name, command.env("_RJEM_MALLOC_CONF", ALLOCATOR_SETTINGS))
    }
}

fn word(bytes: &[u8]) -> Result<u32> {
    let bytes = bytes.try_into().map_err(|_| "OpenVM's guests take one word and reveal one")?;
    Ok(u32::from_le_bytes(bytes))
}

fn print_figures(all: &[Measurement]) {
    println!("Beside OpenVM; {}\n", all[0].machine());
    println!(
        "{:28}{:>12}{:>8}{:>9}{:>9}{:>11}{:>10}{:>11}{:>11}",
        "",
        "cycles",
        "threads",
        "setup s",
        "seconds",
        "per second",
        "peak MB",
        "proof KiB",
        "verify ms"
    );
    for it in all {
        println!(
            "{:28}{:12}{:8}{:9.3}{:9.3}{:11.0}{:10.0}{:11.0}{:11.1}",
            it.name,
            it.steps,
            it.threads,
            it.setup_seconds,
            it.seconds,
            it.rate(),
            it.peak_memory_bytes / 1e6,
            it.proof_bytes / KIB,
            it.verify_seconds * 1e3,
        );
    }
    println!();
}
