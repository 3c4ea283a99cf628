//! Checks a stream and cuts it into batches, for processors on other machines.

use std::time::Duration;

use zk_syscalls::hint::{BuiltIn, END, INPUT, PASS_THROUGH, START, header};

use crate::batch::Handlers;
use crate::built_in;
use crate::error::Error;
use crate::error::ErrorKind::{Malformed, Transport};
use crate::input::InputRecords;
use crate::intake::admit;
use crate::stream::{HintsStream, Idle};
use crate::wire::write_record;

/// A batch is sent once it holds this much, or as soon as the producer pauses.
const BATCH_BYTES: usize = 1 << 20;

struct Batcher<'a> {
    batch: Vec<u8>,
    timeout: Duration,
    send: &'a mut dyn FnMut(Vec<u8>) -> bool,
}

impl Batcher<'_> {
    fn flush(&mut self) -> Result<(), Error> {
        (self.send)(std::mem::take(&mut self.batch)).then_some(()).ok_or_else(Error::stopped)
    }
}

impl Idle for Batcher<'_> {
    fn is_starved(&mut self) -> Result<bool, Error> {
        self.flush().map(|()| true)
    }

    fn timeout(&self) -> Duration {
        self.timeout
    }
}

/// Gives `send` the hints of the next stream, without its START and END, as batches of whole
/// records. It refuses what a processor with no custom handlers would refuse before computing.
/// Internal to cargo-zk.
///
/// `send` says whether more is wanted. It gets empty batches while the producer sends nothing, which
/// is an error after `timeout`.
pub fn cut_into_batches(
    stream: &mut HintsStream,
    timeout: Duration,
    send: &mut dyn FnMut(Vec<u8>) -> bool,
) -> Result<(), Error> {
    let mut batcher = Batcher { batch: Vec::new(), timeout, send };
    if !stream.start(&mut batcher)? {
        return Err(Error::after(None, Transport, "the stream ends without START"));
    }
    let (mut input, no_handlers) = (InputRecords::default(), Handlers::new());
    while let Some(header) = stream.header(&mut batcher)? {
        admit(header, &no_handlers)?;
        let (id, mut payload) = (header.id, stream.payload(header, &mut batcher)?);
        write_record(&mut batcher.batch, id.code, &payload).expect("a vector takes any bytes");
        let malformed = |fault| Error::at(id, Malformed, fault);
        if id.code & !PASS_THROUGH == INPUT {
            input.data(&payload).map_err(malformed)?;
        } else if let Some(kind) = BuiltIn::from_code(id.code) {
            built_in::normalise(kind, &mut payload).map_err(malformed)?;
        }
        if batcher.batch.len() >= BATCH_BYTES {
            batcher.flush()?;
        }
    }
    input.finish().map_err(|fault| Error::after(stream.last(), Malformed, fault))?;
    batcher.flush()
}

/// The stream that [`cut_into_batches`] made `batches` of. Internal to cargo-zk.
pub fn join_batches(batches: Vec<impl AsRef<[u8]>>) -> Vec<u8> {
    let mut stream = header(START, 0).to_vec();
    for batch in batches {
        stream.extend_from_slice(batch.as_ref());
    }
    stream.extend(header(END, 0));
    stream
}
