//! The proofs of a shard's chips, as tasks for the CPU.

use std::time::{Duration, Instant};

use zk_circuit::Circuit;
use zk_verifier::protocol::buses::Fingerprint;

use super::meter::measure;
use crate::protocol::layout::ChipClaim;
use crate::protocol::sumcheck::Tile;
use crate::protocol::transcript::Channel;
use crate::protocol::{rotation, tower, zerocheck};
use crate::{ProveError, Table};

/// The budget beyond the largest chip. That one keeps every thread busy but for its last rounds, so
/// more would gain little and touch more memory.
pub const BACKFILL_BYTES: u64 = 16 << 20;
/// What a stage takes beside its workspace: compiled expressions, tables of `eq`, its messages.
const STAGE_BYTES: u64 = 1 << 20;
/// By how much a tracked stage may take more than its estimate, and less.
const UNDER_ESTIMATE: u64 = 1 << 20;
const OVER_ESTIMATE: u64 = 5 << 20;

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

/// The proof of one chip. It needs nothing from the others, so they may run in any order.
#[derive(Clone, Copy, Debug)]
pub struct ChipTask<'a> {
    /// The chip's index in the key.
    pub index: usize,
    /// Its circuit.
    pub circuit: &'a Circuit,
    /// Its rows.
    pub table: &'a Table,
}

/// What a [`ChipTask`] leaves.
#[derive(Debug)]
pub struct ChipProof {
    /// Its messages and its transcript.
    pub fork: Channel,
    /// What the opening must prove.
    pub claim: ChipClaim,
    /// How long it ran.
    pub time: Duration,
}

impl ChipTask<'_> {
    /// Its estimate.
    pub fn bytes(&self) -> StageBytes {
        stage_bytes(self.circuit, self.table.rows())
    }

    /// Proves the chip on a fork of `channel`. Each stage allocates its workspace when it starts.
    pub fn run(
        &self,
        channel: &Channel,
        fingerprint: &Fingerprint,
        track_memory: bool,
    ) -> Result<ChipProof, ProveError> {
        let (Self { index, circuit, table }, start) = (*self, Instant::now());
        let estimates = track_memory.then(|| self.bytes());
        let mut fork = channel.fork(index);
        let leaves = self.stage("tower", estimates.map(|bytes| bytes.tower), || {
            tower::prove(&mut fork, circuit, table, fingerprint)
        })?;
        let claim = self.stage("zerocheck", estimates.map(|bytes| bytes.zerocheck), || {
            zerocheck::prove(&mut fork, circuit, table, fingerprint, &leaves)
        })?;
        let claim = rotation::prove(&mut fork, circuit, claim);
        Ok(ChipProof { fork, claim, time: start.elapsed() })
    }

    /// Runs `work`, and holds it to its `estimate` if there is one.
    fn stage<R>(
        &self,
        stage: &'static str,
        estimate: Option<u64>,
        work: impl FnOnce() -> R,
    ) -> Result<R, ProveError> {
        let Some(estimate) = estimate else { return Ok(work()) };
        match measure(work) {
            (_, 0) => Err(ProveError::NotMetered),
            (_, actual)
                if actual > estimate + UNDER_ESTIMATE || estimate > actual + OVER_ESTIMATE =>
            {
                Err(ProveError::Estimate {
                    chip: self.circuit.name.clone(),
                    stage,
                    estimate,
                    actual,
                })
            }
            (result, _) => Ok(result),
        }
    }
}
