//! Why there is no key or no proof.

use std::io;

use zk_vm::ExecutionError;

use crate::schedule::ScheduleError;

/// Why there is no key or no proof.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProveError {
    /// The guest did not halt.
    #[error(transparent)]
    Execution(#[from] ExecutionError),
    /// The run was cancelled.
    #[error("the run was cancelled")]
    Cancelled,
    /// No shard of this run fits the memory that the prover may use.
    #[error("{} MiB of memory is too little for any shard; the least that works is {} MiB", budget >> 20, least >> 20)]
    TooLittleMemory {
        /// The bytes that it may use.
        budget: u64,
        /// The fewest that would do: a whole number of MiB.
        least: u64,
    },
    /// No shard of this run fits the memory of the backend's device.
    #[error("the GPU has {} MiB to spare, and the smallest shard takes {} MiB\nclose other programs that use it, or prove on another GPU or on the CPU", budget >> 20, least.div_ceil(1 << 20))]
    TooLittleDeviceMemory {
        /// The bytes that a shard may take.
        budget: u64,
        /// The fewest that would do.
        least: u64,
    },
    /// The backend's device failed.
    #[error(transparent)]
    Device(Box<dyn std::error::Error + Send + Sync>),
    /// The run has more shards than the key admits.
    #[error("the run needs more than {limit} shards; allow longer ones")]
    TooManyShards {
        /// The most that the key admits.
        limit: u32,
    },
    /// A checkpoint cannot be read, or does not fit the program.
    #[error("the checkpoint is damaged, or is for another program")]
    BadCheckpoint,
    /// The program does not make a valid key.
    #[error("cannot make a key for this program: {0}")]
    Key(zk_verifier::Error),
    /// A variable of the environment has a value that it cannot have.
    #[error("{name} must be {expected}, not {value:?}")]
    Setting {
        /// The variable.
        name: String,
        /// What it may be.
        expected: &'static str,
        /// What it is.
        value: String,
    },
    /// A chip's proof could not be run.
    #[error(transparent)]
    Schedule(#[from] ScheduleError),
    /// Memory is tracked, but the process does not count its allocations.
    #[error("memory cannot be tracked without `Metered` as the global allocator")]
    NotMetered,
    /// Memory is tracked, and a stage's estimate is out of tolerance.
    #[error("the {stage} of {subject} took {actual} bytes, but was estimated at {estimate}")]
    Estimate {
        /// The chip's name, or "the shard".
        subject: String,
        /// The stage's name.
        stage: &'static str,
        /// The bytes that were booked.
        estimate: u64,
        /// The most that were allocated.
        actual: u64,
    },
    /// The prover's threads could not be started.
    #[error("cannot start the prover's threads: {0}")]
    Threads(String),
    /// The proof could not be written.
    #[error("cannot write the proof: {0}")]
    Write(io::Error),
}
