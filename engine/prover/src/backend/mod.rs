//! Where a shard is committed to, proved chip by chip and opened.
//!
//! Every backend sends the same messages, so a proof does not show which one made it.

pub mod cpu;

use std::fmt::Debug;

use rayon::ThreadPool;
use zk_circuit::Circuit;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::Layout;
use zk_verifier::protocol::parameters::Parameters;

use crate::protocol::transcript::Channel;
use crate::{ProveError, Table};

/// Something that computes the prover's messages.
pub trait Backend: Debug + Send + Sync {
    /// Its memory, unless that is the process's own.
    fn memory(&self) -> Option<&dyn DeviceMemory>;

    /// Sends the commitment to the tables of `work`, and the nonce that follows it.
    fn commit<'a>(
        &'a self,
        work: Work<'a>,
        channel: &mut Channel,
    ) -> Result<Box<dyn Committed + 'a>, ProveError>;
}

/// A shard between its commitment and its opening. Chips are named by their position in its [`Work`].
pub trait Committed: Sync {
    /// The most memory that the proof of `chip` takes.
    fn chip_bytes(&self, chip: usize) -> u64;

    /// The memory for all chips that run at once, of which the largest takes `largest`.
    fn budget(&self, largest: u64) -> u64;

    /// Proves `chip` on its `fork`, and keeps its claim. Chips may run in any order, and at once.
    fn prove_chip(
        &self,
        chip: usize,
        fork: &mut Channel,
        fingerprint: &Fingerprint,
    ) -> Result<(), ProveError>;

    /// Proves the claims of all chips.
    ///
    /// # Panics
    ///
    /// If some chip has not been proved.
    fn open(self: Box<Self>, channel: &mut Channel) -> Result<(), ProveError>;
}

/// What a backend is given of a shard.
#[derive(Clone, Copy, Debug)]
pub struct Work<'a> {
    /// The key's.
    pub parameters: &'a Parameters,
    /// The chips in use.
    pub chips: &'a [ChipTable<'a>],
    /// The threads for what the CPU computes.
    pub pool: &'a ThreadPool,
    /// Whether each stage is held to its estimate of memory. Chips then run one by one.
    pub track_memory: bool,
}

impl Work<'_> {
    /// Where its committed cells lie.
    pub fn layout(&self) -> Layout {
        let size = |chip: &ChipTable| (chip.table.rows(), chip.circuit.committed().count());
        Layout::of_tables(self.chips.iter().map(size), self.parameters)
    }
}

/// A chip in use.
#[derive(Clone, Copy, Debug)]
pub struct ChipTable<'a> {
    /// Its index among the key's chips and the fused ones.
    pub index: usize,
    /// Its circuit.
    pub circuit: &'a Circuit,
    /// Its rows.
    pub table: &'a Table,
}

impl ChipTable<'_> {
    /// Its committed cells, without padding.
    pub fn committed_cells(&self) -> u64 {
        (self.table.rows() * self.circuit.committed().count()) as u64
    }
}

/// The memory of a device, as the planner needs to know it.
pub trait DeviceMemory: Debug {
    /// The bytes that a shard may take.
    fn budget(&self) -> u64;

    /// The bytes of the process's own memory that the device's libraries take.
    fn host_bytes(&self) -> u64;

    /// The most that the proof of a chip of `rows` rows takes, beside its table.
    fn chip_bytes(&self, circuit: &Circuit, rows: usize) -> u64;

    /// A bound on what a shard takes. It must be a sum, or a maximum of sums, of multiples of the
    /// parts of `size` and of constants.
    fn shard_bytes(&self, size: ShardSize) -> u64;
}

/// What the memory of a shard on a device depends on.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShardSize {
    /// The rows of all chips.
    pub rows: u64,
    /// Their cells, public and rotated ones included.
    pub cells: u64,
    /// Those of them that are committed.
    pub committed: u64,
    /// The largest of [`DeviceMemory::chip_bytes`].
    pub largest_chip: u64,
}
