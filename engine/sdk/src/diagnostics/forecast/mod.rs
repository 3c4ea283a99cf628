//! What proving a run will take. Its shards are traced, so the rows are exact; the rest of the
//! time comes from a [`calibration`] on this machine, and the [`memory`] from the tables' shapes.

mod calibration;
mod memory;

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use zk_prover::Trace;
use zk_verifier::protocol::KeyContents;
use zk_verifier::protocol::layout::padded_rows;

use self::calibration::{Calibration, PageFaults, Samples, Work, work_of};
use self::memory::Footprint;
use crate::{Error, Plan, Program};

/// What the proof of a run will take.
#[derive(Clone, Debug)]
pub struct Forecast {
    /// The chips that the run uses, dearest first.
    pub chips: Vec<ChipCost>,
    /// The time of its traces and its proof.
    pub time: Duration,
    /// The most memory that the process will hold.
    pub memory_bytes: u64,
    /// The threads that it was calibrated with.
    pub threads: usize,
}

/// One chip, summed over shards.
#[derive(Clone, Debug)]
pub struct ChipCost {
    /// Its name. Each shard has fused chips of its own, so theirs says which.
    pub name: String,
    /// Its rows.
    pub rows: u64,
    /// Its committed columns.
    pub columns: usize,
    /// Its committed cells, with padding.
    pub cells: u64,
    /// For a fused chip, the function around its median instruction.
    pub function: Option<String>,
    /// Its share of the work of all chips, from 0 to 1.
    pub share: f64,
}

/// Traces each shard of `plan`, which is a run of `program`, and tells `on_shard` its index and
/// first cycle.
pub fn forecast(
    program: &Program,
    plan: &Plan,
    mut on_shard: impl FnMut(u32, u64),
) -> Result<Forecast, Error> {
    let (key, prover) = (program.key(), plan.prover()?);
    let threads = prover.threads();
    let resident = memory::resident_bytes();
    let bound = plan.engine().peak_bytes();
    let faults = PageFaults::measure(threads, bound);
    let (mut chips, mut samples) = (Vec::new(), None::<Samples>);
    let (mut shards, mut footprints) = (Vec::new(), Vec::new());
    let mut began = Instant::now();
    for (index, checkpoint) in (0..).zip(plan.engine().checkpoints()) {
        on_shard(index, checkpoint.cycle);
        let trace = checkpoint.trace(program.loaded(), key).map_err(Error::of_prover)?;
        let (tracing, work) = (began.elapsed(), Work::of(key.contents(), &trace));
        add_chips(&mut chips, program, &trace);
        footprints.push(Footprint::of(key.contents(), &trace));
        if samples.as_ref().is_none_or(|samples| samples.whole.chips < work.chips) {
            samples = Some(Samples::of(key.contents(), &trace, threads));
        }
        shards.push((tracing, work));
        drop(trace);
        began = Instant::now();
    }
    let samples = samples.expect("a run has a shard");
    let calibration = Calibration::measure(&prover, key, &samples).map_err(Error::of_prover)?;

    let memory_bytes = memory::peak(resident, &footprints, bound);
    // The first trace's time has its page faults, but for the memory that was touched before it.
    let touched = resident + footprints[0].tracing.saturating_sub(faults.bytes);
    let untouched = memory_bytes.saturating_sub(touched);
    let time = pipeline(&shards, &calibration, threads) + faults.time(untouched);

    let all: f64 = chips.iter().map(|chip| chip.share).sum();
    chips.sort_by_key(|chip| Reverse(chip.share as u64));
    chips.iter_mut().for_each(|chip| chip.share /= all);
    Ok(Forecast { chips, time, memory_bytes, threads })
}

/// Each shard but the first is traced while the one before it is proved, on the same threads.
/// About half of tracing takes one thread, and leaves the others to the proof.
fn pipeline(shards: &[(Duration, Work)], calibration: &Calibration, threads: usize) -> Duration {
    let next_tracings = shards.iter().skip(1).map(|shard| shard.0).chain([Duration::ZERO]);
    let steps = shards.iter().zip(next_tracings).map(|((_, work), tracing)| {
        let taken_from_proof = tracing.mul_f64(0.5 + 0.5 / threads as f64);
        tracing.max(calibration.time(*work) + taken_from_proof)
    });
    shards[0].0 + steps.sum::<Duration>()
}

/// Adds the chips of `trace`, with their work in place of their share.
fn add_chips(chips: &mut Vec<ChipCost>, program: &Program, trace: &Trace) {
    let key: &KeyContents = program.key().contents();
    for (index, circuit, rows) in trace.shard.chips(key) {
        let fused = index.checked_sub(key.circuits.len());
        let name = match fused {
            Some(_) if trace.statement.shards > 1 => {
                format!("{} of shard {}", circuit.name, trace.shard.index)
            }
            _ => circuit.name.clone(),
        };
        let known = fused.is_none().then(|| chips.iter().position(|chip| chip.name == name));
        let at = known.flatten().unwrap_or_else(|| {
            let function =
                fused.and_then(|at| main_function(program, &trace.shard.fused[at].paths));
            let columns = circuit.committed().count();
            chips.push(ChipCost { name, rows: 0, columns, cells: 0, function, share: 0.0 });
            chips.len() - 1
        });
        let chip = &mut chips[at];
        chip.rows += rows as u64;
        chip.cells += padded_rows(rows as u64) * chip.columns as u64;
        chip.share += work_of(circuit, rows) as f64;
    }
}

/// The function around the median instruction of `paths`.
fn main_function(program: &Program, paths: &[Vec<u32>]) -> Option<String> {
    let mut instructions = paths.concat();
    instructions.sort_unstable();
    let middle = *instructions.get(instructions.len() / 2)?;
    program.loaded().describe_pc(program.loaded().code()[middle as usize].pc).function
}
