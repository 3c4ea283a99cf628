//! The memory that a shard takes on the device.

use zk_circuit::{Circuit, Ext, F};
use zk_prover::backend::{DeviceMemory, ShardSize};

use crate::protocol::{tower, zerocheck};

/// What a stage takes beside its large buffers: gates, coefficients, messages.
const STAGE_BYTES: u64 = 2 << 20;
/// For each committed cell: its codeword at rate one half with up to a quarter of padding, and its
/// share of the tree and of the list of blocks.
const COMMITMENT_BYTES: u64 = 13;
/// And at the opening's first fold.
const OPENING_BYTES: u64 = 5;
/// For what a shard keeps of each column, and for small chips to run beside the largest.
const SHARD_BYTES: u64 = 48 << 20;
/// The share of free memory, and the bytes, that are left to the pool's holes and to the driver.
const SLACK_DIVISOR: u64 = 16;
const DRIVER_BYTES: u64 = 64 << 20;
/// An allowance for what the driver and NVRTC take on the host.
const HOST_BYTES: u64 = 512 << 20;

/// The estimate for a stage whose large buffers take `bytes`.
pub fn stage_bytes(bytes: usize) -> u64 {
    bytes as u64 + STAGE_BYTES
}

/// The estimate for the tower of a chip of `rows` rows.
pub fn tower_bytes(circuit: &Circuit, rows: usize) -> u64 {
    stage_bytes(tower::workspace(circuit, rows) * size_of::<Ext>())
}

/// The estimate for its zerocheck, and any rotation argument.
pub fn zerocheck_bytes(circuit: &Circuit, rows: usize) -> u64 {
    stage_bytes(zerocheck::workspace(circuit, rows) * size_of::<Ext>())
}

/// The memory of a card, for the planner.
#[derive(Clone, Copy, Debug)]
pub struct CardMemory {
    budget: u64,
}

impl CardMemory {
    /// That of a card with `free` bytes.
    pub fn with_free(free: u64) -> Self {
        Self { budget: (free - free / SLACK_DIVISOR).saturating_sub(DRIVER_BYTES) }
    }
}

impl DeviceMemory for CardMemory {
    fn budget(&self) -> u64 {
        self.budget
    }

    fn host_bytes(&self) -> u64 {
        HOST_BYTES
    }

    fn chip_bytes(&self, circuit: &Circuit, rows: usize) -> u64 {
        tower_bytes(circuit, rows).max(zerocheck_bytes(circuit, rows))
    }

    fn shard_bytes(&self, ShardSize { rows, cells, committed, largest_chip }: ShardSize) -> u64 {
        // A vector's weight takes a byte for each of its rows.
        let resident = rows + cells * size_of::<F>() as u64 + committed * COMMITMENT_BYTES;
        resident + largest_chip.max(committed * OPENING_BYTES) + SHARD_BYTES
    }
}

#[cfg(test)]
mod tests {
    use zk_verifier::protocol::layout::{BLOCK_ROWS, Shape};
    use zk_verifier::protocol::parameters::Parameters;

    use super::*;
    use crate::protocol::merkle::Commitment;
    use crate::protocol::opening;

    #[test]
    fn the_planners_figures_bound_every_shape() {
        let (parameters, mut rng) = (Parameters::STANDARD, fastrand::Rng::with_seed(1));
        let just_over_a_power = (10..22).map(|bits| (1 << bits) + 1);
        let random = (0..1000).map(|_| 1024 + (rng.u64(..1 << 22) >> rng.u32(..12)));
        for blocks in just_over_a_power.chain(random) {
            let cells = blocks * BLOCK_ROWS as u64;
            let shape = Shape::of_cells(cells, &parameters);
            let commitment = Commitment::bytes(shape, parameters.code(0)) as u64 + 16 * blocks;
            assert!(commitment <= cells * COMMITMENT_BYTES, "{cells} cells");
            assert!(opening::bytes(shape, &parameters) as u64 <= cells * OPENING_BYTES);
        }
    }
}
