//! The checks of the chips of shards and of precompiles without which nothing false was shown.
//!
//! Those of the other chips are listed with their attacks, in `chips/every_check.rs`. A reason says
//! why the attacks get no further. It is no proof that the check could go, and
//! `precompiles/ranges.rs` requires the ranges of bytes and carries all the same.

use crate::forge::Harm;

/// Checks that share an outcome and its reason.
pub struct Listed {
    /// See [`Mutant::harm`](super::Mutant::harm).
    pub harm: Option<Harm>,
    /// Each is part of `chip: check`, where the check has `#` for each number.
    pub patterns: &'static [&'static str],
    /// How many checks have this harm and one of the patterns, and are not in an earlier entry.
    pub count: usize,
}

const fn listed(harm: Option<Harm>, count: usize, patterns: &'static [&'static str]) -> Listed {
    Listed { harm, patterns, count }
}

const SURVIVES: Option<Harm> = None;
const ILL_FORMED: Option<Harm> = Some(Harm::IllFormed);
const NOTHING: Option<Harm> = Some(Harm::Nothing);

pub const LISTED: [Listed; 9] = [
    // An identity fixes these from cells that are in range, unless it is off by the field's order.
    // That takes room in the next carries, which is not there at its top, nor where those are
    // bytes.
    listed(SURVIVES, 280, &[".carry#", ".quotient#"]),
    // The limb goes into memory, or is imported, with 17 bits.
    listed(ILL_FORMED, 20, &[": advice# is a limb", ": lane # starts with a limb"]),
    // The right result, in limbs that are out of range.
    listed(ILL_FORMED, 434, &[": a#.new.byte#", ": y.byte#", ": sum#.byte#", ": rotation#.byte#"]),
    // Nothing is computed from an inverse. It only has to exist, and the first of its equations
    // fails where there is none.
    listed(NOTHING, 1800, &[": inverse", ": x coordinates differ #"]),
    // No limb is greater than one of the modulus that is all ones.
    listed(NOTHING, 272, &[".tied# has equal limbs"]),
    // The same limb from other cells. Hashes use these cells only as that limb.
    listed(NOTHING, 102, &["_rounds: ", "sha256_schedule: word.byte#", "blake2b_round: a#.byte#"]),
    // The same number from other digits. One that is large enough to wrap is multiplied by a large
    // number or by itself, and leaves many carries out of range.
    listed(NOTHING, 1800, &["quotient", ": slope.byte#", ": square.byte#"]),
    // The same limb of an operand from other cells. To wrap takes room for 30720 more in a carry of
    // each identity that the operand is in, and one of them has none.
    listed(NOTHING, 1105, &[": a#.byte#"]),
    // The same for the highest limb of a result, which has no limb above it to borrow from either.
    listed(NOTHING, 14, &[": a#.new.byte#"]),
];
