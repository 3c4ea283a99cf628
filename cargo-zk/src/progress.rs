//! One bar for the whole of a run, with its rate and the time left.

use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar};
use zk_prover::Progress;
use zk_verifier::Statement;

use crate::shell::Shell;

/// It is erased when dropped.
pub struct RunBar {
    bar: ProgressBar,
    cycles: u64,
    shards: u32,
}

impl RunBar {
    pub fn new(verb: &'static str, run: &Statement, shell: &Shell) -> Self {
        let bar = shell.progress(verb, run.cycles);
        let this = Self { bar, cycles: run.cycles, shards: run.shards };
        this.update(Progress { shard: 0, cycles: 0 });
        this
    }

    pub fn update(&self, progress: Progress) {
        // Chips that end together may report out of order.
        let done = progress.cycles.max(self.bar.position());
        let pace = pace(done, self.cycles, self.bar.elapsed()).unwrap_or_default();
        self.bar.set_position(done);
        self.bar.set_message(format!("shard {}/{}{pace}", progress.shard + 1, self.shards));
    }
}

/// The rate so far and the time left at that rate. Progress comes in bursts, so no shorter
/// average would be steady.
fn pace(done: u64, all: u64, elapsed: Duration) -> Option<String> {
    let rate = done as f64 / elapsed.as_secs_f64();
    let left = Duration::try_from_secs_f64(all.saturating_sub(done) as f64 / rate).ok()?;
    let rate = if rate >= 1e6 { format!("{:.2}M", rate / 1e6) } else { format!("{rate:.0}") };
    Some(format!(", {rate} cycles/s, {:#} left", HumanDuration(left)))
}

/// "1000 cycles in 3 shards".
pub fn extent(run: &Statement) -> String {
    let plural = if run.shards == 1 { "" } else { "s" };
    format!("{} cycles in {} shard{plural}", run.cycles, run.shards)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_from_the_rate() {
        let pace = |done, all| pace(done, all, Duration::from_secs(2));
        assert_eq!(pace(3_000_000, 48_000_000).unwrap(), ", 1.50M cycles/s, 30s left");
        assert_eq!(pace(100, 30_100).unwrap(), ", 50 cycles/s, 10m left");
        assert_eq!(pace(0, 100), None);
    }
}
