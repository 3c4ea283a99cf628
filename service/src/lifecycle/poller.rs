//! The rounds that every instance makes over all jobs.

use humantime::format_duration;

use crate::error::{Error, Result};
use crate::service::Service;

/// Queues stuck jobs again, and fails those that are past hope.
pub async fn recover(service: &Service) {
    loop {
        if let Err(error) = recover_once(service).await {
            tracing::warn!(%error, "could not look for stuck jobs");
        }
        tokio::time::sleep(service.poll_interval()).await;
    }
}

async fn recover_once(service: &Service) -> Result {
    let times = &service.options.times;
    for (attempt, retries) in service.db.stuck(times.stuck_timeout).await? {
        if retries >= times.max_retries.into() {
            let error = format!("the backend did not take the job in {} tries", retries + 1);
            service.fail(&attempt, &Error::failed(error)).await?;
        } else if service.db.requeue(&attempt, retries).await? {
            tracing::warn!(retry = retries + 1, "a stuck job was queued again");
            service.metrics.requeued.inc();
            service.queued.ring();
        }
    }
    for attempt in service.db.overdue(times.job_timeout).await? {
        let time = format_duration(times.job_timeout);
        let error = format!("the job did not end within the service's --job-timeout of {time}");
        service.fail(&attempt, &Error::failed(error)).await?;
    }
    Ok(())
}

/// Deletes the private bytes of jobs that have ended, and all of those past their retention.
pub async fn sweep(service: &Service) {
    let mut discarded = service.discarded.listen();
    loop {
        if let Err(error) = sweep_once(service).await {
            tracing::warn!(%error, "could not delete what is no longer kept");
        }
        discarded.wait(service.poll_interval()).await;
    }
}

async fn sweep_once(service: &Service) -> Result {
    service.db.forget_expired(service.options.times.retention).await?;
    let mut outcome = Ok(());
    for trash in service.db.trash().await? {
        // A folder that cannot be deleted must not keep the others.
        match service.store.delete(&trash.folder).await {
            Ok(()) => service.db.emptied(&trash).await?,
            failed => outcome = failed,
        }
    }
    outcome
}
