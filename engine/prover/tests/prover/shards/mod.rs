//! Runs of several shards: honest ones prove, and each way to cheat between shards is rejected.

mod blocks;
mod chain;
mod checkpoints;
mod files;
mod guests;
mod memory;
mod native;
mod points;
mod rows;
mod run;
mod sums;

use zk_chips::ChipId;

use crate::mutation::Mutant;

/// What gets through without each check of a chip, if only runs of several shards have that chip.
pub fn mutants(chip: ChipId) -> Option<Vec<Mutant>> {
    match chip {
        ChipId::ExportedBlock => Some(blocks::mutants()),
        ChipId::Import => Some(memory::mutants()),
        ChipId::CurvePoint => Some(points::mutants()),
        ChipId::CurveSum => Some(sums::mutants()),
        _ => None,
    }
}
