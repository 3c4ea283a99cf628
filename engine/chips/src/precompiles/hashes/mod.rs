//! Hashes. A call's chip accesses memory, and a second chip computes its rounds in a [`group`] of
//! rows. Each round function is written once, over [`words`], for its chip and for its events.

pub mod blake2b;
mod byte_words;
mod group;
pub mod keccak;
pub mod sha256;
pub mod sigmas;
mod words;

use zk_circuit::Chip;
use zk_syscalls::precompile::Precompile;

/// Names a chip of rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoundFunction {
    /// Keccak-f.
    Keccak,
    /// SHA-256's message schedule.
    Sha256Schedule,
    /// SHA-256's schedule and its 64 rounds.
    Sha256,
    /// BLAKE2b's twelve rounds.
    Blake2b,
}

impl RoundFunction {
    /// All of them, in the order of a key.
    pub const ALL: [Self; 4] = [Self::Keccak, Self::Sha256Schedule, Self::Sha256, Self::Blake2b];

    /// The precompiles that take one group of its rows for each call.
    pub fn callers(self) -> &'static [Precompile] {
        match self {
            Self::Keccak => &[Precompile::KeccakPermute, Precompile::KeccakAbsorb],
            Self::Sha256Schedule => &[Precompile::Sha256Extend],
            Self::Sha256 => &[Precompile::Sha256Compress],
            Self::Blake2b => &[Precompile::Blake2bCompress],
        }
    }

    /// Whether it needs the table of SHA-256's sigma functions.
    pub(crate) fn has_sigmas(self) -> bool {
        matches!(self, Self::Sha256Schedule | Self::Sha256)
    }

    /// The one that `precompile` calls.
    pub fn of(precompile: Precompile) -> Option<Self> {
        Self::ALL.into_iter().find(|function| function.callers().contains(&precompile))
    }

    pub(crate) fn build(self) -> Chip {
        match self {
            Self::Keccak => keccak::rounds(),
            Self::Sha256Schedule => sha256::schedule_rounds(),
            Self::Sha256 => sha256::rounds(),
            Self::Blake2b => blake2b::rounds(),
        }
    }
}
