//! Where results go.

use std::io;

use crate::error::HintId;

/// Takes the results of streams, in the order of their requests. While it blocks, the producer is
/// held back.
pub trait Sink: Send {
    /// A stream begins. If the last one had no [`end`](Self::end), it failed.
    fn start(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// The next bytes of the guest's private input.
    fn input(&mut self, bytes: Vec<u8>) -> io::Result<()>;

    /// The result of the next hint.
    fn result(&mut self, result: HintResult) -> io::Result<()>;

    /// No further result is ready, so what was held back should be passed on.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// The stream was whole, and every result has been given.
    fn end(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The result of one hint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HintResult {
    pub(crate) id: HintId,
    /// The payload that it was computed from. Empty if it was passed through.
    pub(crate) request: Vec<u8>,
    pub(crate) words: Vec<u64>,
}

impl HintResult {
    /// The hint's place in its stream, counted from 1, input hints included.
    pub fn number(&self) -> u64 {
        self.id.number
    }

    /// The hint's code, without the pass-through bit.
    pub fn code(&self) -> u32 {
        self.id.code & !zk_syscalls::hint::PASS_THROUGH
    }

    /// Whether the producer supplied it, so that no handler ran.
    pub fn is_pass_through(&self) -> bool {
        self.id.code != self.code()
    }

    /// The result. That of a built-in hint has a form which may change in any release.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// About the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + self.request.len() + 8 * self.words.len()
    }
}
