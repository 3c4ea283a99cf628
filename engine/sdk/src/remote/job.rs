//! A job that a service has stored.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, Cursor, Read, Seek, Write};
use std::time::Duration;

use zk_service_api::v1::{self, GetProofResponse, JobStatus};
use zk_service_api::{Bytes, Status, Streaming};

use super::Remote;
use crate::escape::escape;
use crate::plan::Proving;
use crate::{
    Cancellation, Error, Execution, Expected, Program, Progress, Proof, Verified, Verifier,
};

const POLL_INTERVAL: Duration = Duration::from_millis(200);
/// How long a wait that was cancelled tries to cancel its job.
const CANCEL_TIMEOUT: Duration = Duration::from_secs(5);

/// A job that a service has stored. Dropping this leaves it running.
pub struct Job<'a> {
    pub(super) remote: Remote,
    pub(super) program: &'a Program,
    pub(super) session_id: String,
    /// What the run did here, if it was executed here.
    pub(super) execution: Option<Execution>,
    pub(super) expected: Expected,
    pub(super) proving: Proving<'a>,
}

impl<'a> Job<'a> {
    pub(super) fn new(remote: Remote, program: &'a Program, session_id: String) -> Self {
        let (expected, proving) = Default::default();
        let session_id = escape(&session_id);
        Self { remote, program, session_id, execution: None, expected, proving }
    }

    /// The UUID by which it can be [found](Remote::job) again.
    pub fn session_id(&self) -> &str {
        &self.session_id
    }

    /// What its proof must state. By default, what its run expected.
    pub fn expect(self, expected: Expected) -> Self {
        Self { expected, ..self }
    }

    /// Makes it fail, unless it has ended.
    pub fn cancel(&self) -> Result<(), Error> {
        let (remote, never) = (&self.remote, &Cancellation::new());
        let cancel = || remote.call(never, remote.client().cancel(self.session_id.clone()));
        remote.patiently(never, cancel).map(drop)
    }

    /// Waits until it ends, through any restart of the service, and returns its proof. That has
    /// verified against the program's key, and states the result that the run had here.
    ///
    /// If the run's [`Cancellation`] ends the wait, the job is cancelled too.
    pub fn wait(self) -> Result<Proof, Error> {
        let mut bytes = Vec::new();
        self.wait_to(&mut bytes).map(|_| bytes.into())
    }

    /// As [`Self::wait`], through a temporary file, so that memory does not grow with the proof.
    /// Nothing is written to `out` before the whole has verified.
    pub fn wait_to(mut self, mut out: impl Write) -> Result<Verified, Error> {
        let mut file = tempfile::tempfile().map_err(Error::Stream)?;
        let fetched = self.await_success().and_then(|()| {
            self.remote.patiently(&self.proving.cancellation, || self.fetch(&mut file))
        });
        if let Err(Error::Cancelled) = fetched {
            let cancel = self.remote.client().cancel(self.session_id.clone());
            let cancel = async { tokio::time::timeout(CANCEL_TIMEOUT, cancel).await };
            let _ = self.remote.call(&Cancellation::new(), cancel);
        }
        let verified = fetched?;
        let result = (verified.cycles, verified.exit_code, &verified.output);
        if self.execution.is_some_and(|it| (it.cycles, it.exit_code, &it.output) != result) {
            return Err(Error::Remote("the service proved another run than this one".into()));
        }
        self.expected.check(verified.exit_code, verified.output.as_bytes())?;
        let copied = file.rewind().and_then(|()| io::copy(&mut file, &mut out));
        copied.and_then(|_| out.flush()).map(|()| verified).map_err(Error::Stream)
    }

    fn await_success(&mut self) -> Result<(), Error> {
        let Self { remote, session_id, proving: Proving { on_progress, cancellation, .. }, .. } =
            self;
        let mut last: Option<Progress> = None;
        loop {
            let ask = || remote.call(cancellation, remote.client().job(session_id.clone()));
            let job = remote.patiently(cancellation, ask)?;
            if let Some(now) =
                progress(&job).filter(|now| last.is_none_or(|it| it.cycles < now.cycles))
            {
                if last.replace(now).is_none() && now.cycles > 0 {
                    on_progress(Progress { shard: 0, cycles: 0, ..now });
                }
                on_progress(now);
            }
            match job.status() {
                JobStatus::Succeeded => return Ok(()),
                JobStatus::Failed => return Err(Error::JobFailed(escape(&job.error))),
                _ => remote.pause(cancellation, POLL_INTERVAL)?,
            }
        }
    }

    /// Downloads the proof into `file` as the verifier reads it, so a false one is soon cut off.
    fn fetch(&self, file: &mut File) -> Result<Result<Verified, Status>, Error> {
        let (remote, cancellation) = (&self.remote, &self.proving.cancellation);
        file.set_len(0).and_then(|()| file.rewind()).map_err(Error::Stream)?;
        let pieces =
            match remote.call(cancellation, remote.client().proof(self.session_id.clone()))? {
                Ok(pieces) => Some(pieces),
                Err(status) => return Ok(Err(status)),
            };
        let piece = Cursor::default();
        let mut download = Download { remote, cancellation, pieces, piece, file, broken: None };
        let verifier = Verifier::new(self.program.key()).expect(Expected::anything());
        let verdict = verifier.allow_mock(self.proving.mock).verify_reader(&mut download);
        match download.broken {
            _ if cancellation.is_cancelled() => Err(Error::Cancelled),
            Some(status) => Ok(Err(status)),
            None => verdict.map(Ok),
        }
    }
}

impl fmt::Debug for Job<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Job({})", self.session_id)
    }
}

/// There is none before the service has executed the run.
fn progress(job: &v1::Job) -> Option<Progress> {
    let shard = job.proved_shards.min(job.shards.checked_sub(1)?);
    let (shards, cycles, total_cycles) =
        (job.shards, job.proved_cycles.min(job.cycles), job.cycles);
    (total_cycles > 0).then_some(Progress { shard, shards, cycles, total_cycles })
}

/// The pieces of a proof as a reader, which also puts them in `file`.
struct Download<'a> {
    remote: &'a Remote,
    cancellation: &'a Cancellation,
    /// `None` at their end.
    pieces: Option<Streaming<GetProofResponse>>,
    piece: Cursor<Bytes>,
    file: &'a mut File,
    /// Why they ended early, if they did.
    broken: Option<Status>,
}

impl Read for Download<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.piece.fill_buf()?.is_empty()
            && let Some(mut pieces) = self.pieces.take()
        {
            let next = async move { (pieces.message().await, pieces) };
            match self.remote.call(self.cancellation, next).map_err(io::Error::other)? {
                (Ok(Some(next)), rest) => {
                    self.file.write_all(&next.receipt)?;
                    (self.piece, self.pieces) = (Cursor::new(next.receipt), Some(rest));
                }
                (end, _) => self.broken = end.err(),
            }
        }
        self.piece.read(buffer)
    }
}
