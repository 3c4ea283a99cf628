//! Why there is no key or no proof.

use zk_vm::ExecutionError;

/// Why there is no key or no proof.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProveError {
    /// The guest did not halt.
    #[error(transparent)]
    Execution(#[from] ExecutionError),
    /// The guest runs for longer than one proof can cover.
    #[error(
        "the run takes more than {limit} cycles, the most that a proof can cover; \
         prove a smaller input, or split the work into several runs"
    )]
    TooLong {
        /// The most cycles that the key admits.
        limit: u64,
    },
    /// The run is short enough, but its tables are not.
    #[error(
        "the run needs larger tables than a proof can hold; \
         prove a smaller input, or split the work into several runs"
    )]
    TooLarge,
    /// The program does not make a valid key.
    #[error("cannot make a key for this program: {0}")]
    Key(zk_verifier::Error),
}
