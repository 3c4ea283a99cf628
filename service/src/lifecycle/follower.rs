//! One attempt's way from PENDING to its end.

use std::future::pending;
use std::time::Instant;

use tokio::time::sleep;

use super::verified::verify;
use crate::backend::Backend;
use crate::db::{Request, Session, Success};
use crate::error::{Error, Result, patiently};
use crate::hints;
use crate::service::Service;
use crate::store::Folder;

/// A run that takes the service down with it, as by using up its memory, may do so this often.
const MAX_DEATHS: u64 = 10;

/// An attempt that this instance is to follow.
pub enum Found {
    /// It is PENDING.
    Claimed(Box<Request>),
    /// It is RUNNING, and its session had no owner.
    Adopted(String),
}

impl Found {
    pub fn attempt(&self) -> &str {
        match self {
            Self::Claimed(request) => &request.attempt,
            Self::Adopted(attempt) => attempt,
        }
    }
}

pub async fn follow(service: &Service, backend: &dyn Backend, found: Found) {
    let attempt = found.attempt();
    let followed = async {
        if let Found::Claimed(request) = &found {
            submit(service, backend, request).await?;
        }
        let session = patiently(|| service.db.session(attempt)).await?;
        check_resumable(service, &session)?;
        if let Found::Adopted(_) = found {
            tracing::info!(job = session.request.session_id, "job resumed");
        }
        let relay = async {
            hints::relay(service, &session).await?;
            pending().await
        };
        let success = tokio::select! {
            proved = obtain_proof(service, backend, &session.request) => proved?,
            failed = relay => return failed,
            lost = hold(service, attempt) => return lost,
        };
        patiently(|| service.succeed(attempt, &success)).await
    };
    match followed.await {
        Ok(()) => {}
        Err(error) if error.is_transient() => {
            tracing::warn!(%error, "could not submit a job, which stays PENDING for a while");
        }
        Err(error) => {
            if !error.is_unwanted() {
                let _ = patiently(|| service.fail(attempt, &error)).await;
            }
            // It may instead have passed to another instance, which needs the backend's work.
            if service.db.session(attempt).await.is_err_and(|error| error.is_unwanted()) {
                // Hints may have been stored since the end. The trash would take them only later.
                let _ = service.store.delete(&Folder::private(attempt)).await;
                backend.abandon(attempt).await;
            }
        }
    }
}

/// Hands `request` to the backend, and records the session before anything relies on it.
async fn submit(service: &Service, backend: &dyn Backend, request: &Request) -> Result {
    let attend = async {
        loop {
            sleep(service.options.times.stuck_timeout / 3).await;
            // If this fails for long the request is submitted again, which does no harm.
            let _ = service.db.attend(&request.attempt).await;
        }
    };
    tokio::select! {
        submitted = backend.submit(request) => submitted?,
        () = attend => {}
    }
    let name = service.options.backend.name();
    if !patiently(|| service.db.open_session(request, name, service.lease())).await? {
        return Err(Error::unwanted());
    }
    tracing::info!(job = request.session_id, "job running");
    Ok(())
}

fn check_resumable(service: &Service, session: &Session) -> Result {
    let backend = service.options.backend;
    if session.backend != backend.name() {
        return Err(Error::failed(format!(
            "the service changed its backend from {} to {}; submit the job again",
            session.backend,
            backend.name()
        )));
    }
    if backend.is_in_process() && session.deaths >= MAX_DEATHS {
        return Err(Error::failed(format!(
            "the service died {MAX_DEATHS} times at the same step of this job; \
             if it ran out of memory, lower --max-memory"
        )));
    }
    Ok(())
}

/// Follows the session until its proof has verified. No outage is a verdict on it.
async fn obtain_proof(
    service: &Service,
    backend: &dyn Backend,
    request: &Request,
) -> Result<Success> {
    loop {
        let tried =
            async { verify(service, backend, request, backend.follow(request).await?).await };
        match tried.await {
            Err(error) if error.is_transient() => {
                tracing::warn!(job = request.session_id, %error, "will poll again");
            }
            ended => return ended,
        }
        sleep(service.poll_interval()).await;
    }
}

/// Keeps the lease, and fails once the session has ended or has passed to another instance.
async fn hold(service: &Service, attempt: &str) -> Result {
    let (owner, lease) = service.lease();
    let mut renewed = Instant::now();
    loop {
        sleep(service.poll_interval().min(lease / 3)).await;
        if patiently(|| service.db.session(attempt)).await?.owner != owner {
            return Err(Error::unwanted());
        }
        if renewed.elapsed() >= lease / 4 && service.db.renew(attempt, (owner, lease)).await.is_ok()
        {
            renewed = Instant::now();
        }
    }
}
