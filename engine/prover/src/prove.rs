//! The protocol for one shard, from end to end.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};
use zk_chips::ChipId;
use zk_verifier::Key;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::frame;
use zk_verifier::protocol::layout::Layout;

use crate::protocol::layout::Stack;
use crate::protocol::opening;
use crate::protocol::transcript::Channel;
use crate::schedule::chip_tasks::{BACKFILL_BYTES, ChipProof, ChipTask};
use crate::schedule::{self, Task};
use crate::{Cancellation, ProveError, Settings, ShardTimings, Timings, Trace};

/// The usual share of a shard's time that has passed after its commitment, and after its chips.
const COMMITTED: f64 = 0.25;
const CHIPS_PROVED: f64 = 0.9;

/// Proves on the CPU, with threads of its own.
#[derive(Debug)]
pub struct Prover {
    pub(crate) settings: Settings,
    pub(crate) pool: ThreadPool,
    cancellation: Cancellation,
    timings: Option<Sender<ShardTimings>>,
}

/// The proof of one shard.
#[derive(Clone, Debug)]
pub struct ShardProof {
    /// Its part of the proof file. It depends on neither the [`Settings`] nor the CPU.
    pub bytes: Vec<u8>,
    /// Where its time went.
    pub timings: Timings,
}

impl Prover {
    /// Starts the threads.
    pub fn new(settings: Settings) -> Result<Self, ProveError> {
        let pool = ThreadPoolBuilder::new().num_threads(settings.threads.unwrap_or(0)).build();
        let pool = pool.map_err(|cause| ProveError::Threads(cause.to_string()))?;
        Ok(Self { settings, pool, cancellation: Cancellation::new(), timings: None })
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
        let parameters = &key.parameters;
        let task = |(index, circuit, _)| ChipTask { index, circuit, table: &trace.tables[index] };
        let chips: Vec<ChipTask> = trace.shard.chips(key).map(task).collect();
        let mut channel = Channel::new(trace.shard.header(&trace.statement));
        let mut last = Instant::now();
        let mut lap = || std::mem::replace(&mut last, Instant::now()).elapsed();

        let tables = chips.iter().map(|chip| (chip.table, chip.circuit.committed().collect()));
        let stack = Stack::new(Layout::of(key, &trace.shard), tables.collect());
        let commitment = self.pool.install(|| stack.commit(parameters.code(0)));
        channel.send_digest(commitment.root());
        self.pool.install(|| channel.grind(parameters.bus_grinding));
        let mut timings = Timings { commit: lap(), ..trace.timings };
        report(COMMITTED);

        let fingerprint = Fingerprint::draw(&mut channel.transcript);
        let report_chips = |done| report(COMMITTED + (CHIPS_PROVED - COMMITTED) * done);
        let proofs = self.prove_chips(&chips, &channel, &fingerprint, &report_chips)?;
        let (mut claims, mut times) = (Vec::new(), Vec::new());
        for ChipProof { fork, claim, time } in proofs {
            channel.merge(fork);
            claims.push(claim);
            times.push(time);
        }
        timings.chips = lap();

        self.cancellation.check()?;
        self.pool.install(|| opening::prove(&mut channel, parameters, &stack, commitment, claims));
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

    /// Builds a task for each chip, executes them, and collects their proofs in order.
    fn prove_chips(
        &self,
        chips: &[ChipTask],
        channel: &Channel,
        fingerprint: &Fingerprint,
        report: &(dyn Fn(f64) + Sync),
    ) -> Result<Vec<ChipProof>, ProveError> {
        let Settings { workers, track_memory, .. } = self.settings;
        let (all, done) = (chips.iter().map(cells).sum::<u64>(), &AtomicU64::new(0));
        let tasks = chips.iter().map(|chip| Task {
            name: format!("the chip {}", chip.circuit.name),
            bytes: chip.bytes().peak(),
            job: move || {
                self.cancellation.check()?;
                let proof = self.pool.install(|| chip.run(channel, fingerprint, track_memory));
                report((done.fetch_add(cells(chip), Relaxed) + cells(chip)) as f64 / all as f64);
                proof
            },
        });
        let tasks: Vec<_> = tasks.collect();
        let budget = tasks.iter().map(|task| task.bytes).max().unwrap_or(0) + BACKFILL_BYTES;
        schedule::run(tasks, budget, if track_memory { 1 } else { workers })?.into_iter().collect()
    }
}

fn cells(chip: &ChipTask) -> u64 {
    (chip.table.rows() * chip.circuit.committed().count()) as u64
}

/// The share of the chips that carry memory in the time of the chips, which each ran for `times`,
/// and in that of the commitment and its opening.
fn carrying_time(chips: &[ChipTask], times: &[Duration], timings: &Timings) -> Duration {
    let carriers = ChipId::CARRIERS.map(ChipId::index);
    let share = |weights: Vec<f64>| {
        let carried = chips.iter().zip(&weights).filter(|chip| carriers.contains(&chip.0.index));
        let carried = carried.fold(0.0, |sum, chip| sum + chip.1);
        carried / weights.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    };
    let by_cells = share(chips.iter().map(|chip| cells(chip) as f64).collect());
    let by_time = share(times.iter().map(Duration::as_secs_f64).collect());
    (timings.commit + timings.open).mul_f64(by_cells) + timings.chips.mul_f64(by_time)
}
