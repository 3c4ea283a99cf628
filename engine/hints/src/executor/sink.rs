//! The sink whose results go to a run.

use std::io;
use std::sync::mpsc::SyncSender;

use crate::sink::{HintResult, Sink};

/// Results cross to the executor together, until they hold this much, to spare it waking for each.
const PARCEL_BYTES: usize = 1 << 20;

pub(super) enum Delivery {
    Input(Vec<u8>),
    Result(HintResult),
    End,
}

/// The sink of a processor that is given to a run's `hints`.
#[derive(Default)]
pub struct ExecutorSink {
    executor: Option<SyncSender<Vec<Delivery>>>,
    parcel: Vec<Delivery>,
    bytes: usize,
}

impl ExecutorSink {
    /// A sink for any number of runs, one at a time.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn to(executor: SyncSender<Vec<Delivery>>) -> Self {
        Self { executor: Some(executor), ..Self::default() }
    }

    fn add(&mut self, delivery: Delivery, bytes: usize) -> io::Result<()> {
        self.parcel.push(delivery);
        self.bytes += size_of::<Delivery>() + bytes;
        if self.bytes >= PARCEL_BYTES { self.flush() } else { Ok(()) }
    }
}

impl Sink for ExecutorSink {
    fn start(&mut self) -> io::Result<()> {
        self.flush()
    }

    fn input(&mut self, bytes: Vec<u8>) -> io::Result<()> {
        let length = bytes.len();
        self.add(Delivery::Input(bytes), length)
    }

    fn result(&mut self, result: HintResult) -> io::Result<()> {
        let bytes = result.bytes();
        self.add(Delivery::Result(result), bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let no_run = || io::Error::other("no run takes its results; give the processor to `hints`");
        let executor = self.executor.as_ref().ok_or_else(no_run)?;
        self.bytes = 0;
        if self.parcel.is_empty() {
            return Ok(());
        }
        executor.send(std::mem::take(&mut self.parcel)).map_err(|_| no_run())
    }

    fn end(&mut self) -> io::Result<()> {
        self.parcel.push(Delivery::End);
        self.flush()
    }
}

impl std::fmt::Debug for ExecutorSink {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ExecutorSink").finish_non_exhaustive()
    }
}
