//! One bar for the whole of a run, with its rate and the time left.

use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar};
use zk_sdk::Plan;

use crate::shell::{Shell, progress_bar};

/// It appears with its first update, and is erased when dropped.
pub struct RunBar {
    verb: &'static str,
    visible: bool,
    bar: OnceLock<ProgressBar>,
}

impl RunBar {
    pub fn new(verb: &'static str, shell: &Shell) -> Self {
        Self { verb, visible: shell.shows_progress(), bar: OnceLock::new() }
    }

    /// Each pair is how far the run has come, and its whole.
    pub fn update(&self, (shard, shards): (u32, u32), (cycles, all): (u64, u64)) {
        if self.visible {
            let bar = self.bar.get_or_init(|| progress_bar(self.verb, all));
            let pace = pace(cycles, all, bar.elapsed()).unwrap_or_default();
            bar.set_position(cycles);
            bar.set_message(format!("shard {}/{shards}{pace}", shard + 1));
        }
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
pub fn extent(plan: &Plan) -> String {
    let plural = if plan.shards() == 1 { "" } else { "s" };
    format!("{} cycles in {} shard{plural}", plan.execution().cycles, plan.shards())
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
