//! Running every kernel against the CPU.
//!
//! The kernels are not called one by one. Both backends prove the same shard of real chips over
//! random cells, and must send the same messages at each stage.

mod compare;
mod probes;

use std::time::Duration;

use zk_chips::{ChipId, RoundFunction};
use zk_prover::backend::DeviceMemory;
use zk_prover::{ProveError, Table};
use zk_vm::Op;

pub use self::compare::{Stage, compare, random_table};
use crate::Cuda;

/// The device's memory for each row of the tallest chip, so that any card is tested in proportion.
const BYTES_PER_ROW: u64 = 16 << 10;
/// Its rows: enough for a second commitment, and not too many for the CPU.
const ROWS: std::ops::RangeInclusive<u64> = 1 << 12..=1 << 20;

/// How fast both backends were in one stage.
#[derive(Clone, Debug)]
pub struct Rate {
    /// The stage.
    pub stage: Stage,
    /// The committed cells of the shard.
    pub cells: u64,
    /// The card's time, with the upload of the tables.
    pub gpu: Duration,
    /// The CPU's time, on all its threads.
    pub cpu: Duration,
}

/// Fails unless `cuda` computes what the CPU does, and says how fast each was.
pub fn run(cuda: &Cuda) -> Result<Vec<Rate>, ProveError> {
    let mut rng = fastrand::Rng::with_seed(1);
    probes::arithmetic(cuda, &mut rng)?;
    probes::transcript(cuda, &mut rng)?;

    let rows = (cuda.memory.budget() / BYTES_PER_ROW).clamp(*ROWS.start(), *ROWS.end()) as usize;
    // Between them: every kind of gate, identities, rotations, and heights with and without padding.
    let chips = [
        (ChipId::Instruction(Op::Add), rows),
        (ChipId::Instruction(Op::Lw), rows / 2 + 1),
        (ChipId::Instruction(Op::Mul), rows / 8 - 1),
        (ChipId::Instruction(Op::Beq), 3),
        (ChipId::ByteTable, rows / 4),
        (ChipId::CurveSum, rows / 64),
        (ChipId::Rounds(RoundFunction::Keccak), (rows / 256).next_multiple_of(16)),
    ];
    let with_table = |(id, rows): (ChipId, usize)| {
        let circuit = &id.chip().circuit;
        (circuit, random_table(circuit, rows, &mut rng))
    };
    let chips: Vec<(_, Table)> = chips.into_iter().map(with_table).collect();
    compare(cuda, &chips, false)
}
