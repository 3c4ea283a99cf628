//! The chips against a dishonest prover, and on the edge cases of an honest one.

pub mod cases;
mod edge_cases;
pub mod every_check;
mod every_record;
mod execution;
mod instructions;
mod memory;
pub mod scripted;
pub mod search;

use zk_chips::{ChipId, chips};
use zk_circuit::Chip;

/// The chips that a run of one shard can use. The tests of shards attack the others.
fn chips_of_one_shard() -> impl Iterator<Item = (ChipId, &'static Chip)> {
    let carries = |id: &ChipId| ChipId::CARRIERS.contains(id) || *id == ChipId::ExportedBlock;
    ChipId::all().zip(chips()).filter(move |(id, _)| !carries(id))
}
