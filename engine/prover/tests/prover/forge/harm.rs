//! What a forged trace would show if nothing refused it.

/// From the worst to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Harm {
    /// A whole run with another exit code or output than the executor's, or where that one stops.
    FalseStatement,
    /// A precompile leaves other words in memory than it should, or a shard claims a sum that is
    /// not that of its crossings. The trace does not go on to put that in a statement.
    FalseResult,
    /// A register or a word of memory holds a limb of over 16 bits, which all chips assume that
    /// none does. Nothing else is shown to be false.
    IllFormed,
    /// Some cells are not the honest ones, but all that they claim is true.
    Nothing,
}
