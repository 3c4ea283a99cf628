//! Feeds a proof to the verifier piece by piece.

use std::io::{self, ErrorKind, Read};
use std::time::{Duration, Instant};

/// What a check of a proof found, and what it took.
pub struct Checked<T> {
    pub verdict: Result<T, zk_verifier::Error>,
    /// How much of the proof it read.
    pub bytes: u64,
    pub time: Duration,
}

/// Runs `check` on `proof`. The verifier would take a failure to read for the end of the file, so
/// there is then no verdict.
pub fn check<T>(
    mut proof: impl Read,
    check: impl FnOnce(&mut dyn FnMut(&mut [u8]) -> usize) -> Result<T, zk_verifier::Error>,
) -> io::Result<Checked<T>> {
    let (start, mut bytes, mut failure) = (Instant::now(), 0, None);
    let verdict = check(&mut |buffer| {
        while failure.is_none() {
            match proof.read(buffer) {
                Ok(count) => {
                    bytes += count as u64;
                    return count;
                }
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => failure = Some(cause),
            }
        }
        0
    });
    failure.map_or(Ok(Checked { verdict, bytes, time: start.elapsed() }), Err)
}
