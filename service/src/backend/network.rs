//! The backend `network`, which forwards a job to another service. The attempt's id is its session
//! id there, so forwarding it twice gives one job.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::TryFutureExt;
use tonic::{Code, Status};
use zk_service_api::v1::{Job, JobSpec, JobStatus};
use zk_service_api::{Client, Target, is_transient};

use super::Backend;
use crate::db::{Database, Request, Spec};
use crate::error::{Error, Result, patiently};
use crate::hints;
use crate::service::{Service, least};
use crate::store::Folder;

/// How long an upstream service may be out of reach when its job is to be cancelled.
const CANCEL_PATIENCE: Duration = Duration::from_secs(15 * 60);

pub struct Network {
    service: Arc<Service>,
    upstream: Client,
}

impl Network {
    pub fn new(service: &Arc<Service>, upstream: &Target) -> Result<Self> {
        let upstream = Client::new(upstream.connect().map_err(Error::failed)?);
        Ok(Self { service: service.clone(), upstream })
    }

    async fn download(&self, attempt: &str) -> Result<Vec<String>> {
        let mut pieces = self.upstream.clone().proof(attempt.into()).await.map_err(outage)?;
        let (folder, mut parts) = (Folder::proofs(attempt), Vec::new());
        while let Some(piece) = pieces.message().await.map_err(outage)? {
            if !piece.receipt.is_empty() {
                parts.push(self.service.store.put(&folder, piece.receipt).await?);
            }
        }
        if parts.is_empty() {
            return Err(Error::transient("the upstream service gave no receipt"));
        }
        Ok(parts)
    }
}

#[tonic::async_trait]
impl Backend for Network {
    async fn submit(&self, Request { attempt, program_id, spec, .. }: &Request) -> Result {
        let (service, limits) = (&self.service, &self.service.options.limits);
        let elf = service.elf(program_id).await?;
        self.upstream.clone().register(program_id.clone(), elf).await.map_err(refusal)?;
        let input = service.input(attempt, spec).await?;
        let hints = match &spec.hints {
            Some(parts) => hints::whole_upload(service, &Folder::private(attempt), parts).await?,
            None => Bytes::new(),
        };
        let Spec { max_cycles, no_fuse, stream_hints, .. } = *spec;
        let spec = JobSpec {
            session_id: attempt.clone(),
            program_id: program_id.clone(),
            shard_cycles: least(spec.shard_cycles, limits.shard_cycles),
            max_memory: least(spec.max_memory, limits.max_memory),
            hints_uri: spec.hints_uri.clone().unwrap_or_default(),
            max_cycles,
            no_fuse,
            stream_hints,
            ..JobSpec::default()
        };
        self.upstream.clone().prove(spec, input, hints).await.map(drop).map_err(refusal)
    }

    async fn follow(&self, Request { attempt, .. }: &Request) -> Result<Vec<String>> {
        let mut last = Job::default();
        loop {
            let job = self.upstream.clone().job(attempt.clone()).await;
            let job = job.map_err(|status| match status.code() {
                Code::NotFound => Error::failed("the upstream service no longer knows the job"),
                _ => outage(status),
            })?;
            match job.status() {
                JobStatus::Succeeded => return self.download(attempt).await,
                JobStatus::Failed => return Err(Error::private(job.error)),
                _ if job != last => self.service.db.mirror_progress(attempt, &job).await?,
                _ => {}
            }
            last = job;
            tokio::time::sleep(self.service.poll_interval()).await;
        }
    }

    async fn replace(&self, _db: &Database, _attempt: &str, _lost: &str) -> Result<bool> {
        Ok(true)
    }

    async fn abandon(&self, attempt: &str) {
        let cancel = || self.upstream.clone().cancel(attempt.into()).map_err(Error::from);
        let _ = tokio::time::timeout(CANCEL_PATIENCE, patiently(cancel)).await;
    }
}

fn outage(status: Status) -> Error {
    Error::transient(format!("the upstream service is unavailable: {}", status.message()))
}

/// A full queue empties in time.
fn refusal(status: Status) -> Error {
    if is_transient(&status) || status.code() == Code::ResourceExhausted {
        return outage(status);
    }
    Error::failed(format!("the upstream service refused the job: {}", status.message()))
}
