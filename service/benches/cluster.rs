//! The section `cluster` of `scripts/bench`. Its arguments are the ELF of the example `fibonacci`,
//! and the number of runs.

#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../tests/service/rig/mod.rs"]
mod rig;

use std::time::SystemTime;
use std::{env, fs};

use self::rig::{Order, Server, Site, until};

/// The run has 12 instructions for each of 2^23 steps.
const EXPONENT: u32 = 23;
const SHARD_CYCLES: u64 = 1 << 22;
const TARGET: f64 = 1.7;

/// In seconds, by the service's log.
#[derive(Clone, Copy)]
struct Times {
    /// From the job being stored to its success.
    whole: f64,
    /// Until its first pass had ended.
    planning: f64,
    /// From its last shard being stored.
    verifying: f64,
}

fn main() {
    let mut arguments = env::args().skip(1).filter(|argument| argument != "--bench");
    let Some(elf) = arguments.next() else { return eprintln!("run: scripts/bench cluster") };
    let runs = arguments.next().map_or(3, |runs| runs.parse().expect("a number of runs"));
    let order = Order::new(fs::read(elf).expect("the ELF is readable"), &[EXPONENT]);
    let order = order.with(|spec| spec.shard_cycles = SHARD_CYCLES);

    let pairs: Vec<_> = (0..runs).map(|_| [1, 2].map(|workers| prove(&order, workers))).collect();
    let best = |index: usize| {
        let all = pairs.iter().map(|pair: &[Times; 2]| pair[index]);
        all.min_by(|a, b| a.whole.total_cmp(&b.whole)).expect("there is a run")
    };
    let (one, two) = (best(0), best(1));
    let (speed_up, share) = (one.whole / two.whole, (one.planning + one.verifying) / one.whole);
    let verdict = if speed_up >= TARGET { "met" } else { "MISSED" };
    println!("best of {runs}: {:.2} s with one worker, {:.2} s with two", one.whole, two.whole);
    println!("two workers are {speed_up:.2} times as fast as one (target {TARGET}: {verdict})");
    println!(
        "sequential: {:.2} s of first pass and {:.2} s of verifying, {:.1}% of one worker's time",
        one.planning,
        one.verifying,
        100.0 * share
    );
    println!(
        "by Amdahl's law that is half the time at {:.0} workers, and no number is {:.0} times as fast",
        (1.0 - share) / share,
        1.0 / share
    );
}

/// Has a new cluster with `workers` of one thread prove `order`.
fn prove(order: &Order, workers: usize) -> Times {
    let site = Site::new().and_nats();
    let server = site.serve("--backend cluster --poll-interval 500ms");
    let _workers: Vec<_> = (0..workers).map(|_| site.worker("")).collect();
    server.caller().submit(order);
    // Asking the service all the while would take the cores that are being measured.
    until("the job to end", || {
        std::thread::sleep(std::time::Duration::from_millis(500));
        ["job succeeded", "job failed"].iter().any(|end| !server.events(end).is_empty())
    });
    let verified = server.caller().await_proof(order);
    let between = |first, second| {
        let time = when(&server, second).duration_since(when(&server, first));
        time.expect("the clock does not go back").as_secs_f64()
    };
    let times = Times {
        whole: between("job accepted", "job succeeded"),
        planning: between("job accepted", "job planned"),
        verifying: between("shard stored", "job succeeded"),
    };
    let (cycles, shards) = (verified.cycles, verified.shards);
    println!("{cycles} cycles in {shards} shards, workers: {workers}, {:.2} s", times.whole);
    times
}

/// The time of the last event with this message.
fn when(server: &Server, message: &str) -> SystemTime {
    let event = server.await_event(message);
    event["timestamp"].as_str().and_then(|it| humantime::parse_rfc3339(it).ok()).expect("a time")
}
