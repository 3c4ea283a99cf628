//! Runs of many shards: how they scale, keep to a budget, and what carrying memory costs them.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use crate::measurement::Measurement;
use crate::{at_most, prover};

const SHARD_SIZE: &str = "--shard-cycles=4194304";
const SORTED_NUMBERS: u32 = 100_000;
const MIB: f64 = (1 << 20) as f64;

pub struct Sharded {
    short: Measurement,
    /// Ten times the work of `short`.
    long: Measurement,
    /// The same as `long`, within 1 GiB.
    budgeted: Measurement,
    sorting: Measurement,
}

impl Sharded {
    /// Proves each run once, as they take minutes.
    pub fn measure(plugin: &str, examples: &Path) -> Result<Self, Box<dyn Error>> {
        let is_prime = |limit: u32, primes: u32, suffix: &str, option: &str| {
            let mut command = prover(plugin, &examples.join("is_prime"));
            command.args([option, &format!("--hints={limit}"), &format!("--public-io={primes}")]);
            let name = format!("is_prime {limit}{suffix}");
            eprintln!("{:>12} {name}", "Measuring");
            Measurement::of(name, &mut command)
        };
        Ok(Self {
            short: is_prime(60_000, 6057, "", SHARD_SIZE)?,
            long: is_prime(330_000, 28404, "", SHARD_SIZE)?,
            budgeted: is_prime(330_000, 28404, ", 1GiB", "--max-memory=1GiB")?,
            sorting: sorting(plugin, examples)?,
        })
    }

    pub fn all(&self) -> [&Measurement; 4] {
        [&self.short, &self.long, &self.budgeted, &self.sorting]
    }

    pub fn print_targets(&self) {
        let Self { short, long, budgeted, sorting } = self;
        println!("Target: ten times the work of {}, at one shard size", short.name);
        let memory = long.peak_memory_bytes / short.peak_memory_bytes;
        at_most(long, memory, 1.3, "times the peak memory");
        at_most(long, short.rate() / long.rate(), 1.2, "times the time for an instruction");
        println!("Target: resident memory within --max-memory");
        at_most(budgeted, budgeted.peak_memory_bytes / MIB, 1024.0, "MiB");
        println!("Target: the share of proving that carries memory between shards");
        for (it, limit) in [(short, 5.0), (long, 5.0), (sorting, 100.0 / 3.0)] {
            at_most(it, 100.0 * it.carrying_share(), limit, "%");
        }
    }
}

/// Sorts seeded numbers. They and the expected output are kept beside this program.
fn sorting(plugin: &str, examples: &Path) -> Result<Measurement, Box<dyn Error>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let numbers: Vec<u32> = (0..SORTED_NUMBERS).map(|_| rng.u32(..)).collect();
    let mut sorted = numbers.clone();
    sorted.sort_unstable();

    let mut command = prover(plugin, &examples.join("sorting"));
    for (option, name, list) in
        [("--hints-file", "unsorted.bin", numbers), ("--public-io-file", "sorted.bin", sorted)]
    {
        let file = env::current_exe()?.with_file_name(name);
        let words = [SORTED_NUMBERS].into_iter().chain(list);
        fs::write(&file, words.flat_map(u32::to_le_bytes).collect::<Vec<_>>())?;
        command.arg(option).arg(file);
    }
    let name = format!("sorting {SORTED_NUMBERS}");
    eprintln!("{:>12} {name}", "Measuring");
    Measurement::of(name, command.arg(SHARD_SIZE))
}
