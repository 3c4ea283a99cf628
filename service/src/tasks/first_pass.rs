//! The first pass: executing a run, with its hints, and cutting it into checkpoints.
//!
//! A checkpoint holds the advice that its shard consumes, so no later task needs the hints.

use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use tokio::sync::mpsc;
use zk_sdk::hints::{ExecutorSink, HintsProcessor, HintsStream};
use zk_sdk::{Backend, Cancellation, Expected, Input, Program};
use zk_service_api::cluster::{Description, HintsMode, Plan, PlannedShard, Task};

use super::Desk;
use crate::error::{Error, Result, blocking, patiently};
use crate::hints::{self, Rule};

pub struct FirstPass {
    pub description: Description,
    pub program: Arc<Program>,
    pub input: Bytes,
    /// Shards are cut to fit it.
    pub backend: Backend,
    pub threads: Option<usize>,
    pub is_mock: bool,
    pub cancellation: Cancellation,
}

impl FirstPass {
    /// Stores each checkpoint as it is cut, and returns the plan that names them.
    pub async fn run(self, desk: &dyn Desk, task: &Task) -> Result<Plan> {
        let Description { hints_rule, hints_uri, hints_timeout_ms, .. } = &self.description;
        let (hints, feeding) = match self.description.hints() {
            HintsMode::None => (None, None),
            HintsMode::Opened => {
                let stream = Rule::parse(hints_rule).map_err(Error::failed)?.open(hints_uri)?;
                (Some((stream, Duration::from_millis(*hints_timeout_ms))), None)
            }
            HintsMode::Streamed => {
                let (stream, feeding) = hints::receive(desk.stream_hints(task).await?);
                // The service watches the producer, and ends the job if that stalls.
                (Some((stream, Duration::MAX)), Some(feeding))
            }
        };
        let fed = async {
            if let Some(feeding) = feeding {
                feeding.await?;
            }
            pending().await
        };

        let (sender, mut checkpoints) = mpsc::channel::<(Bytes, u32)>(1);
        let store = async move {
            let mut shards = Vec::new();
            while let Some((bytes, cycles)) = checkpoints.recv().await {
                let checkpoint = patiently(|| desk.put_checkpoint(task, bytes.clone())).await?;
                shards.push(PlannedShard { checkpoint, cycles });
            }
            Ok(shards)
        };
        let planned = async {
            let (statement, shards) =
                tokio::try_join!(blocking(move || self.cut(hints, &sender)), store)?;
            Ok(Plan { statement, shards })
        };
        // When the messages break off the guest's stream does too, which is no fault of the job's.
        tokio::select! {
            broken = fed => broken,
            plan = planned => plan,
        }
    }

    /// Sends each checkpoint and its cycles, and returns the start of the proof.
    fn cut(
        self,
        hints: Option<(HintsStream, Duration)>,
        checkpoints: &mpsc::Sender<(Bytes, u32)>,
    ) -> Result<Bytes> {
        let Description { max_cycles, shard_cycles, max_memory, no_fuse, .. } = self.description;
        let input = Input::from(Vec::from(self.input));
        let run = self.program.run(&input).backend(&self.backend);
        let run = run.expect(Expected::anything()).on_log(|_, _| {});
        let mut run = run.max_cycles(max_cycles).fuse(!no_fuse).cancel_with(&self.cancellation);
        if shard_cycles > 0 {
            run = run.shard_cycles(shard_cycles);
        }
        if max_memory > 0 {
            run = run.max_memory(max_memory);
        }
        if let Some((stream, timeout)) = hints {
            let processor = HintsProcessor::builder(ExecutorSink::new()).timeout(timeout);
            let processor = processor.threads(self.threads.unwrap_or(0)).build();
            run = run.hints(processor.map_err(Error::failed)?, stream);
        }
        let plan = run.plan().map_err(|cause| match cause {
            zk_sdk::Error::Guest(_) | zk_sdk::Error::Hints(_) => Error::private(cause),
            cause => Error::failed(cause),
        })?;
        let plan = plan.engine();
        if self.is_mock {
            return Ok(plan.statement().mock_proof().into());
        }
        for checkpoint in plan.checkpoints() {
            let sent = checkpoints.blocking_send((checkpoint.to_bytes().into(), checkpoint.cycles));
            sent.map_err(|_| Error::unwanted())?;
        }
        Ok(plan.statement().file_start().into())
    }
}
