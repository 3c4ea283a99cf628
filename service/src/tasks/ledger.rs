//! The service's side of the [`Desk`]: it takes no result on trust.

use std::io::Read;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::stream::BoxStream;
use uuid::Uuid;
use zk_sdk::{Key, proof_stream};
use zk_service_api::cluster::{Description, HintsMessage, HintsMode, Plan, Task};
use zk_verifier::{claimed_statement, verify_one_shard};

use super::Desk;
use crate::db::{Request, Session};
use crate::error::{Error, Result, blocking};
use crate::hints;
use crate::options::BackendKind;
use crate::service::{Service, least};
use crate::store::{Folder, is_hash};

/// A task that is yet to be done.
enum Wanted {
    FirstPass,
    Shard { statement: String, checkpoint: String },
}

impl Service {
    async fn wanted(&self, task: &Task) -> Result<(Request, Wanted)> {
        Uuid::try_parse(&task.attempt).map_err(|_| Error::unwanted())?;
        let Session { request, statement, .. } = self.db.session(&task.attempt).await?;
        let wanted = match statement {
            None => (task.step == 0).then_some(Wanted::FirstPass),
            Some(statement) => (self.db.shard(task).await?)
                .filter(|shard| shard.proof.is_none())
                .map(|shard| Wanted::Shard { statement, checkpoint: shard.checkpoint }),
        };
        Ok((request, wanted.ok_or_else(Error::unwanted)?))
    }

    async fn first_pass(&self, task: &Task) -> Result<Request> {
        match self.wanted(task).await? {
            (request, Wanted::FirstPass) => Ok(request),
            _ => Err(Error::invalid("the task is no first pass")),
        }
    }
}

#[tonic::async_trait]
impl Desk for Arc<Service> {
    async fn describe(&self, task: &Task) -> Result<Description> {
        let (Request { session_id, program_id, spec, .. }, wanted) = self.wanted(task).await?;
        let limits = &self.options.limits;
        let mut description = Description {
            session_id,
            program_id,
            max_cycles: self.max_cycles(&spec),
            shard_cycles: least(spec.shard_cycles, limits.shard_cycles),
            max_memory: least(spec.max_memory, limits.max_memory),
            no_fuse: spec.no_fuse,
            hints_timeout_ms: self.options.times.hints_timeout.as_millis() as u64,
            ..Description::default()
        };
        if let Wanted::Shard { .. } = wanted {
            return Ok(description);
        }
        if spec.hints.is_some() || self.relayed_uri(&spec).is_some() {
            description.set_hints(HintsMode::Streamed);
        } else if let Some(uri) = spec.hints_uri {
            let rule = hints::rule_for(&self.options.access.allow_hints, &uri)?;
            (description.hints_rule, description.hints_uri) = (rule.to_string(), uri);
            description.set_hints(HintsMode::Opened);
        }
        Ok(description)
    }

    async fn report(&self, task: &Task, fraction: f64) -> Result {
        self.wanted(task).await?;
        if fraction > 0.0 { self.db.advance_shard(task, fraction).await } else { Ok(()) }
    }

    async fn get_elf(&self, task: &Task) -> Result<Bytes> {
        self.elf(&self.wanted(task).await?.0.program_id).await
    }

    async fn get_start(&self, task: &Task) -> Result<Bytes> {
        match self.wanted(task).await? {
            (request, Wanted::FirstPass) => self.input(&task.attempt, &request.spec).await,
            (_, Wanted::Shard { checkpoint, .. }) => {
                self.store.get(&Folder::private(&task.attempt), &checkpoint).await
            }
        }
    }

    async fn stream_hints(&self, task: &Task) -> Result<BoxStream<'static, Result<HintsMessage>>> {
        Ok(hints::broadcast(self.clone(), self.first_pass(task).await?))
    }

    async fn put_checkpoint(&self, task: &Task, checkpoint: Bytes) -> Result<String> {
        self.first_pass(task).await?;
        let folder = Folder::private(&task.attempt);
        let part = self.store.put(&folder, checkpoint).await?;
        // If the job ended meanwhile, its folder may have been deleted before this was in it.
        if self.db.session(&task.attempt).await.is_err_and(|error| error.is_unwanted()) {
            self.store.delete(&folder).await?;
        }
        Ok(part)
    }

    async fn put_plan(&self, task: &Task, plan: &Plan) -> Result {
        let request = self.first_pass(task).await?;
        let is_mock = self.options.backend == BackendKind::Mock;
        if !is_mock && !is_plan_of(plan, &request.program_id, self.max_cycles(&request.spec)) {
            return Err(Error::invalid("the first pass gave no plan of this job"));
        }
        let part = self.store.put(&Folder::proofs(&task.attempt), plan.statement.clone()).await?;
        if self.db.plan(&task.attempt, &part, &plan.shards).await? {
            tracing::info!(job = request.session_id, shards = plan.shards.len(), "job planned");
            self.advanced.ring();
        }
        Ok(())
    }

    async fn put_shard(&self, task: &Task, proof: Bytes) -> Result {
        let (request, Wanted::Shard { statement, .. }) = self.wanted(task).await? else {
            return Err(Error::invalid("the task is no shard's"));
        };
        let (job, shard, folder) =
            (request.session_id, task.step - 1, Folder::proofs(&task.attempt));
        let program = self.program(&request.program_id).await?;
        let (statement, frame) = (self.store.get(&folder, &statement).await?, proof.clone());
        let checked = blocking(move || check_shard(program.key(), &statement, shard, &frame));
        checked.await.inspect_err(|error| {
            tracing::warn!(job, shard, %error, "shard rejected");
            self.metrics.rejected_shards.inc();
        })?;
        if self.db.finish_shard(task, &self.store.put(&folder, proof).await?).await? {
            tracing::info!(job, shard, "shard stored");
            self.metrics.proved_shards.inc();
            self.advanced.ring();
        }
        Ok(())
    }

    async fn give_up(&self, task: &Task, error: &Error) -> Result {
        self.wanted(task).await?;
        self.fail(&task.attempt, error).await
    }
}

/// Whether `plan` agrees with itself and with its job. Only the whole proof can show that it is true.
fn is_plan_of(Plan { statement: start, shards }: &Plan, program_id: &str, max_cycles: u64) -> bool {
    claimed_statement(start).is_ok_and(|statement| {
        statement.file_start() == *start
            && statement.program_id.to_string() == program_id
            && statement.shards as usize == shards.len()
            && statement.cycles == shards.iter().map(|shard| u64::from(shard.cycles)).sum::<u64>()
            && (1..=max_cycles).contains(&statement.cycles)
            && shards.iter().all(|shard| is_hash(&shard.checkpoint))
    })
}

/// Fails unless `frame` is exactly a proof of the shard `index` of the proof that `start` begins.
fn check_shard(key: &Key, start: &[u8], index: u32, frame: &[u8]) -> Result {
    let refuse = |cause: &dyn std::fmt::Display| {
        Error::invalid(format!("the proof of shard {index} does not verify: {cause}"))
    };
    // The verifier skips the frames before it, so empty ones stand in for them.
    let empty_frames = std::io::repeat(0).take(4 * u64::from(index));
    let mut rest = frame;
    let proof = start.chain(empty_frames).chain(&mut rest);
    let verdict = proof_stream::check(proof, |read| verify_one_shard(key, read, index));
    verdict.map_err(|cause| refuse(&cause))?.map_err(|cause| refuse(&cause))?;
    if rest.is_empty() { Ok(()) } else { Err(refuse(&"more follows it")) }
}
