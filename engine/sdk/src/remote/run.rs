//! A run on its way to a service.

use std::io::Cursor;

use zk_hints::{cut_into_batches, join_batches};
use zk_prover::{Fuse, Limits};
use zk_service_api::Bytes;
use zk_service_api::v1::JobSpec;

use super::{Job, Remote};
use crate::hints::{ErrorKind, HintsStream};
use crate::{Error, Execution, Proof, Run};

/// A run that a service is to prove. [`Run::remote`] makes one.
#[must_use = "a run does nothing until it is submitted"]
pub struct RemoteRun<'a> {
    run: Run<'a>,
    remote: Remote,
    spec: JobSpec,
    input: Bytes,
    /// The run's own stream, once that has been read.
    hints: Bytes,
    execution: Option<Execution>,
}

impl<'a> Run<'a> {
    /// Has `remote` prove it. The run's options still hold, apart from its backend and threads;
    /// [`Self::mock`] then means that a mock from the service is accepted.
    ///
    /// The guest is first executed here, so that its log and its failures show as they otherwise do,
    /// and so that the proof can be held to the same result. A [stream](Self::hints) is read to its
    /// end and sent along. The service has no custom handlers, so their results must be passed
    /// through, as a [`FileSink`](crate::hints::FileSink) does.
    pub fn remote(self, remote: &Remote) -> RemoteRun<'a> {
        let spec = JobSpec { session_id: uuid::Uuid::new_v4().to_string(), ..JobSpec::default() };
        let (input, hints) = (Bytes::copy_from_slice(&self.start.input), Bytes::new());
        RemoteRun { run: self, remote: remote.clone(), spec, input, hints, execution: None }
    }
}

impl<'a> RemoteRun<'a> {
    /// The UUID that names the job. By default it is random.
    ///
    /// If the service knows the id, that job is taken up, or started again if it had failed. It must
    /// have the same program, input and hints.
    pub fn session_id(mut self, id: impl Into<String>) -> Self {
        self.spec.session_id = id.into();
        self
    }

    /// Takes hints from a stream on the service's side, which its operator must have allowed. The
    /// guest is then not executed here.
    pub fn hints_uri(mut self, uri: impl Into<String>) -> Self {
        self.spec.hints_uri = uri.into();
        self
    }

    /// Whether a cluster's coordinator reads that stream and relays it. By default a worker reads it.
    pub fn stream_hints(mut self, stream: bool) -> Self {
        self.spec.stream_hints = stream;
        self
    }

    /// Returns once the service has stored the job, which then goes on without this process.
    pub fn submit(mut self) -> Result<Job<'a>, Error> {
        self.execute()?;
        let Self { run, remote, spec, input, hints, execution } = self;
        let (program, cancellation) = (run.program, &run.proving.cancellation);
        let Limits { max_cycles, max_memory, shard_cycles, fuse } = run.limits;
        let own_limit = Some(max_cycles).filter(|&it| it != Limits::default().max_cycles);
        let spec = JobSpec {
            program_id: program.id().to_string(),
            // With the true count, a service that takes fewer can refuse at once.
            max_cycles: execution.as_ref().map(|it| it.cycles).or(own_limit).unwrap_or(0),
            shard_cycles: shard_cycles.map_or(0, |cycles| cycles.max(1)),
            max_memory: max_memory.map_or(0, |bytes| bytes.max(1)),
            no_fuse: fuse == Fuse::Never,
            ..spec
        };
        // The first call is not repeated, so that a wrong URL fails at once.
        let (id, elf) = (spec.program_id.clone(), Bytes::copy_from_slice(program.elf()));
        let registered = remote.call(cancellation, remote.client().register(id, elf))?;
        registered.map_err(|status| remote.explain(&status))?;
        let prove = || remote.client().prove(spec.clone(), input.clone(), hints.clone());
        let stored = remote.patiently(cancellation, || remote.call(cancellation, prove()))?;
        let job = Job::new(remote, program, stored.session_id);
        Ok(Job { execution, expected: run.expected, proving: run.proving, ..job })
    }

    /// Submits it and [waits](Job::wait).
    pub fn prove(self) -> Result<Proof, Error> {
        self.submit()?.wait()
    }

    /// Executes it here, if that can be and has not been done. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn execute(&mut self) -> Result<Option<&Execution>, Error> {
        if !self.spec.hints_uri.is_empty() && self.run.hints.is_some() {
            return Err(Error::Remote(
                "a run has a stream of its own or a hints URI, not both".into(),
            ));
        }
        if self.spec.hints_uri.is_empty() && self.execution.is_none() {
            self.record_hints()?;
            self.execution = Some(self.run.observe(&mut (), |_| {}, false)?);
        }
        Ok(self.execution.as_ref())
    }

    /// Reads any stream into `self.hints`, and has the run take it from there.
    fn record_hints(&mut self) -> Result<(), Error> {
        let (Some(hints), cancellation) = (&mut self.run.hints, &self.run.proving.cancellation)
        else {
            return Ok(());
        };
        let (mut batches, timeout) = (Vec::new(), (*hints.processor).borrow().patience());
        let read = cut_into_batches((*hints.stream).borrow_mut(), timeout, &mut |batch| {
            batches.push(batch);
            !cancellation.is_cancelled()
        });
        read.map_err(|fault| match fault.kind() {
            ErrorKind::Stopped => Error::Cancelled,
            ErrorKind::UnknownCode => Error::Remote(format!("a service has no handlers: {fault}")),
            _ => fault.into(),
        })?;
        self.hints = join_batches(batches).into();
        hints.stream = Box::new(HintsStream::from_reader(Cursor::new(self.hints.clone())));
        Ok(())
    }
}
