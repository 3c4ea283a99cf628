//! A run that was executed, and its proving.

use std::io::Write;
use std::sync::{Mutex, PoisonError};

use zk_prover::{Prover, Settings, Timings};

use crate::{Backend, Cancellation, Error, Execution, Proof};

/// A run that halted and was cut into shards. [`Run::plan`](crate::Run::plan) makes one.
pub struct Plan<'a> {
    shards: zk_prover::Plan<'a>,
    execution: Execution,
    proving: Proving<'a>,
}

/// The options of a run that concern its proof.
pub(crate) struct Proving<'a> {
    pub backend: Backend,
    pub threads: Option<usize>,
    pub mock: bool,
    pub on_progress: Box<dyn FnMut(Progress) + Send + 'a>,
    pub cancellation: Cancellation,
}

impl Default for Proving<'_> {
    fn default() -> Self {
        let (on_progress, cancellation) = (Box::new(drop), Cancellation::new());
        Self { backend: Backend::cpu(), threads: None, mock: false, on_progress, cancellation }
    }
}

/// How far a proof has come. The first report has no cycles, the last has all, and none goes back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The shard being proved, counted from zero.
    pub shard: u32,
    /// The run's shards.
    pub shards: u32,
    /// The cycles of the shards before it, and an estimate of how many of its own are done.
    pub cycles: u64,
    /// The run's cycles.
    pub total_cycles: u64,
}

impl Progress {
    /// The share of the work that is done, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        self.cycles as f64 / self.total_cycles as f64
    }
}

impl<'a> Plan<'a> {
    pub(crate) fn new(
        shards: zk_prover::Plan<'a>,
        execution: Execution,
        proving: Proving<'a>,
    ) -> Self {
        Self { shards, execution, proving }
    }

    /// How the run ended, which is what its proof will state.
    pub fn execution(&self) -> &Execution {
        &self.execution
    }

    /// The number of its shards.
    pub fn shards(&self) -> u32 {
        self.shards.statement().shards
    }

    /// Proves it.
    pub fn prove(self) -> Result<Proof, Error> {
        let mut bytes = Vec::new();
        self.prove_to(&mut bytes).map(|()| bytes.into())
    }

    /// Proves it, and writes each shard to `out` as it is done, so that memory does not grow with
    /// the run. After an error `out` holds a part of a proof.
    pub fn prove_to(self, mut out: impl Write) -> Result<(), Error> {
        let prover = self.prover()?;
        self.prove_on(prover, &mut out).map(drop)
    }

    /// The prover that the options and the environment ask for. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn prover(&self) -> Result<Prover, Error> {
        let threads = self.proving.threads;
        let prover =
            Settings::from_env().and_then(|settings| Prover::new(Settings { threads, ..settings }));
        let prover = prover.map_err(Error::of_prover)?.on(self.proving.backend.engine());
        Ok(prover.until(&self.proving.cancellation))
    }

    /// As [`Self::prove_to`], and says where the time went. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn prove_on(self, prover: Prover, out: &mut dyn Write) -> Result<Timings, Error> {
        let Self { shards: plan, proving, .. } = self;
        let (shards, total_cycles) = (plan.statement().shards, plan.statement().cycles);
        let reporter = Mutex::new((proving.on_progress, 0));
        let report = |zk_prover::Progress { shard, cycles }| {
            let (on_progress, most) = &mut *reporter.lock().unwrap_or_else(PoisonError::into_inner);
            // Chips that end together may report out of order.
            *most = cycles.max(*most);
            on_progress(Progress { shard, shards, cycles: *most, total_cycles });
        };
        report(zk_prover::Progress { shard: 0, cycles: 0 });
        let timings = if proving.mock {
            out.write_all(&plan.statement().mock_proof()).map_err(Error::Stream)?;
            report(zk_prover::Progress { shard: shards - 1, cycles: total_cycles });
            Timings::default()
        } else {
            prover.prove(&plan, out, &report).map_err(Error::of_prover)?
        };
        out.flush().map(|()| timings).map_err(Error::Stream)
    }

    /// The engine's form of it. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn engine(&self) -> &zk_prover::Plan<'a> {
        &self.shards
    }
}
