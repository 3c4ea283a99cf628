//! Runs the yardstick and cargo-zk's prover in turn, and prints their figures and the targets.
//!
//! `scripts/bench` builds everything and calls it as `compare CARGO_ZK EXAMPLES_FOLDER RUNS`.

mod measurement;
mod shards;

use std::env;
use std::path::Path;
use std::process::{Command, ExitCode};

use measurement::Measurement;
use shards::Sharded;

/// Each example with its input and its known output.
const GUESTS: [(&str, u32, u32); 3] =
    [("fibonacci", 18, 5821), ("is_prime", 20000, 2262), ("fibonacci", 10, 4191)];

/// The yardstick runs under jemalloc's defaults, which take the least memory, and under
/// cargo-zk's settings, which take the least time. It is credited with the best of each.
const ALLOCATOR_SETTINGS: [&str; 2] =
    ["", "narenas:1,dirty_decay_ms:-1,muzzy_decay_ms:-1,thp:always"];

/// Enough that none of `GUESTS` is cut into shards, whatever is available.
const AMPLE_MEMORY: &str = "--max-memory=1TiB";

const KIB: f64 = 1024.0;

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let result = match arguments.as_slice() {
        [plugin, examples, runs] => match runs.parse() {
            Ok(runs @ 1..) => compare(plugin, examples.as_ref(), runs),
            _ => Err("the number of runs must be at least 1".into()),
        },
        _ => Err("usage: compare CARGO_ZK EXAMPLES_FOLDER RUNS".into()),
    };
    result.map(|()| ExitCode::SUCCESS).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn compare(plugin: &str, examples: &Path, runs: usize) -> Result<(), Box<dyn std::error::Error>> {
    let yardstick_program = env::current_exe()?.with_file_name("yardstick");
    let mut baseline = Vec::new();
    let mut ours = GUESTS.map(|_| Vec::new());
    // Interleaved, so that a busy spell on the machine falls on both sides.
    for run in 1..=runs {
        eprintln!("{:>12} run {run} of {runs}", "Measuring");
        for settings in ALLOCATOR_SETTINGS {
            let mut command = Command::new(&yardstick_program);
            command.env("_RJEM_MALLOC_CONF", settings);
            baseline.push(Measurement::of("yardstick".into(), &mut command)?);
        }
        for ((guest, input, output), measurements) in GUESTS.iter().zip(&mut ours) {
            let mut command = prover(plugin, &examples.join(guest));
            command.args([
                AMPLE_MEMORY,
                &format!("--hints={input}"),
                &format!("--public-io={output}"),
            ]);
            let it = Measurement::of(format!("{guest} {input}"), &mut command)?;
            if it.shards != 1 {
                return Err(format!("{} took {} shards, and not one", it.name, it.shards).into());
            }
            measurements.push(it);
        }
    }
    let yardstick = Measurement::best(baseline);
    let ours = ours.map(Measurement::best);
    let sharded = Sharded::measure(plugin, examples)?;
    print_figures(&yardstick, &ours.iter().chain(sharded.all()).collect::<Vec<_>>());
    print_targets(&yardstick, &ours);
    sharded.print_targets();
    Ok(())
}

/// The command that proves `elf`, and reports on it.
fn prover(plugin: &str, elf: &Path) -> Command {
    let mut command = Command::new(plugin);
    command.args(["raw-prove", "--json", "--quiet", "--out-proof=/dev/null"]).arg(elf);
    command
}

fn print_figures(yardstick: &Measurement, ours: &[&Measurement]) {
    let all = || [&yardstick].into_iter().chain(ours);
    println!("{}\n", ours[0].machine);
    println!(
        "{:22}{:>12}{:>8}{:>9}{:>9}{:>11}{:>7}{:>10}{:>11}{:>11}",
        "",
        "rows/cycles",
        "shards",
        "seconds",
        "CPU s",
        "per second",
        "ratio",
        "peak MB",
        "proof KiB",
        "verify ms"
    );
    for it in all() {
        println!(
            "{:22}{:12}{:8}{:9.3}{:9.2}{:11.0}{:7.2}{:10.0}{:11.0}{:11.1}",
            it.name,
            it.steps,
            it.shards,
            it.seconds,
            it.cpu_seconds,
            it.rate(),
            it.rate() / yardstick.rate(),
            it.peak_memory_bytes / 1e6,
            it.proof_bytes / KIB,
            it.verify_seconds * 1e3,
        );
    }
    println!("\nPhases");
    for it in all() {
        let phases = it.phases.iter().map(|(name, seconds)| {
            format!("{name} {seconds:.2} s ({:.0}%)", 100.0 * seconds / it.seconds)
        });
        println!("{:22}{}", it.name, phases.collect::<Vec<_>>().join(", "));
    }
}

fn print_targets(yardstick: &Measurement, ours: &[Measurement; 3]) {
    let [long @ .., short] = ours;
    println!("\nTarget: instructions a second, at least the yardstick's rows a second");
    for it in long {
        let (rate, least) = (it.rate(), yardstick.rate());
        target(rate >= least, it, format!("{rate:.0}, at least {least:.0}"));
    }
    println!("Target: peak memory for an instruction, at most the yardstick's for a row");
    for it in long {
        at_most(it, it.memory_per_step(), yardstick.memory_per_step(), "bytes");
    }
    println!("Target: a small run with its setup, in a quarter of the yardstick's time");
    at_most(
        short,
        (short.setup_seconds + short.seconds) * 1e3,
        yardstick.seconds * 1e3 / 4.0,
        "ms",
    );
    println!("Target: a proof of 600 KiB, verified in ten times the yardstick's time");
    for it in ours {
        at_most(it, it.proof_bytes / KIB, 600.0, "KiB");
        at_most(it, it.verify_seconds * 1e3, yardstick.verify_seconds * 1e4, "ms");
    }
}

fn target(met: bool, it: &Measurement, figures: String) {
    println!("{:8}{:22}{figures}", if met { "met" } else { "MISSED" }, it.name);
}

fn at_most(it: &Measurement, figure: f64, limit: f64, unit: &str) {
    target(figure <= limit, it, format!("{figure:.2} {unit}, at most {limit:.2}"));
}
