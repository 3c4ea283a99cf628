//! Why a stream gave no results, and at which hint.

use std::fmt;

use zk_syscalls::hint;

/// A hint's place in its stream, counted from 1, and its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HintId {
    pub number: u64,
    pub code: u32,
}

impl fmt::Display for HintId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "hint {} (code {:#06x}, {})", self.number, self.code, hint::name(self.code))
    }
}

/// Why a hints stream could not be opened, processed or used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    hint: Option<HintId>,
    message: String,
}

/// What went wrong with a hints stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A URI or an option of the processor is wrong.
    Usage,
    /// The transport failed, or closed before END.
    Transport,
    /// The producer sent nothing for too long.
    Stalled,
    /// The stream breaks the format or a limit.
    Malformed,
    /// No handler has the hint's code.
    UnknownCode,
    /// The producer sent CANCEL.
    Cancelled,
    /// The producer sent ERROR.
    Producer,
    /// A handler failed or panicked.
    Handler,
    /// The sink, a temporary file or a thread failed.
    Sink,
    /// The guest made other requests than the stream has.
    Disagreement,
    /// A result that was passed through is not that of the guest's request.
    FalseResult,
    /// The run that took the hints ended first.
    Stopped,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, hint: None, message: message.to_string() }
    }

    pub(crate) fn at(hint: HintId, kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, hint: Some(hint), message: format!("{hint}: {message}") }
    }

    /// An error between hints, of which `last` was the last whole one.
    pub(crate) fn after(last: Option<HintId>, kind: ErrorKind, message: impl fmt::Display) -> Self {
        let message = match last {
            Some(hint) => format!("after {hint}: {message}"),
            None => format!("before hint 1: {message}"),
        };
        Self { kind, hint: last, message }
    }

    pub(crate) fn stopped() -> Self {
        Self::new(ErrorKind::Stopped, "the run ended before its hints did")
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The hint at or after which it did, counted from 1 after START, input hints included.
    pub fn hint_number(&self) -> Option<u64> {
        self.hint.map(|hint| hint.number)
    }

    /// That hint's code, with its pass-through bit.
    pub fn code(&self) -> Option<u32> {
        self.hint.map(|hint| hint.code)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
