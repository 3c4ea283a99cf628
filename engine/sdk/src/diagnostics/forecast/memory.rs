//! The memory that a proof will take, from the shapes of its shards.
//!
//! The plan's own figure is a bound, made before any path is fused. This is the likely peak of the
//! plugin, whose allocator keeps what is freed: all that is in use at once, and the holes that later
//! allocations do not fit. The shares that stay as holes were fitted to measured runs.

use std::cmp::Reverse;

use zk_prover::Trace;
use zk_prover::schedule::chip_tasks::{StageBytes, stage_bytes};
use zk_verifier::protocol::KeyContents;
use zk_verifier::protocol::layout::{BLOCK_ROWS, Layout};
use zk_verifier::protocol::multilinear::LANES;

const CELL_BYTES: u64 = 4;
const DIGEST_BYTES: u64 = 32;
/// What the process holds before it proves, where the system does not say.
const USUAL_RESIDENT_BYTES: u64 = 20 << 20;
/// What its code and threads add to that once it proves.
const PROVER_BYTES: u64 = 4 << 20;
/// The events of a trace leave holes of this share of its tables.
const EVENTS_PERCENT: u64 = 40;
/// After this many shards have each left a hole, there are holes enough.
const GROWING_SHARDS: usize = 5;
/// The allocator gives holes back when the process nears the plan's bound.
const BOUND_PERCENT: u64 = 80;

/// The large allocations of one shard.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// Its tables and its events.
    pub tracing: u64,
    /// Its commitment, chips and opening.
    proving: u64,
    /// What the next shard does not use again.
    hole: u64,
}

impl Footprint {
    pub fn of(key: &KeyContents, trace: &Trace) -> Self {
        let tables = trace.tables.iter().map(|table| table.blocks() * table.width() * BLOCK_ROWS);
        let tables = CELL_BYTES * tables.sum::<usize>() as u64;

        let shape = Layout::of(key, &trace.shard).shape;
        let leaf_cells = (shape.stripes * LANES) as u64;
        let leaves = 1 << (shape.row_bits + key.parameters.code(0).log_blowup);
        let commitment = leaves * (leaf_cells * CELL_BYTES + 2 * DIGEST_BYTES);
        // Most of the opening fits the holes of the chips. A byte for each cell does not.
        let opening = leaf_cells << shape.row_bits;

        let chips = trace.shard.chips(key).map(|(_, circuit, rows)| stage_bytes(circuit, rows));
        let mut chips: Vec<_> = chips.collect();
        chips.sort_by_key(|chip| Reverse(chip.peak()));
        let StageBytes { tower, zerocheck } = chips[0];
        // A zerocheck that is larger than its tower does not fit the tower's hole. Its own is
        // split by the next shard's tower and trace, so the next zerocheck does not fit that either.
        let hole = if zerocheck > tower { zerocheck } else { 0 };
        let second = chips.get(1).map_or(0, |chip| chip.peak());
        Self {
            tracing: tables + tables * EVENTS_PERCENT / 100,
            proving: commitment + tower + hole + second + opening,
            hole,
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
    // The next shard is traced meanwhile, and the tables of the one before have left their holes.
    let next = shards.iter().skip(1).map(|shard| 2 * shard.tracing).chain([0]);
    let each = shards.iter().zip(next).map(|(shard, next)| shard.tracing + shard.proving + next);
    let mut holes: Vec<_> = shards.iter().map(|shard| shard.hole).collect();
    holes.sort_by_key(|&bytes| Reverse(bytes));
    let holes: u64 = holes.iter().skip(1).take(GROWING_SHARDS).sum();
    (resident + PROVER_BYTES + each.max().unwrap_or(0) + holes).min(bound / 100 * BOUND_PERCENT)
}
