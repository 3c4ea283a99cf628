//! What each precompile computes, for the executor and for guests that run on the host.
//!
//! Nothing here allocates, and nothing takes constant time.

mod advice;
mod field;
mod hashes;
mod integer;
mod points;

use core::fmt;

pub use advice::answer;
pub use integer::mulmod_quotient;
pub use points::{Chord, chord};

use super::{Operand, Precompile};

/// The most words that a precompile's operands have together.
pub const MAX_WORDS: usize = 3 * 12 * super::question::MAX_MODULUS_WORDS;

/// Why a precompile has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    /// The points to add have the same x.
    EqualX,
    /// The point to double has a y of zero.
    ZeroY,
    /// The modulus is zero.
    ZeroModulus,
    /// No point has the x to decompress.
    NoSuchPoint,
}

impl fmt::Display for Undefined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::EqualX => {
                "the points have the same x; compare them first, then double equal points, and \
                 take infinity as the sum of opposite ones"
            }
            Self::ZeroY => {
                "the point's y is zero; check first that it is on the curve, and not infinity"
            }
            Self::ZeroModulus => "the modulus is zero; test for that first",
            Self::NoSuchPoint => {
                "no point of the curve has this x; for an x that may be invalid, use `zk-crypto`, \
                 or `advice::root`"
            }
        })
    }
}

impl core::error::Error for Undefined {}

/// Computes a precompile in place. `words` holds its operands' words, one operand after another,
/// and `flag` its flag if it has one. Only written operands change, and none does on an error.
///
/// # Panics
///
/// If `words` has another length, and for `Mark` and `Advice`, which are no functions of their
/// operands.
pub fn compute(precompile: Precompile, words: &mut [u32], flag: bool) -> Result<(), Undefined> {
    assert_eq!(words.len(), precompile.operands().map(Operand::words).sum::<usize>());
    match precompile {
        Precompile::Mark | Precompile::Advice => panic!("`{precompile}` computes nothing"),
        Precompile::KeccakPermute | Precompile::KeccakAbsorb => hashes::keccak(words),
        Precompile::Sha256Extend => hashes::sha256_extend(words),
        Precompile::Sha256Compress => hashes::sha256_compress(words),
        Precompile::Blake2bRound => hashes::blake2b_round(words),
        Precompile::Blake2bCompress => hashes::blake2b_compress(words),
        Precompile::MulMod => integer::mulmod(words)?,
        Precompile::WideMulAdd => integer::wide_mul_add(words),
        Precompile::Secp256k1Decompress => points::secp256k1_decompress(words, flag)?,
        Precompile::Curve(curve, op) => points::compute(curve, op, words)?,
    }
    Ok(())
}

/// The positions of two written operands that share a byte, given each operand's address.
pub fn overlap(operands: impl Iterator<Item = (Operand, u64)> + Clone) -> Option<[usize; 2]> {
    let mut written = (operands.enumerate())
        .filter(|(_, (operand, _))| operand.is_written())
        .map(|(position, (operand, start))| (position, start..start + 4 * operand.words() as u64));
    while let Some((first, a)) = written.next() {
        if let Some((second, _)) = written.clone().find(|(_, b)| a.start < b.end && b.start < a.end)
        {
            return Some([first, second]);
        }
    }
    None
}
