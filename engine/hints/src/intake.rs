//! Checks the hints of a stream, and hands them to the workers in batches.

use std::time::Duration;

use zk_syscalls::hint::{BuiltIn, INPUT, MAX_RESULT_WORDS, PASS_THROUGH};

use crate::batch::{Handlers, Outcome, Request};
use crate::built_in;
use crate::error::Error;
use crate::error::ErrorKind::{Malformed, UnknownCode};
use crate::input::InputRecords;
use crate::reorder::Reorder;
use crate::stream::{Header, HintsStream, Idle};

/// Light hints share a task until they hold this much, as waking a thread costs more than one does.
const BATCH_BYTES: usize = 32 << 10;

/// What the taker of the results is doing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    Waiting,
    Busy,
    Gone,
}

pub struct Intake<'a> {
    pub reorder: &'a Reorder<Vec<Request>, Outcome>,
    pub handlers: &'a Handlers,
    pub demand: &'a dyn Fn() -> Demand,
    pub timeout: Duration,
    pub batch: Vec<Request>,
    pub batch_bytes: usize,
}

impl Intake<'_> {
    /// Reads from after START to END. The hints before an error are still handed on.
    pub fn read(&mut self, stream: &mut HintsStream) -> Result<(), Error> {
        let read = self.read_hints(stream);
        read.and(self.submit())
    }

    fn read_hints(&mut self, stream: &mut HintsStream) -> Result<(), Error> {
        let mut input = InputRecords::default();
        while let Some(header) = stream.header(self)? {
            let id = header.id;
            let is_light = admit(header, self.handlers)?;
            let malformed = |fault| Error::at(id, Malformed, fault);
            let mut payload = stream.payload(header, self)?;
            if id.code & !PASS_THROUGH == INPUT {
                payload = input.data(&payload).map_err(malformed)?;
            } else if let Some(kind) = BuiltIn::from_code(id.code) {
                built_in::normalise(kind, &mut payload).map_err(malformed)?;
            }
            // BLAKE2b's time and result grow with its rounds, which come first.
            let is_long =
                id.code == BuiltIn::Blake2bCompress as u32 && payload[..4] != [12, 0, 0, 0];
            self.batch_bytes += size_of::<Request>() + payload.len();
            self.batch.push(Request { id, payload });
            if !is_light || is_long || self.batch_bytes >= BATCH_BYTES {
                self.submit()?;
            }
        }
        input.finish().map_err(|fault| Error::after(stream.last(), Malformed, fault))
    }

    fn submit(&mut self) -> Result<(), Error> {
        if self.batch.is_empty() {
            return Ok(());
        }
        let (batch, bytes) =
            (std::mem::take(&mut self.batch), std::mem::take(&mut self.batch_bytes));
        self.reorder.push(batch, bytes).ok_or_else(Error::stopped)
    }
}

/// Refuses what can be told from a header. Otherwise says whether the hint is light.
pub fn admit(Header { id, length }: Header, handlers: &Handlers) -> Result<bool, Error> {
    const MOST: usize = 8 * MAX_RESULT_WORDS;
    if let Some(kind) = BuiltIn::from_code(id.code) {
        built_in::check_length(kind, length).map_err(|fault| Error::at(id, Malformed, fault))?;
        Ok(built_in::is_light(kind))
    } else if id.code & !PASS_THROUGH == INPUT || id.code & PASS_THROUGH != 0 && length <= MOST {
        Ok(true)
    } else if id.code & PASS_THROUGH != 0 {
        let fault = format!("its result has {length} bytes, and the limit is {MOST}");
        Err(Error::at(id, Malformed, fault))
    } else if handlers.contains_key(&id.code) {
        Ok(false)
    } else {
        let fault = "the code is unknown; give it a handler with `custom_hint` in a host \
                     program, or have the producer pass its result through";
        Err(Error::at(id, UnknownCode, fault))
    }
}

impl Idle for Intake<'_> {
    fn is_starved(&mut self) -> Result<bool, Error> {
        self.submit()?;
        match (self.reorder.is_empty(), (self.demand)()) {
            (None, _) | (_, Demand::Gone) => Err(Error::stopped()),
            (Some(is_empty), demand) => Ok(is_empty && demand == Demand::Waiting),
        }
    }

    fn timeout(&self) -> Duration {
        self.timeout
    }
}
