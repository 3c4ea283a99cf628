//! The memory that a proof will take, from the shapes of its shards.
//!
//! The plan's own figure is a bound, made before any path is fused. This is the likely peak of the
//! plugin, whose allocator keeps what is freed: all that is in use at once, and the holes that later
//! allocations do not fit. The share that stays as holes was fitted to measured runs.

use zk_prover::Trace;
use zk_prover::backend::cpu::{BACKFILL_BYTES, stage_bytes};
use zk_verifier::protocol::KeyContents;
use zk_verifier::protocol::layout::{BLOCK_ROWS, Layout};
use zk_verifier::protocol::multilinear::LANES;

const CELL_BYTES: u64 = 4;
const DIGEST_BYTES: u64 = 32;
/// For each committed cell: its folded values and weights, and the next commitment.
const OPENING_BYTES: u64 = 4;
/// What the process holds before it proves, where the system does not say.
const USUAL_RESIDENT_BYTES: u64 = 20 << 20;
/// What its code and threads add to that once it proves.
const PROVER_BYTES: u64 = 4 << 20;
/// The events of a trace leave holes of this share of its tables.
const EVENTS_PERCENT: u64 = 40;
/// The allocator gives holes back when the process nears the plan's bound.
const BOUND_PERCENT: u64 = 80;

/// The large allocations of one shard.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// Its tables and its events.
    pub tracing: u64,
    /// Its commitment, chips and opening.
    proving: u64,
}

impl Footprint {
    pub fn of(key: &KeyContents, trace: &Trace) -> Self {
        let tables = trace.tables.iter().map(|table| table.blocks() * table.width() * BLOCK_ROWS);
        let tables = CELL_BYTES * tables.sum::<usize>() as u64;

        let shape = Layout::of(key, &trace.shard).shape;
        let leaf_cells = (shape.stripes * LANES) as u64;
        let leaves = 1 << (shape.row_bits + key.parameters.code(0).log_blowup);
        let commitment = leaves * (leaf_cells * CELL_BYTES + 2 * DIGEST_BYTES);

        let chips = trace.shard.chips(key).map(|(_, circuit, rows)| stage_bytes(circuit, rows));
        let mut peaks: Vec<_> = chips.map(|chip| chip.peak()).collect();
        peaks.sort_unstable();
        let largest = peaks.pop().unwrap_or(0);
        let backfill = peaks.pop().unwrap_or(0).min(BACKFILL_BYTES);
        let opening = OPENING_BYTES * (leaf_cells << shape.row_bits);
        Self {
            tracing: tables + tables * EVENTS_PERCENT / 100,
            proving: commitment + largest.max(opening) + backfill,
        }
    }
}

/// The memory that this process holds.
pub fn resident_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kib = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB"));
    kib.and_then(|kib| kib.trim().parse::<u64>().ok()).map_or(USUAL_RESIDENT_BYTES, |kib| kib << 10)
}

/// The peak of a process that holds `resident` and then proves `shards`, under the plan's `bound`.
pub fn peak(resident: u64, shards: &[Footprint], bound: u64) -> u64 {
    // The next shard is traced meanwhile.
    let next = shards.iter().skip(1).map(|shard| shard.tracing).chain([0]);
    let each = shards.iter().zip(next).map(|(shard, next)| shard.tracing + shard.proving + next);
    (resident + PROVER_BYTES + each.max().unwrap_or(0)).min(bound / 100 * BOUND_PERCENT)
}
