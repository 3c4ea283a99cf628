//! The chips of the machine, and the events from which their rows are computed.
//!
//! Two facts hold of every accepted run, by induction on time, and every chip relies on them and
//! keeps them: each limb in a register or in memory is below `2^16`, and each mapped address is
//! at least `2^16` away from both zero and `2^30`.
//!
//! This crate is internal to cargo-zk: its API may change in any release.
#![forbid(unsafe_code)]

mod catalog;
mod code;
mod crossing;
mod gadgets;
mod memory;
mod memory_events;
mod precompiles;
mod recorder;
mod rv32im;
#[cfg(test)]
mod solver;
mod tables;
mod touched;

pub use catalog::{Catalog, ChipId, chips};
pub use code::{code_row, has_result};
pub use crossing::{Crossing, Direction, sum_events};
pub use memory_events::{Events, NewBlock, ShardMemory, UsedBlock};
pub use precompiles::{RoundFunction, SIGMA_KINDS};
pub use recorder::Recorder;
pub use tables::{BYTE_TABLE_BUSES, table_key, wide_range_event};
pub use touched::{BlockMap, Origin, first_content};
