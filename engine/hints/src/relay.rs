//! Copies a native guest's stream, adding its input.

use std::io::{self, Write};
use std::time::Duration;

use zk_syscalls::hint::{END, INPUT, START};

use crate::error::{Error, ErrorKind};
use crate::stream::{HintsStream, Idle};
use crate::wire::{write_input, write_record};

/// Waits as long as the guest runs.
struct Patient;

impl Idle for Patient {
    fn is_starved(&mut self) -> Result<bool, Error> {
        Ok(false)
    }

    fn timeout(&self) -> Duration {
        Duration::MAX
    }
}

/// Copies the next stream to `out` without computing it. Unless `input` is empty, it comes first
/// and replaces the stream's own. Returns the count of other hints, or `None` if there is no
/// stream. Internal to cargo-zk.
pub fn relay(
    stream: &mut HintsStream,
    input: &[u8],
    out: &mut dyn Write,
) -> Result<Option<u64>, Error> {
    let failed = |it: io::Error| Error::new(ErrorKind::Sink, format!("could not write it: {it}"));
    if !stream.start(&mut Patient)? {
        return Ok(None);
    }
    write_record(out, START, &[]).and_then(|()| write_input(out, input)).map_err(failed)?;
    let mut count = 0;
    while let Some(header) = stream.header(&mut Patient)? {
        let (code, payload) = (header.id.code, stream.payload(header, &mut Patient)?);
        if code != INPUT || input.is_empty() {
            write_record(out, code, &payload).map_err(failed)?;
        }
        count += u64::from(code != INPUT);
    }
    write_record(out, END, &[]).and_then(|()| out.flush()).map_err(failed)?;
    Ok(Some(count))
}
