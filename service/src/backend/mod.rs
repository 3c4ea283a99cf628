//! What makes a job's proof.

mod cluster;
mod local;
mod network;

use std::sync::Arc;

use zk_service_api::cluster::Task;

use self::cluster::Cluster;
use self::local::Local;
use self::network::Network;
use crate::db::{Database, Request};
use crate::error::Result;
use crate::options::BackendKind;
use crate::service::Service;

/// Any call may be repeated, by another instance too. An error that is not transient fails the job.
#[tonic::async_trait]
pub trait Backend: Send + Sync {
    /// Hands it a request, before that has a session.
    async fn submit(&self, _request: &Request) -> Result {
        Ok(())
    }

    /// Goes on from wherever the session is until the proof is stored, and returns its parts.
    async fn follow(&self, request: &Request) -> Result<Vec<String>>;

    /// Whether following again replaces a part of the proof that the store has `lost`. By default
    /// it does if that was the proof of a shard, whose task is then to be done again.
    async fn replace(&self, db: &Database, attempt: &str, lost: &str) -> Result<bool> {
        db.forget_proof(attempt, lost).await
    }

    /// Tells it, if that is possible, that an attempt has ended without it.
    async fn abandon(&self, _attempt: &str) {}
}

pub async fn start(service: &Arc<Service>) -> Result<Arc<dyn Backend>> {
    Ok(match (service.options.upstream()?, service.options.backend) {
        (Some(upstream), _) => Arc::new(Network::new(service, &upstream)?),
        (None, BackendKind::Cluster) => Arc::new(Cluster::connect(service).await?),
        (None, _) => Arc::new(Local::new(service)?),
    })
}

/// Where a session of [tasks](crate::tasks) is.
enum Remaining {
    /// These can be done now, in any order.
    Tasks(Vec<Task>),
    /// All are done, and these are the parts of the proof.
    Proof(Vec<String>),
}

impl Remaining {
    async fn of(service: &Service, attempt: &str) -> Result<Self> {
        let task = |step| Task { attempt: attempt.to_owned(), step };
        let Some(statement) = service.db.session(attempt).await?.statement else {
            return Ok(Self::Tasks(vec![task(0)]));
        };
        let (mut tasks, mut parts) = (Vec::new(), vec![statement]);
        for shard in service.db.shards(attempt).await? {
            match shard.proof {
                Some(part) => parts.push(part),
                None => tasks.push(task(shard.step)),
            }
        }
        Ok(if tasks.is_empty() { Self::Proof(parts) } else { Self::Tasks(tasks) })
    }
}
