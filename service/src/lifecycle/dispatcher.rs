//! The outbox's processor: whenever there is room, it finds the next job to follow.

use std::collections::HashMap;
use std::sync::Arc;

use tokio::sync::Semaphore;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::follower::{Found, follow};
use crate::backend::Backend;
use crate::error::Result;
use crate::service::Service;

/// The follower of each attempt that has one here.
type Following = HashMap<String, JoinHandle<()>>;

pub async fn run(
    service: &Arc<Service>,
    backend: &Arc<dyn Backend>,
    followers: &TaskTracker,
    stop: &CancellationToken,
) {
    let places = Arc::new(Semaphore::new(service.options.max_running()));
    let (mut queued, mut following) = (service.queued.listen(), Following::new());
    while let Ok(place) = places.clone().acquire_owned().await {
        following.retain(|_, follower| !follower.is_finished());
        let found = find(service, &following).await;
        let found = found.inspect_err(|error| tracing::warn!(%error, "could not look for jobs"));
        let Ok(Some(found)) = found else {
            queued.wait(service.poll_interval()).await;
            continue;
        };
        let attempt = found.attempt().to_owned();
        let (service, backend, stop) = (service.clone(), backend.clone(), stop.clone());
        let follower = followers.spawn(async move {
            stop.run_until_cancelled(follow(&service, &*backend, found)).await;
            drop(place);
        });
        following.insert(attempt, follower);
    }
}

/// Work that was begun comes first.
async fn find(service: &Service, following: &Following) -> Result<Option<Found>> {
    for attempt in service.db.orphans().await? {
        // After an outage of the database, even a session that is being followed looks orphaned.
        if !following.contains_key(&attempt) && service.db.adopt(&attempt, service.lease()).await? {
            return Ok(Some(Found::Adopted(attempt)));
        }
    }
    for attempt in service.db.outbox().await? {
        match service.db.claim(&attempt, &service.instance).await? {
            Some(request) => return Ok(Some(Found::Claimed(request.into()))),
            None => tracing::debug!("skipped an entry of the outbox that was claimed already"),
        }
    }
    Ok(None)
}
