//! A service, and blocking calls of it.

use std::error::Error as _;
use std::fmt;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use tokio::runtime::{self, Runtime};
use zk_service_api::{Client, Code, Status, Target, causes, is_transient};

use super::Job;
use crate::escape::escape;
use crate::{Cancellation, Error, Program};

const DEFAULT_PATIENCE: Duration = Duration::from_secs(300);
/// How often a waiting call looks at its cancellation.
const GLANCE: Duration = Duration::from_millis(50);
const RETRY_PAUSE: Duration = Duration::from_millis(500);

/// A `zk-service`. Clones share one connection, which is made when it is first needed.
#[derive(Clone)]
pub struct Remote {
    url: String,
    patience: Duration,
    client: Client,
    thread: Arc<Thread>,
}

/// The options of a [`Remote`].
#[must_use]
pub struct Builder {
    target: Target,
    patience: Duration,
}

/// What runs the calls. It is never waited for, so a caller may be in a runtime of its own.
struct Thread(Option<Runtime>);

impl Builder {
    /// The token that the service wants.
    pub fn token(mut self, token: impl Into<String>) -> Self {
        self.target.token = Some(token.into());
        self
    }

    /// The certificates to trust for `https://`, in PEM. By default, the system's.
    pub fn tls_ca(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.target.authority = Some(pem.into());
        self
    }

    /// Whether `http://` may name another machine, so that the input and the token travel there
    /// unencrypted. By default it may not.
    pub fn allow_plaintext(mut self, allow: bool) -> Self {
        self.target.allow_plaintext = allow;
        self
    }

    /// How long a service that had answered may be out of reach before a call gives up. By default,
    /// five minutes.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Fails if the URL or an option is wrong. It does not connect.
    pub fn build(self) -> Result<Remote, Error> {
        let Self { target, patience } = self;
        let runtime = runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
        let runtime =
            runtime.map_err(|it| Error::Remote(format!("could not start a thread: {it}")));
        let thread = Thread(Some(runtime?));
        let connection = {
            let _entered = thread.runtime().enter();
            target.connect().map_err(Error::Remote)?
        };
        let (client, thread) = (Client::new(connection), Arc::new(thread));
        Ok(Remote { url: target.url, patience, client, thread })
    }
}

impl Remote {
    /// Starts describing the service at `http://HOST:PORT` or `https://HOST:PORT`.
    pub fn builder(url: impl Into<String>) -> Builder {
        let target = Target { url: url.into(), ..Target::default() };
        Builder { target, patience: DEFAULT_PATIENCE }
    }

    /// Finds a job of `program` that was submitted earlier, with no need of its input. Its proof
    /// must state exit code 0, unless [`Job::expect`] says otherwise.
    pub fn job<'a>(&self, program: &'a Program, session_id: &str) -> Result<Job<'a>, Error> {
        let found = self.call(&Cancellation::new(), self.client().job(session_id.into()))?;
        let found = found.map_err(|status| self.explain(&status))?;
        Ok(Job::new(self.clone(), program, found.session_id))
    }

    pub(super) fn client(&self) -> Client {
        self.client.clone()
    }

    /// Waits for `call`, unless `cancellation` ends it.
    pub(super) fn call<T: Send + 'static>(
        &self,
        cancellation: &Cancellation,
        call: impl Future<Output = T> + Send + 'static,
    ) -> Result<T, Error> {
        let (sender, answer) = mpsc::channel();
        let task = self.thread.runtime().spawn(async move { sender.send(call.await).is_ok() });
        while !cancellation.is_cancelled() {
            match answer.recv_timeout(GLANCE) {
                Ok(answer) => return Ok(answer),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::Remote("a call of the service panicked".into()));
                }
            }
        }
        task.abort();
        Err(Error::Cancelled)
    }

    pub(super) fn pause(&self, cancellation: &Cancellation, time: Duration) -> Result<(), Error> {
        self.call(cancellation, async move { tokio::time::sleep(time).await })
    }

    /// Repeats `attempt` while the service is out of reach, for as long as the patience lasts.
    pub(super) fn patiently<T>(
        &self,
        cancellation: &Cancellation,
        mut attempt: impl FnMut() -> Result<Result<T, Status>, Error>,
    ) -> Result<T, Error> {
        let mut first_failure = None;
        loop {
            let status = match attempt()? {
                Ok(answer) => return Ok(answer),
                Err(status) => status,
            };
            let waited = first_failure.get_or_insert_with(Instant::now).elapsed();
            if !is_transient(&status) || waited >= self.patience {
                return Err(self.explain(&status));
            }
            self.pause(cancellation, RETRY_PAUSE)?;
        }
    }

    pub(super) fn explain(&self, status: &Status) -> Error {
        let (url, said) = (&self.url, escape(status.message()));
        let said = status.source().map_or(said, |cause| escape(&causes(cause)));
        Error::Remote(match status.code() {
            Code::Unimplemented => format!("{url} is no zk-service, or one that is too old"),
            _ if is_transient(status) => format!("could not reach the service at {url}: {said}"),
            _ => format!("the service at {url} refused: {said}"),
        })
    }
}

impl fmt::Debug for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Remote({})", self.url)
    }
}

impl Thread {
    fn runtime(&self) -> &Runtime {
        self.0.as_ref().expect("only dropping takes it")
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(Runtime::shutdown_background);
    }
}
