//! How fast this machine proves these chips.
//!
//! The dearest shard is cut down twice, to the first rows of each table, and both cuts go through
//! the prover. Their proofs are worthless, but take as long as true ones. The smaller gives a
//! shard's fixed time, and the difference the time of further rows.

use std::hint::black_box;
use std::thread;
use std::time::{Duration, Instant};

use zk_circuit::{Circuit, Height};
use zk_prover::fusion::row_price;
use zk_prover::{ProveError, Prover, Table, Timings, Trace};
use zk_verifier::Key;
use zk_verifier::protocol::KeyContents;
use zk_verifier::protocol::layout::Layout;
use zk_verifier::protocol::multilinear::LANES;

/// The larger cut has one in this many of the run's cells, so that a long run's sample overflows
/// the caches as its shards do.
const SAMPLE_SHARE: u64 = 12;
/// It has at least this many for each thread, and is at most the whole shard.
const LEAST_SAMPLE_CELLS: u64 = 4 << 20;
/// The fresh memory that is touched: one byte in this many of the plan's bound, within this range.
/// The first pages that a system hands out are often the quickest.
const TOUCHED_SHARE: u64 = 16;
const TOUCHED_BYTES: (u64, u64) = (8 << 20, 512 << 20);
/// No system has smaller pages.
const PAGE_BYTES: usize = 4096;

/// The two measures of a shard that its time is linear in.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    /// The cells of its commitment, with all padding.
    pub cells: u64,
    /// The prices of its rows.
    pub chips: u64,
}

impl Work {
    pub fn of(key: &KeyContents, trace: &Trace) -> Self {
        let shape = Layout::of(key, &trace.shard).shape;
        let chips = trace.shard.chips(key).map(|(_, circuit, rows)| work_of(circuit, rows));
        Self { cells: ((shape.stripes * LANES) as u64) << shape.row_bits, chips: chips.sum() }
    }
}

/// The work of a chip of `rows` rows, in a unit that only compares chips.
pub fn work_of(circuit: &Circuit, rows: usize) -> u64 {
    row_price(circuit) * rows.next_multiple_of(LANES) as u64
}

/// The two cuts of a shard.
pub struct Samples {
    pub whole: Work,
    small: Trace,
    large: Trace,
}

impl Samples {
    pub fn of(key: &KeyContents, trace: &Trace, threads: usize) -> Self {
        let whole = Work::of(key, trace);
        let cut = |cells: u64| {
            let head = |(circuit, table): (&Circuit, &Table)| {
                let share = (table.blocks() as u64 * cells).div_ceil(whole.cells) as usize;
                let is_fixed = matches!(circuit.height, Height::Log2(_));
                table.head(if is_fixed { table.blocks() } else { share.max(1) })
            };
            let tables: Vec<_> = trace.shard.circuits(key).zip(&trace.tables).map(head).collect();
            let mut shard = trace.shard.clone();
            shard.rows = tables.iter().map(Table::rows).collect();
            Trace { statement: trace.statement.clone(), shard, tables, timings: Timings::default() }
        };
        let share = whole.cells * u64::from(trace.statement.shards) / SAMPLE_SHARE;
        let cells = share.max(LEAST_SAMPLE_CELLS * threads as u64).min(whole.cells);
        Self { whole, small: cut(0), large: cut(cells) }
    }
}

/// The work and the times of the two cuts.
pub struct Calibration([(Work, Timings); 2]);

impl Calibration {
    pub fn measure(prover: &Prover, key: &Key, samples: &Samples) -> Result<Self, ProveError> {
        let time = |trace| {
            let proof = prover.prove_shard(key, trace, &|_| {});
            proof.map(|proof| (Work::of(key.contents(), trace), proof.timings))
        };
        // The first proof also pays for fresh memory, which is counted apart.
        time(&samples.large)?;
        Ok(Self([time(&samples.small)?, time(&samples.large)?]))
    }

    /// The time of a shard's proof, once it is traced.
    pub fn time(&self, work: Work) -> Duration {
        extend(self.0.map(|(work, time)| (work.cells, time.commit + time.open)), work.cells)
            + extend(self.0.map(|(work, time)| (work.chips, time.chips)), work.chips)
    }
}

/// The time of `work`, from a smaller and a larger measurement.
fn extend([small, large]: [(u64, Duration); 2], work: u64) -> Duration {
    let average = large.1.as_secs_f64() / large.0.max(1) as f64;
    // Cuts of much the same size say nothing of the slope, and noise must not make it absurd.
    let slope = match large.0.saturating_sub(small.0) {
        more if more > large.0 / 4 => large.1.saturating_sub(small.1).as_secs_f64() / more as f64,
        _ => average,
    };
    let slope = slope.clamp(average / 4.0, average);
    Duration::from_secs_f64(
        (large.1.as_secs_f64() + slope * (work as f64 - large.0 as f64)).max(0.0),
    )
}

/// What the first use of memory costs.
pub struct PageFaults {
    pub bytes: u64,
    time: Duration,
}

impl PageFaults {
    pub fn measure(threads: usize, bound: u64) -> Self {
        let bytes = (bound / TOUCHED_SHARE).clamp(TOUCHED_BYTES.0, TOUCHED_BYTES.1) as usize;
        let mut memory = vec![0_u8; bytes];
        let began = Instant::now();
        thread::scope(|scope| {
            for part in memory.chunks_mut(bytes.div_ceil(threads)) {
                scope.spawn(|| black_box(part).chunks_mut(PAGE_BYTES).for_each(|page| page[0] = 1));
            }
        });
        Self { time: began.elapsed(), bytes: black_box(memory).len() as u64 }
    }

    pub fn time(&self, bytes: u64) -> Duration {
        self.time.mul_f64(bytes as f64 / self.bytes as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fixed_time_is_not_multiplied() {
        let seconds = Duration::from_secs;
        assert_eq!(extend([(8, seconds(6)), (24, seconds(10))], 400), seconds(104));
    }

    #[test]
    fn noise_gives_no_absurd_slope() {
        let seconds = Duration::from_secs;
        assert_eq!(extend([(8, seconds(9)), (16, seconds(8))], 32), seconds(10));
        assert_eq!(extend([(15, seconds(1)), (16, seconds(8))], 32), seconds(16));
    }
}
