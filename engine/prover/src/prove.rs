//! The protocol for one shard, from end to end.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};
use zk_chips::ChipId;
use zk_verifier::Key;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::frame;

use crate::backend::cpu::Cpu;
use crate::backend::{Backend, ChipTable, Committed, Work};
use crate::protocol::transcript::Channel;
use crate::schedule::{self, Task};
use crate::{Cancellation, ProveError, Settings, ShardTimings, Timings, Trace};

/// The usual share of a shard's time that has passed after its commitment, and after its chips.
const COMMITTED: f64 = 0.25;
const CHIPS_PROVED: f64 = 0.9;

/// Proves shards, with threads of its own.
#[derive(Debug)]
pub struct Prover {
    pub(crate) settings: Settings,
    pub(crate) pool: ThreadPool,
    backend: Arc<dyn Backend>,
    cancellation: Cancellation,
    timings: Option<Sender<ShardTimings>>,
}

/// The proof of one shard.
#[derive(Clone, Debug)]
pub struct ShardProof {
    /// Its part of the proof file. It depends on neither the [`Settings`] nor the backend.
    pub bytes: Vec<u8>,
    /// Where its time went.
    pub timings: Timings,
}

impl Prover {
    /// Starts the threads.
    pub fn new(settings: Settings) -> Result<Self, ProveError> {
        let pool = ThreadPoolBuilder::new().num_threads(settings.threads.unwrap_or(0)).build();
        let pool = pool.map_err(|cause| ProveError::Threads(cause.to_string()))?;
        let (backend, cancellation) = (Arc::new(Cpu), Cancellation::new());
        Ok(Self { settings, pool, backend, cancellation, timings: None })
    }

    /// Makes it prove on `backend`, and not on the CPU.
    pub fn on(self, backend: Arc<dyn Backend>) -> Self {
        Self { backend, ..self }
    }

    /// Makes it look at `cancellation` before each commitment, chip and opening.
    pub fn until(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// Makes it send the times of each shard that it proves to `timings`.
    pub fn timed(self, timings: Sender<ShardTimings>) -> Self {
        Self { timings: Some(timings), ..self }
    }

    /// The number of threads that compute.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Proves `trace`, which must have been made with `key`, and reports the fraction done.
    pub fn prove_shard(
        &self,
        key: &Key,
        trace: &Trace,
        report: &(dyn Fn(f64) + Sync),
    ) -> Result<ShardProof, ProveError> {
        self.cancellation.check()?;
        let key = key.contents();
        let chip = |(index, circuit, _)| ChipTable { index, circuit, table: &trace.tables[index] };
        let chips: Vec<ChipTable> = trace.shard.chips(key).map(chip).collect();
        let mut channel = Channel::new(trace.shard.header(&trace.statement));
        let mut last = Instant::now();
        let mut lap = || std::mem::replace(&mut last, Instant::now()).elapsed();

        let (pool, track_memory) = (&self.pool, self.settings.track_memory);
        let work = Work { parameters: &key.parameters, chips: &chips, pool, track_memory };
        let committed = self.backend.commit(work, &mut channel)?;
        let mut timings = Timings { commit: lap(), ..trace.timings };
        report(COMMITTED);

        let report_chips = |done| report(COMMITTED + (CHIPS_PROVED - COMMITTED) * done);
        let times = self.prove_chips(&*committed, &chips, &mut channel, &report_chips)?;
        timings.chips = lap();

        self.cancellation.check()?;
        committed.open(&mut channel)?;
        timings.open = lap();
        timings.carry += carrying_time(&chips, &times, &timings);
        if let Some(sender) = &self.timings {
            let chips = chips.iter().map(|chip| chip.circuit.name.clone()).zip(times).collect();
            // The proof is wanted even if its times no longer are.
            let _ = sender.send(ShardTimings { cycles: trace.shard.cycles, timings, chips });
        }
        report(1.0);
        Ok(ShardProof { bytes: frame(&channel.into_proof()), timings })
    }

    /// Builds a task for each chip, executes them, collects their proofs in order, and returns how
    /// long each ran.
    fn prove_chips(
        &self,
        committed: &dyn Committed,
        chips: &[ChipTable],
        channel: &mut Channel,
        report: &(dyn Fn(f64) + Sync),
    ) -> Result<Vec<Duration>, ProveError> {
        let Settings { workers, track_memory, .. } = self.settings;
        let fingerprint = &Fingerprint::draw(&mut channel.transcript);
        let all: u64 = chips.iter().map(ChipTable::committed_cells).sum();
        let done = &AtomicU64::new(0);
        let parent = &*channel;
        let tasks = chips.iter().enumerate().map(|(position, chip)| Task {
            name: format!("the chip {}", chip.circuit.name),
            bytes: committed.chip_bytes(position),
            job: move || {
                self.cancellation.check()?;
                let (mut fork, start) = (parent.fork(chip.index), Instant::now());
                committed.prove_chip(position, &mut fork, fingerprint)?;
                let (time, cells) = (start.elapsed(), chip.committed_cells());
                report((done.fetch_add(cells, Relaxed) + cells) as f64 / all as f64);
                Ok::<_, ProveError>((fork, time))
            },
        });
        let tasks: Vec<_> = tasks.collect();
        let budget = committed.budget(tasks.iter().map(|task| task.bytes).max().unwrap_or(0));
        let proofs = schedule::run(tasks, budget, if track_memory { 1 } else { workers })?;
        let mut times = Vec::new();
        for proof in proofs {
            let (fork, time) = proof?;
            channel.merge(fork);
            times.push(time);
        }
        Ok(times)
    }
}

/// The share of the chips that carry memory in the time of the chips, which each ran for `times`,
/// and in that of the commitment and its opening.
fn carrying_time(chips: &[ChipTable], times: &[Duration], timings: &Timings) -> Duration {
    let carriers = ChipId::CARRIERS.map(ChipId::index);
    let share = |weights: Vec<f64>| {
        let carried = chips.iter().zip(&weights).filter(|chip| carriers.contains(&chip.0.index));
        let carried = carried.fold(0.0, |sum, chip| sum + chip.1);
        carried / weights.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    };
    let by_cells = share(chips.iter().map(|chip| chip.committed_cells() as f64).collect());
    let by_time = share(times.iter().map(Duration::as_secs_f64).collect());
    (timings.commit + timings.open).mul_f64(by_cells) + timings.chips.mul_f64(by_time)
}
