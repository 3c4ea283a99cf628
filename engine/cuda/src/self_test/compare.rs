//! Proving one shard on the CPU and on a card.

use std::time::{Duration, Instant};

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_circuit::{Circuit, F};
use zk_prover::backend::cpu::Cpu;
use zk_prover::backend::{Backend, ChipTable, Work};
use zk_prover::protocol::transcript::Channel;
use zk_prover::{ProveError, Table};
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::parameters::Parameters;

use super::Rate;
use crate::{Cuda, CudaError};

/// A part of a shard's proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Encoding, Merkle hashing and grinding.
    Commitment,
    /// Fingerprints, towers, zerochecks and rotations.
    Chips,
    /// Folds, further commitments and queries.
    Opening,
}

impl Stage {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Commitment => "commitment",
            Self::Chips => "chips",
            Self::Opening => "opening",
        }
    }
}

/// A table of `rows` random rows. It satisfies no constraint, which no prover looks at.
pub fn random_table(circuit: &Circuit, rows: usize, rng: &mut fastrand::Rng) -> Table {
    let mut table = Table::new(rows, circuit.columns.len());
    for column in 0..table.width() {
        (0..rows).for_each(|row| table.set(row, column, F::from_u32(rng.u32(..F::ORDER_U32))));
    }
    table
}

/// Fails unless `cuda` proves a shard of `chips` with the CPU's messages, and within its estimates
/// if `track_memory`.
pub fn compare(
    cuda: &Cuda,
    chips: &[(&Circuit, Table)],
    track_memory: bool,
) -> Result<Vec<Rate>, ProveError> {
    let chips: Vec<ChipTable> = chips
        .iter()
        .enumerate()
        .map(|(index, (circuit, table))| ChipTable { index, circuit, table })
        .collect();
    let pool = rayon::ThreadPoolBuilder::new().build();
    let pool = &pool.map_err(|cause| ProveError::Threads(cause.to_string()))?;
    let work = Work { parameters: &Parameters::STANDARD, chips: &chips, pool, track_memory };
    let (theirs, cpu) = transcribe(&Cpu, Work { track_memory: false, ..work })?;
    let (ours, gpu) = transcribe(cuda, work)?;
    if let Some(((subject, _), _)) = ours.into_iter().zip(theirs).find(|(a, b)| a != b) {
        return Err(CudaError::Mismatch(subject).into());
    }

    let cells = chips.iter().map(ChipTable::committed_cells).sum();
    let stages = [Stage::Commitment, Stage::Chips, Stage::Opening].into_iter();
    Ok(stages
        .zip(gpu)
        .zip(cpu)
        .map(|((stage, gpu), cpu)| Rate { stage, cells, gpu, cpu })
        .collect())
}

/// Each part of a proof, with its name.
type Parts = Vec<(String, Vec<u8>)>;

/// Proves `work`, one chip at a time, and returns the time of each stage too.
fn transcribe(backend: &dyn Backend, work: Work) -> Result<(Parts, [Duration; 3]), ProveError> {
    let (mut channel, mut last) = (Channel::new(Vec::new()), Instant::now());
    let mut lap = || std::mem::replace(&mut last, Instant::now()).elapsed();
    let committed = backend.commit(work, &mut channel)?;
    let mut parts = vec![("the commitment".to_owned(), channel.clone().into_proof())];
    let committing = lap();

    let fingerprint = Fingerprint::draw(&mut channel.transcript);
    for (position, chip) in work.chips.iter().enumerate() {
        let mut fork = channel.fork(chip.index);
        committed.prove_chip(position, &mut fork, &fingerprint)?;
        let name = format!("the chip {} at {} rows", chip.circuit.name, chip.table.rows());
        parts.push((name, fork.into_proof()));
    }
    let proving = lap();

    committed.open(&mut channel)?;
    parts.push(("the opening".to_owned(), channel.into_proof()));
    Ok((parts, [committing, proving, lap()]))
}
