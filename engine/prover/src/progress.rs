//! How far a proof has come, and where its time went.

use std::ops::AddAssign;
use std::time::Duration;

/// A report from a proof under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// The index of the shard being proved.
    pub shard: u32,
    /// The cycles of the shards before it, and an estimate of how many of its own are done.
    pub cycles: u64,
}

/// Time by phase, summed over shards. A trace is made while the shard before it is proved, so the
/// phases may add up to more than the time that passed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timings {
    /// Executing shards and filling their tables.
    pub trace: Duration,
    /// Encoding and hashing the tables.
    pub commit: Duration,
    /// Each chip's tower and zerocheck.
    pub chips: Duration,
    /// Opening the commitment.
    pub open: Duration,
    /// The part of all these that went to carrying memory between shards: measured for tracing and
    /// the chips, and by share of the cells for the commitment and its opening.
    pub carry: Duration,
}

/// Where the time of one shard went.
#[derive(Clone, Debug)]
pub struct ShardTimings {
    /// Its instructions.
    pub cycles: u32,
    /// Its phases.
    pub timings: Timings,
    /// The name and the time of each chip in use. Several chips may run at once.
    pub chips: Vec<(String, Duration)>,
}

impl AddAssign for Timings {
    fn add_assign(&mut self, other: Self) {
        self.trace += other.trace;
        self.commit += other.commit;
        self.chips += other.chips;
        self.open += other.open;
        self.carry += other.carry;
    }
}
