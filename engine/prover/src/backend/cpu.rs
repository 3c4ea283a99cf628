//! The CPU as a backend, and the memory that it takes for a chip.

use std::sync::OnceLock;

use zk_circuit::Circuit;
use zk_verifier::protocol::buses::Fingerprint;

use super::{Backend, ChipTable, Committed, DeviceMemory, Work};
use crate::ProveError;
use crate::protocol::layout::{ChipClaim, Stack};
use crate::protocol::merkle::Commitment;
use crate::protocol::sumcheck::Tile;
use crate::protocol::transcript::Channel;
use crate::protocol::{opening, rotation, tower, zerocheck};
use crate::schedule::meter::{hold_to_estimate, measure};

/// The budget beyond the largest chip. That one keeps every thread busy but for its last rounds, so
/// more would gain little and touch more memory.
pub const BACKFILL_BYTES: u64 = 16 << 20;
/// What a stage takes beside its workspace: compiled expressions, tables of `eq`, its messages.
const STAGE_BYTES: u64 = 1 << 20;

/// The memory of each stage of a chip's proof. Its table is resident before, for the commitment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StageBytes {
    /// Building and proving the tower.
    pub tower: u64,
    /// The zerocheck.
    pub zerocheck: u64,
}

impl StageBytes {
    /// The most at any time.
    pub fn peak(self) -> u64 {
        self.tower.max(self.zerocheck)
    }
}

/// The estimate for a chip of `rows` rows.
pub fn stage_bytes(circuit: &Circuit, rows: usize) -> StageBytes {
    let bytes = |tiles: usize| (tiles * size_of::<Tile>()) as u64 + STAGE_BYTES;
    let (tower, zerocheck) = (tower::workspace(circuit, rows), zerocheck::workspace(circuit, rows));
    StageBytes { tower: bytes(tower), zerocheck: bytes(zerocheck) }
}

/// The default backend.
#[derive(Clone, Copy, Debug)]
pub struct Cpu;

impl Backend for Cpu {
    fn memory(&self) -> Option<&dyn DeviceMemory> {
        None
    }

    fn commit<'a>(
        &'a self,
        work: Work<'a>,
        channel: &mut Channel,
    ) -> Result<Box<dyn Committed + 'a>, ProveError> {
        let tables = work.chips.iter().map(|chip| (chip.table, chip.circuit.committed().collect()));
        let stack = Stack::new(work.layout(), tables.collect());
        let commitment = work.pool.install(|| stack.commit(work.parameters.code(0)));
        channel.send_digest(commitment.root());
        work.pool.install(|| channel.grind(work.parameters.bus_grinding));
        let claims = vec![OnceLock::new(); work.chips.len()];
        Ok(Box::new(CpuShard { work, stack, commitment, claims }))
    }
}

struct CpuShard<'a> {
    work: Work<'a>,
    stack: Stack<'a>,
    commitment: Commitment,
    claims: Vec<OnceLock<ChipClaim>>,
}

impl Committed for CpuShard<'_> {
    fn chip_bytes(&self, chip: usize) -> u64 {
        let ChipTable { circuit, table, .. } = self.work.chips[chip];
        stage_bytes(circuit, table.rows()).peak()
    }

    fn budget(&self, largest: u64) -> u64 {
        largest + BACKFILL_BYTES
    }

    /// Each stage allocates its workspace when it starts.
    fn prove_chip(
        &self,
        chip: usize,
        fork: &mut Channel,
        fingerprint: &Fingerprint,
    ) -> Result<(), ProveError> {
        let ChipTable { circuit, table, .. } = self.work.chips[chip];
        let estimates = self.work.track_memory.then(|| stage_bytes(circuit, table.rows()));
        self.work.pool.install(|| {
            let leaves = stage(circuit, "tower", estimates.map(|bytes| bytes.tower), || {
                tower::prove(fork, circuit, table, fingerprint)
            })?;
            let claim =
                stage(circuit, "zerocheck", estimates.map(|bytes| bytes.zerocheck), || {
                    zerocheck::prove(fork, circuit, table, fingerprint, &leaves)
                })?;
            let claim = rotation::prove(fork, circuit, claim);
            self.claims[chip].get_or_init(|| claim);
            Ok(())
        })
    }

    fn open(self: Box<Self>, channel: &mut Channel) -> Result<(), ProveError> {
        let Self { work, stack, commitment, claims } = *self;
        let claims = claims.into_iter().map(|claim| claim.into_inner().expect("it was proved"));
        let claims = claims.collect();
        work.pool.install(|| opening::prove(channel, work.parameters, &stack, commitment, claims));
        Ok(())
    }
}

/// Runs `work`, and holds it to its `estimate` if there is one.
fn stage<R>(
    circuit: &Circuit,
    stage: &'static str,
    estimate: Option<u64>,
    work: impl FnOnce() -> R,
) -> Result<R, ProveError> {
    let Some(estimate) = estimate else { return Ok(work()) };
    match measure(work) {
        (_, 0) => Err(ProveError::NotMetered),
        (result, actual) => {
            hold_to_estimate(&circuit.name, stage, estimate, actual).map(|()| result)
        }
    }
}
