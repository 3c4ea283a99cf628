//! Doing a task.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use bytes::Bytes;
use zk_prover::{Cancellation, Checkpoint, ProveError, Prover, Settings};
use zk_sdk::{Backend, Program};
use zk_service_api::cluster::Task;

use super::Desk;
use super::first_pass::FirstPass;
use crate::error::{Error, Result, blocking, patiently};
use crate::options::ProverOptions;
use crate::programs::Programs;

/// How often the desk is told of progress, and so asked whether the task is still wanted.
const REPORT_INTERVAL: Duration = Duration::from_millis(500);

pub struct Runner {
    settings: Settings,
    backend: Backend,
    programs: Arc<Programs>,
    is_mock: bool,
}

/// What a task's threads share with its future. Dropping the future stops them.
#[derive(Default)]
struct Link {
    cancellation: Cancellation,
    /// The bits of the fraction that is done. They order as the numbers do.
    fraction: Arc<AtomicU64>,
}

impl Drop for Link {
    fn drop(&mut self) {
        self.cancellation.cancel();
    }
}

impl Runner {
    pub fn new(options: &ProverOptions, programs: Arc<Programs>, is_mock: bool) -> Result<Self> {
        let settings = Settings::from_env().map_err(Error::failed)?;
        let settings = Settings { threads: options.threads.map(usize::from), ..settings };
        Ok(Self { settings, backend: options.backend()?, programs, is_mock })
    }

    /// Does `task`, unless it is or becomes unwanted. It waits out any outage, so that no result is
    /// lost to one.
    pub async fn run(&self, desk: &dyn Desk, task: &Task) -> Result {
        match patiently(|| self.try_once(desk, task)).await {
            Err(error) if error.is_unwanted() => Ok(()),
            done => done,
        }
    }

    async fn try_once(&self, desk: &dyn Desk, task: &Task) -> Result {
        let (description, link) = (desk.describe(task).await?, Link::default());
        let job = description.session_id.clone();
        let program = self.programs.get(&description.program_id, desk.get_elf(task)).await?;
        let (start, began) = (desk.get_start(task).await?, Instant::now());
        let Some(shard) = task.step.checked_sub(1) else {
            tracing::info!(job, "first pass begun");
            let (threads, is_mock) = (self.settings.threads, self.is_mock);
            let (backend, cancellation) = (self.backend.clone(), link.cancellation.clone());
            let pass = FirstPass {
                description,
                program,
                input: start,
                backend,
                threads,
                is_mock,
                cancellation,
            };
            let plan = while_wanted(desk, task, &link, pass.run(desk, task)).await?;
            tracing::info!(job, seconds = began.elapsed().as_secs_f64(), "first pass done");
            return patiently(|| desk.put_plan(task, &plan)).await;
        };
        tracing::info!(job, shard, "shard begun");
        let proof = while_wanted(desk, task, &link, self.prove(program, start, &link)).await?;
        tracing::info!(job, shard, seconds = began.elapsed().as_secs_f64(), "shard proved");
        patiently(|| desk.put_shard(task, proof.clone())).await
    }

    async fn prove(&self, program: Arc<Program>, checkpoint: Bytes, link: &Link) -> Result<Bytes> {
        let (settings, fraction) = (self.settings, link.fraction.clone());
        let (backend, cancellation) = (self.backend.engine(), link.cancellation.clone());
        let prove = move || {
            let prover = Prover::new(settings)?.on(backend).until(&cancellation);
            let report = |done: f64| _ = fraction.fetch_max(done.to_bits(), Relaxed);
            let checkpoint = Checkpoint::from_bytes(&checkpoint)?;
            prover.prove_checkpoint((program.loaded(), program.key()), &checkpoint, &report)
        };
        blocking(move || match prove() {
            Ok(proof) => Ok(proof.bytes.into()),
            Err(ProveError::Execution(cause)) => Err(Error::private(cause)),
            Err(cause) => Err(Error::failed(cause)),
        })
        .await
    }
}

/// Reports on `work` until it is done, or is no longer wanted.
async fn while_wanted<T>(
    desk: &dyn Desk,
    task: &Task,
    link: &Link,
    work: impl Future<Output = Result<T>>,
) -> Result<T> {
    let report = async {
        loop {
            tokio::time::sleep(REPORT_INTERVAL).await;
            match desk.report(task, f64::from_bits(link.fraction.load(Relaxed))).await {
                Err(error) if error.is_unwanted() => return Err(error),
                _ => {}
            }
        }
    };
    tokio::select! {
        done = work => done,
        unwanted = report => unwanted,
    }
}
