//! The search for a nonce.

use zk_prover::protocol::transcript::Channel;

use crate::CudaError;
use crate::driver::{Grid, Stream, THREADS};
use crate::error::Result;

/// A launch tries this many times the expected number of nonces, and finds one 98 times in 100.
const WINDOW_FACTOR: usize = 4;
const NOT_FOUND: u32 = u32::MAX;

/// Sends the least nonce that shows `bits` bits of work, as the CPU does.
pub fn grind(stream: &Stream, channel: &mut Channel, bits: u32) -> Result {
    channel.grind_with(bits, |seed| {
        let window = (WINDOW_FACTOR << bits).max(THREADS);
        let least = stream.upload(vec![NOT_FOUND])?;
        // Sixty-four windows all fail with probability e^-256, unless the card is at fault.
        for first in (0..NOT_FOUND).step_by(window).take(64) {
            stream.launch(
                "grind",
                Grid::covering(window),
                &[&least.start(), seed, &first, &bits],
            )?;
            match stream.download(least.start(), 1)?[0] {
                NOT_FOUND => {}
                nonce => return Ok(nonce),
            }
        }
        Err(CudaError::Mismatch("whether a nonce exists".to_owned()))
    })
}
