//! Runs of many shards: how they scale, keep to a budget, and what carrying memory costs them.

use crate::bench::Bench;
use crate::measurement::Measurement;
use crate::report::at_most;
use crate::{Result, programs};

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
    pub fn measure(bench: &Bench) -> Result<Self> {
        let short = programs::example("is_prime", 60_000, 6057);
        let long = programs::example("is_prime", 330_000, 28404);
        let budgeted = long.variant("1GiB").with_option("--max-memory=1GiB");
        Ok(Self {
            short: bench.prove(&short.with_option(SHARD_SIZE))?,
            long: bench.prove(&long.with_option(SHARD_SIZE))?,
            budgeted: bench.prove(&budgeted)?,
            sorting: bench.prove(&programs::sorting(SORTED_NUMBERS).with_option(SHARD_SIZE))?,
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
