//! What the parts of a serving process share.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use tonic::Code;
use zk_sdk::Program;
use zk_sdk::escape::escape;

use crate::bell::Bell;
use crate::db::{Database, Spec, Success};
use crate::error::{Error, Result};
use crate::metrics::Metrics;
use crate::options::{BackendKind, ServeOptions};
use crate::programs::Programs;
use crate::store::{Folder, Store};

/// How much of a job's error is kept.
const MAX_ERROR_BYTES: usize = 16 << 10;

pub struct Service {
    pub options: ServeOptions,
    /// Random, and kept in the data folder.
    pub instance: String,
    pub db: Database,
    pub store: Store,
    pub programs: Arc<Programs>,
    pub metrics: Metrics,
    /// Rung when the outbox has a new entry.
    pub queued: Bell,
    /// Rung when a first pass, a shard or a batch of hints is stored.
    pub advanced: Bell,
    /// Rung when the trash has a new entry.
    pub discarded: Bell,
}

impl Service {
    /// This instance, and how long it holds a session without a sign of life.
    pub fn lease(&self) -> (&str, Duration) {
        (&self.instance, self.options.times.stuck_timeout)
    }

    pub fn poll_interval(&self) -> Duration {
        self.options.times.poll_interval
    }

    /// The most instructions that a job may execute.
    pub fn max_cycles(&self, spec: &Spec) -> u64 {
        least(spec.max_cycles, Some(self.options.limits.max_cycles))
    }

    /// The stream that this service itself reads for a job, if any.
    pub fn relayed_uri<'a>(&self, spec: &'a Spec) -> Option<&'a str> {
        let backend = self.options.backend;
        let relays =
            backend.is_in_process() || backend == BackendKind::Cluster && spec.stream_hints;
        spec.hints_uri.as_deref().filter(|_| relays)
    }

    pub async fn elf(&self, program_id: &str) -> Result<Bytes> {
        let stored = self.db.elf(program_id).await?.ok_or_else(|| unregistered(program_id))?;
        self.store.get(&Folder::programs(), &stored.part).await
    }

    pub async fn program(&self, program_id: &str) -> Result<Arc<Program>> {
        self.programs.get(program_id, self.elf(program_id)).await
    }

    /// The private input of an attempt.
    pub async fn input(&self, attempt: &str, spec: &Spec) -> Result<Bytes> {
        match &spec.input {
            Some(part) => self.store.get(&Folder::private(attempt), part).await,
            None => Ok(Bytes::new()),
        }
    }

    /// Makes `attempt` succeed, unless it has ended.
    pub async fn succeed(&self, attempt: &str, success: &Success) -> Result {
        if let Some(ended) = self.db.end(attempt, Ok(success)).await? {
            let (cycles, seconds) = (success.statement.cycles, ended.time.as_secs_f64());
            tracing::info!(job = ended.session_id, cycles, seconds, "job succeeded");
            self.metrics.succeeded.inc();
            self.metrics.proved_cycles.inc_by(cycles);
            self.metrics.job_seconds.observe(seconds);
            self.discarded.ring();
        }
        Ok(())
    }

    /// Makes `attempt` fail, unless it has ended.
    pub async fn fail(&self, attempt: &str, error: &Error) -> Result {
        let mut reason = escape(error.for_caller());
        reason.truncate(reason.floor_char_boundary(MAX_ERROR_BYTES));
        if let Some(ended) = self.db.end(attempt, Err(&reason)).await? {
            tracing::warn!(job = ended.session_id, %error, "job failed");
            self.metrics.failed.inc();
            self.discarded.ring();
        }
        Ok(())
    }
}

/// The tighter of a job's limit and the operator's. With neither it is 0.
pub fn least(job: u64, operator: Option<u64>) -> u64 {
    Some(job).filter(|&limit| limit > 0).into_iter().chain(operator).min().unwrap_or(0)
}

pub fn unregistered(program_id: &str) -> Error {
    Error::new(Code::NotFound, format!("the program {program_id} is not registered"))
}
