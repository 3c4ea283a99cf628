//! Why something was not done, and whether to try again.

use std::fmt::{self, Display};
use std::time::Duration;

use tonic::{Code, Status};
use zk_sdk::escape::escape;
use zk_service_api::{causes, is_transient};

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// Its `Display` is safe to log.
#[derive(Debug)]
pub struct Error {
    code: Code,
    message: String,
    /// Whether the message can quote a guest or its hints, and so the private input.
    is_private: bool,
}

impl Error {
    pub fn new(code: Code, message: impl Display) -> Self {
        Self { code, message: message.to_string(), is_private: false }
    }

    /// Something that was sent is wrong.
    pub fn invalid(message: impl Display) -> Self {
        Self::new(Code::InvalidArgument, message)
    }

    /// It cannot be done, now or later.
    pub fn failed(message: impl Display) -> Self {
        Self::new(Code::FailedPrecondition, message)
    }

    /// As [`Self::failed`], in words that are only for the job's caller.
    pub fn private(message: impl Display) -> Self {
        Self { is_private: true, ..Self::failed(message) }
    }

    /// It may be done later. This says nothing about a job.
    pub fn transient(message: impl Display) -> Self {
        Self::new(Code::Unavailable, message)
    }

    /// For `map_err`: `what`, such as the database, is out of reach for now.
    pub fn outage<E: std::error::Error>(what: &str) -> impl Fn(E) -> Self {
        move |cause| Self::transient(format!("{what} is unavailable: {}", causes(&cause)))
    }

    /// The task is done already, or its job has ended.
    pub fn unwanted() -> Self {
        Self::new(Code::Aborted, "the task is no longer wanted")
    }

    pub fn code(&self) -> Code {
        self.code
    }

    pub fn is_transient(&self) -> bool {
        self.code == Code::Unavailable
    }

    pub fn is_unwanted(&self) -> bool {
        self.code == Code::Aborted
    }

    /// All that the job's caller is told.
    pub fn for_caller(&self) -> &str {
        &self.message
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_private {
            true => f.write_str("the run failed; only its caller is told why"),
            false => f.write_str(&escape(&self.message)),
        }
    }
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        Self::new(error.code, error.message)
    }
}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        let code = if is_transient(&status) { Code::Unavailable } else { status.code() };
        Self::new(code, status.message())
    }
}

impl From<sqlx::Error> for Error {
    fn from(cause: sqlx::Error) -> Self {
        Self::outage("the database")(cause)
    }
}

/// Repeats `attempt` for as long as its errors are transient.
pub async fn patiently<T, F: Future<Output = Result<T>>>(attempt: impl Fn() -> F) -> Result<T> {
    let mut pause = FIRST_PAUSE;
    loop {
        match attempt().await {
            Err(error) if error.is_transient() => tracing::warn!(%error, "will try again"),
            result => return result,
        }
        tokio::time::sleep(pause).await;
        pause = LONGEST_PAUSE.min(2 * pause);
    }
}

/// Runs `work` on a thread that may block. A panic there is an error here.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let done = tokio::task::spawn_blocking(work).await;
    done.unwrap_or_else(|cause| match cause.is_panic() {
        true => Err(Error::failed(format!("this is a bug in zk-service: {cause}"))),
        false => Err(Error::transient("the service is stopping")),
    })
}
