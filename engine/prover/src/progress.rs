//! How far a proof has come.

use std::fmt;

/// A part of proving, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Encoding and hashing the tables.
    Commit,
    /// Each chip's tower and zerocheck.
    Chips,
    /// Opening the commitment.
    Open,
}

impl Phase {
    /// The progress of the proof when `done` of this phase, from zero to one, is done.
    pub(crate) fn progress(self, done: f64) -> Progress {
        // The usual share of each phase in the time of a proof.
        let (start, end) = match self {
            Self::Commit => (0.0, 0.25),
            Self::Chips => (0.25, 0.9),
            Self::Open => (0.9, 1.0),
        };
        Progress { phase: self, fraction: start + (end - start) * done }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Commit => "commit",
            Self::Chips => "chips",
            Self::Open => "open",
        })
    }
}

/// A report from a proof under way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// What is being done.
    pub phase: Phase,
    /// An estimate of how much of the whole proof is done, from zero to one.
    pub fraction: f64,
}
