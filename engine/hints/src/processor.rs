//! The pool that computes hints.

use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::Duration;
use std::{fmt, io};

use zk_syscalls::hint;

use crate::batch::{HandlerResult, Handlers, Item, Outcome, Request, panic_message};
use crate::error::{Error, ErrorKind};
use crate::intake::{Demand, Intake};
use crate::reorder::Reorder;
use crate::sink::Sink;
use crate::stream::HintsStream;

/// How long a producer may send nothing while a result is awaited.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(20);

/// Computes the hints of streams in parallel, and gives the results to its sink in order.
pub struct HintsProcessor<S> {
    pub(crate) sink: S,
    handlers: Handlers,
    pub(crate) threads: usize,
    timeout: Duration,
}

/// The options of a [`HintsProcessor`].
#[must_use]
#[derive(Debug)]
pub struct Builder<S> {
    processor: HintsProcessor<S>,
    fault: Option<String>,
}

impl<S: Sink> Builder<S> {
    /// Has `handler` compute the hints of `code`, on any of the threads. It gets the payload as
    /// little-endian words, the last one padded with zeros. Use the codes `0xA000` to `0xEFFFF`.
    pub fn custom_hint(
        mut self,
        code: u32,
        handler: impl Fn(&[u64]) -> HandlerResult + Send + Sync + 'static,
    ) -> Self {
        if !hint::is_custom(code) {
            self.fault = Some(format!("{code:#x} is no custom hint code; use 0xA000 to 0xEFFFF"));
        } else if self.processor.handlers.insert(code, Box::new(handler)).is_some() {
            self.fault = Some(format!("the hint code {code:#x} was given two handlers"));
        }
        self
    }

    /// The threads that compute. By default, or with 0: `RAYON_NUM_THREADS`, or one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.processor.threads = threads;
        self
    }

    /// How long the producer may send nothing while a result is awaited. By default, 20 seconds.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.processor.timeout = timeout;
        self
    }

    /// Fails if a handler's code is not a custom one, or has another handler.
    pub fn build(mut self) -> Result<HintsProcessor<S>, Error> {
        if let Some(fault) = self.fault {
            return Err(Error::new(ErrorKind::Usage, fault));
        }
        let threads = NonZero::new(self.processor.threads)
            .or_else(|| std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok())
            .or_else(|| thread::available_parallelism().ok());
        self.processor.threads = threads.map_or(1, NonZero::get);
        Ok(self.processor)
    }
}

impl<S: Sink> HintsProcessor<S> {
    /// Starts describing a processor that has the built-in handlers, and gives results to `sink`.
    pub fn builder(sink: S) -> Builder<S> {
        let (handlers, timeout) = (Handlers::new(), DEFAULT_TIMEOUT);
        Builder { processor: Self { sink, handlers, threads: 0, timeout }, fault: None }
    }

    /// Processes the next stream, from START to END, and returns its count of hints. That is `None`
    /// if the transport closed before START.
    ///
    /// The error is that of the first hint that has one, and the sink gets the results before it.
    /// Only after END, CANCEL or ERROR has been read can `stream` give another.
    pub fn process(&mut self, stream: &mut HintsStream) -> Result<Option<u64>, Error> {
        self.process_for(stream, &|| Demand::Waiting)
    }

    /// Its sink.
    pub fn sink(&mut self) -> &mut S {
        &mut self.sink
    }

    /// How long the producer may send nothing. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn patience(&self) -> Duration {
        self.timeout
    }

    pub(crate) fn process_for(
        &mut self,
        stream: &mut HintsStream,
        demand: &dyn Fn() -> Demand,
    ) -> Result<Option<u64>, Error> {
        let (sink, handlers, timeout) = (&mut self.sink, &self.handlers, self.timeout);
        let reorder = &Reorder::new();
        let (batch, batch_bytes) = (Vec::new(), 0);
        let mut intake = Intake { reorder, handlers, demand, timeout, batch, batch_bytes };
        if !stream.start(&mut intake)? {
            return Ok(None);
        }
        sink.start().map_err(|cause| Error::after(None, ErrorKind::Sink, sink_failed(cause)))?;

        thread::scope(|scope| {
            let work = move || {
                while let Some((number, batch)) = reorder.claim() {
                    let outcome = Outcome::of(batch, handlers);
                    let bytes = outcome.bytes();
                    reorder.complete(number, outcome, bytes);
                }
            };
            let deliver = || {
                let delivered = panic::catch_unwind(AssertUnwindSafe(|| deliver(reorder, sink)));
                reorder.stop();
                delivered.unwrap_or_else(|payload| {
                    let message = format!("the sink panicked: {}", panic_message(&*payload));
                    Err(Error::new(ErrorKind::Sink, message))
                })
            };
            let started = (0..self.threads).try_for_each(|_| spawn(scope, work).map(drop));
            let delivery = started.and_then(|()| spawn(scope, deliver));
            let delivery = delivery.inspect_err(|_| reorder.stop())?;
            let read = intake.read(stream);
            match read.as_ref().map_err(Error::kind) {
                Err(ErrorKind::Cancelled | ErrorKind::Stopped) => reorder.stop(),
                _ => reorder.close(),
            }
            join(delivery).and(read)
        })?;
        let last = stream.last();
        sink.end().map_err(|cause| Error::after(last, ErrorKind::Sink, sink_failed(cause)))?;
        Ok(Some(last.map_or(0, |last| last.number)))
    }
}

impl<S> fmt::Debug for HintsProcessor<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HintsProcessor").field("threads", &self.threads).finish_non_exhaustive()
    }
}

fn deliver(reorder: &Reorder<Vec<Request>, Outcome>, sink: &mut impl Sink) -> Result<(), Error> {
    let mut last = None;
    while let Some(Outcome { items, error }) = reorder.pop() {
        for item in items {
            let (id, given) = match item {
                Item::Input(id, bytes) => (id, sink.input(bytes)),
                Item::Result(result) => (result.id, sink.result(result)),
            };
            given.map_err(|cause| Error::at(id, ErrorKind::Sink, sink_failed(cause)))?;
            last = Some(id);
        }
        if error.is_some() || !reorder.is_ready() {
            sink.flush()
                .map_err(|cause| Error::after(last, ErrorKind::Sink, sink_failed(cause)))?;
        }
        error.map_or(Ok(()), Err)?;
    }
    Ok(())
}

fn sink_failed(cause: io::Error) -> String {
    format!("the sink failed: {cause}")
}

pub(crate) fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>, Error> {
    let spawned = thread::Builder::new().name("hints".into()).spawn_scoped(scope, work);
    spawned.map_err(|it| Error::new(ErrorKind::Sink, format!("could not start a thread: {it}")))
}

pub(crate) fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
}
