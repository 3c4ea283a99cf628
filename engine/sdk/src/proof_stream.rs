//! Feeds a proof to the verifier piece by piece. Internal to cargo-zk.

use std::io::{self, ErrorKind, Read};

/// Runs `check` on `proof`, and returns its verdict. The verifier would take a failure to read for
/// the end of the file, so there is then none.
pub fn check<T>(
    mut proof: impl Read,
    check: impl FnOnce(&mut dyn FnMut(&mut [u8]) -> usize) -> T,
) -> io::Result<T> {
    let mut failure = None;
    let verdict = check(&mut |buffer| {
        while failure.is_none() {
            match proof.read(buffer) {
                Ok(count) => return count,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => failure = Some(cause),
            }
        }
        0
    });
    failure.map_or(Ok(verdict), Err)
}
