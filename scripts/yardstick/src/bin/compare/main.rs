//! Runs the yardstick and cargo-zk's prover in turn, and prints their figures and the targets.
//!
//! `scripts/bench` builds everything and calls it as
//! `compare CARGO_ZK GUESTS_FOLDER RUNS SECTION..`.

mod bench;
mod crypto;
mod curves;
mod job;
mod measurement;
mod native;
mod operations;
mod peers;
mod programs;
mod prover;
mod report;
mod shards;
mod suite;

use std::env;
use std::process::ExitCode;

use bench::Bench;
use shards::Sharded;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SECTIONS: [&str; 5] = ["prover", "suite", "crypto", "native", "peers"];

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let is_section = |name: &String| SECTIONS.contains(&name.as_str());
    let result = match arguments.as_slice() {
        [plugin, guests, runs, sections @ ..]
            if !sections.is_empty() && sections.iter().all(is_section) =>
        {
            match runs.parse() {
                Ok(runs @ 1..) => {
                    compare(&Bench { plugin: plugin.into(), guests: guests.into(), runs }, sections)
                }
                _ => Err("the number of runs must be at least 1".into()),
            }
        }
        _ => {
            Err(format!("usage: compare CARGO_ZK GUESTS_FOLDER RUNS {}..", SECTIONS.join("|"))
                .into())
        }
    };
    result.map(|()| ExitCode::SUCCESS).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn compare(bench: &Bench, sections: &[String]) -> Result<()> {
    let [prover, suite, crypto, native, peers] =
        SECTIONS.map(|section| sections.iter().any(|it| it == section));
    if prover || suite {
        beside_the_yardstick(bench, prover, suite)?;
    }
    if crypto {
        crypto::run(bench)?;
    }
    if native {
        native::run(bench)?;
    }
    if peers {
        peers::run(bench)?;
    }
    Ok(())
}

/// The sections `prover` and `suite`, which share the yardstick's runs and a table of figures.
fn beside_the_yardstick(bench: &Bench, with_prover: bool, with_suite: bool) -> Result<()> {
    let suite = with_suite.then(suite::Suite::new);
    // The suite has all of the prover's runs of one shard.
    let jobs = suite.as_ref().map_or_else(prover::jobs, suite::Suite::jobs);
    let (yardstick, ours) = bench.with_yardstick(&jobs)?;
    let sharded = with_prover.then(|| Sharded::measure(bench)).transpose()?;

    let all: Vec<_> = ours.all().chain(sharded.iter().flat_map(Sharded::all)).collect();
    report::print_figures(&yardstick, &all);
    if let Some(sharded) = sharded {
        prover::print_targets(&yardstick, &ours);
        sharded.print_targets();
        println!();
    }
    if let Some(suite) = suite {
        suite.print_targets(&yardstick, &ours);
        println!();
    }
    Ok(())
}
