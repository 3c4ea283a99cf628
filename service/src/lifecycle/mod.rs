//! What moves a job from CREATED to its end.
//!
//! The [`dispatcher`] takes jobs from the outbox, and sessions that have no owner. Each then has a
//! [`follower`], which sees the backend through and has the proof [`verified`]. The [`poller`] finds
//! what is stuck or overdue, and deletes what is no longer kept.

mod dispatcher;
mod follower;
mod poller;
mod verified;

use std::sync::Arc;

use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::backend::Backend;
use crate::service::Service;

/// Works until `stop`. Whatever is then under way can be taken up from the database.
pub async fn run(service: &Arc<Service>, backend: Arc<dyn Backend>, stop: &CancellationToken) {
    let followers = TaskTracker::new();
    let work = async {
        tokio::join!(
            dispatcher::run(service, &backend, &followers, stop),
            poller::recover(service),
            poller::sweep(service),
        )
    };
    stop.run_until_cancelled(work).await;
    followers.close();
    followers.wait().await;
}
