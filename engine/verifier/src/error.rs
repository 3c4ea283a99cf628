//! Why a key or a proof is refused.

use crate::{FORMAT_VERSION, FileKind, ProgramId};

/// Why a key or a proof is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not start as a cargo-zk file does.
    #[error("this is not a cargo-zk {0}")]
    Unrecognised(FileKind),
    /// A key was given for a proof, or the other way round.
    #[error("this is a {found}, not a {expected}")]
    WrongKind {
        /// What was needed.
        expected: FileKind,
        /// What was given.
        found: FileKind,
    },
    /// The file is a mock proof.
    #[error("this is a mock proof, which is for tests and proves nothing")]
    Mock,
    /// The file has a format version that this release does not know.
    #[error("the {0} is in format {1}, and this release reads format {FORMAT_VERSION}; update it")]
    UnknownFormat(FileKind, u32),
    /// The file ends too early.
    #[error("the {0} is truncated")]
    Truncated(FileKind),
    /// The file breaks a rule of its format.
    #[error("the {0} is damaged: {1}")]
    Malformed(FileKind, &'static str),
    /// The key's parameters give too few bits of soundness.
    #[error("the key gives {0} bits of soundness, fewer than the 100 required")]
    WeakKey(u32),
    /// The proof was made for another key.
    #[error("the proof is for program {proof}, but the key is for program {key}")]
    WrongProgram {
        /// The id that the proof names.
        proof: ProgramId,
        /// The id of the key.
        key: ProgramId,
    },
    /// A shard was asked for that the proof does not have.
    #[error("there is no shard {index}: the proof has {shards}, counted from zero")]
    NoSuchShard {
        /// The shard asked for.
        index: u32,
        /// The number of shards.
        shards: u32,
    },
    /// The proof is well formed but does not hold. The value is for display: its type is internal.
    #[error("the proof is invalid: {0}")]
    Rejected(Check),
}

/// A check of the protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Check {
    /// A chip has a number of rows that its circuit does not allow.
    #[error("a table has the wrong height")]
    Height,
    /// The shard is larger than the key allows.
    #[error("it is empty, or larger than its key allows")]
    Limits,
    /// A fused chip is empty or too large, or a path of it is empty or has what cannot be fused.
    #[error("it fuses instructions that cannot be")]
    Path,
    /// Code or memory is taken from outside the key.
    #[error("it uses code or memory that the program does not have")]
    Window,
    /// A shard was made for another statement, or for another place in the run.
    #[error("a shard belongs to another run or to another place in it")]
    Position,
    /// A shard does not start in the state in which the one before it ended.
    #[error("a shard does not start where the last one ended")]
    Chain,
    /// A shard initialises memory that an earlier one may have.
    #[error("memory is initialised out of order")]
    Continuity,
    /// The shards together do not have the statement's cycles, output or end.
    #[error("the run does not end as claimed")]
    End,
    /// The blocks imported are not the blocks exported.
    #[error("memory differs between shards")]
    Carry,
    /// A nonce does not have its zero bits.
    #[error("a proof of work is wrong")]
    Grinding,
    /// A layer of a tower does not follow from the one below.
    #[error("a product or sum over a table is wrong")]
    Tower,
    /// A chip's columns do not give its leaves, or break a constraint.
    #[error("a table breaks its constraints")]
    Zerocheck,
    /// A column that shows another row of its group does not.
    #[error("a round does not follow from the one before it")]
    Rotation,
    /// A product of records or of denominators is zero.
    #[error("a product over the buses is zero")]
    ZeroProduct,
    /// The records read differ from the records written.
    #[error("state, registers, memory or output are inconsistent")]
    Records,
    /// The lookups differ from the entries offered.
    #[error("a value is missing from its lookup table")]
    Lookups,
    /// Opened leaves do not hash to their root.
    #[error("a Merkle path is wrong")]
    Merkle,
    /// The commitment does not open to the claimed evaluations.
    #[error("the commitment does not open to the claimed values")]
    Opening,
}

impl Check {
    /// Rejects the proof unless `holds`.
    pub(crate) fn require(self, holds: bool) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(Error::Rejected(self)) }
    }
}
