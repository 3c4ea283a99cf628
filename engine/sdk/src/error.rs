//! Why there is no result, no proof or no verdict.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use zk_prover::ProveError;
use zk_vm::ExecutionError;

/// Why there is no result, no proof or no verdict.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("could not use {}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The reader or the writer of a proof failed.
    #[error("could not read or write the proof: {0}")]
    Stream(io::Error),
    /// The bytes are not a program that can be run.
    #[error("{0}")]
    Elf(String),
    /// The variable `ZK_EXECUTOR` names no executor, or one that this host cannot run.
    #[error("{0}")]
    Executor(String),
    /// A value of the input has no encoding.
    #[error("could not encode a `{type_name}` as input: {cause}")]
    #[non_exhaustive]
    Encode {
        /// The value's type.
        type_name: &'static str,
        /// What is wrong with it.
        cause: zk_rt::codec::Error,
    },
    /// The output does not hold a value of the type that was asked for.
    #[error("could not read a `{type_name}` at output offset {offset}: {cause}")]
    #[non_exhaustive]
    Decode {
        /// That type.
        type_name: &'static str,
        /// Where the value should start.
        offset: usize,
        /// What is wrong with it.
        cause: zk_rt::codec::Error,
    },
    /// The guest did not halt, so the run has no proof.
    #[error(transparent)]
    Guest(GuestFailure),
    /// The guest halted with another code than was [expected](crate::Expected).
    #[error("the guest exited with code {actual}, and {expected} was expected")]
    ExitCode {
        /// The code that was expected.
        expected: u32,
        /// The guest's.
        actual: u32,
    },
    /// The guest committed another output than was [expected](crate::Expected).
    #[error("the public output differs from the expected one at byte {offset}")]
    Output {
        /// The first byte that differs, or that only one of them has.
        offset: usize,
        /// The output that was expected.
        expected: Vec<u8>,
        /// The guest's.
        actual: Vec<u8>,
    },
    /// The hints stream failed, or is not that of this run.
    #[error(transparent)]
    Hints(#[from] crate::hints::Error),
    /// No shard of this run fits the memory that the prover may use.
    #[error("{budget} bytes of memory are too few for any shard; the least that works is {least}")]
    #[non_exhaustive]
    TooLittleMemory {
        /// The bytes that it may use.
        budget: u64,
        /// The fewest that would do.
        least: u64,
    },
    /// The run has more shards than a proof may have.
    #[error("the run needs more than {limit} shards; allow longer shards or more memory")]
    #[non_exhaustive]
    TooManyShards {
        /// The most that a proof may have.
        limit: u32,
    },
    /// The run's [`Cancellation`](crate::Cancellation) was cancelled.
    #[error("the run was cancelled")]
    Cancelled,
    /// The [GPU](crate::Backend) cannot be used, has too little memory, or failed.
    #[error("{0}")]
    Gpu(String),
    /// The prover could not start or go on, for the reason given.
    #[error("{0}")]
    Prover(String),
    /// A service could not be reached, refused a call, or answered for another run.
    #[error("{0}")]
    Remote(String),
    /// A service's job failed or was cancelled, for the reason given. It can be submitted again.
    #[error("the job failed: {0}")]
    JobFailed(String),
    /// The verifier refused a proof or a key.
    #[error(transparent)]
    Refused(#[from] zk_verifier::Error),
}

impl Error {
    pub(crate) fn on_file(path: &Path) -> impl Fn(io::Error) -> Self {
        |cause| Self::File { path: path.to_owned(), cause }
    }

    // These two are not `From`, which would make the engine's types part of the interface.
    pub(crate) fn of_guest(cause: &ExecutionError, description: String) -> Self {
        let is_cycle_limit = matches!(cause, ExecutionError::CycleLimit { .. });
        Self::Guest(GuestFailure { description, is_cycle_limit })
    }

    pub(crate) fn of_prover(error: ProveError) -> Self {
        match error {
            ProveError::Execution(cause) => Self::of_guest(&cause, cause.to_string()),
            ProveError::TooLittleMemory { budget, least } => {
                Self::TooLittleMemory { budget, least }
            }
            ProveError::TooManyShards { limit } => Self::TooManyShards { limit },
            ProveError::Cancelled => Self::Cancelled,
            ProveError::Write(cause) => Self::Stream(cause),
            gpu @ (ProveError::Device(_) | ProveError::TooLittleDeviceMemory { .. }) => {
                Self::Gpu(gpu.to_string())
            }
            other => Self::Prover(other.to_string()),
        }
    }
}

/// A panic, a trap or a limit that stopped the guest. Its `Display` says what happened, with a
/// backtrace over several lines, and is safe to print.
#[derive(Clone)]
pub struct GuestFailure {
    description: String,
    is_cycle_limit: bool,
}

impl GuestFailure {
    /// Whether the guest was stopped by [`Run::max_cycles`](crate::Run::max_cycles).
    pub fn is_cycle_limit(&self) -> bool {
        self.is_cycle_limit
    }
}

impl fmt::Display for GuestFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

/// The same text, so that `unwrap` shows a backtrace that can be read.
impl fmt::Debug for GuestFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

impl std::error::Error for GuestFailure {}
