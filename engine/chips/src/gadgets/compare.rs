//! Order and equality of words.

use zk_circuit::{Bus, ChipBuilder, Expr, Rule, Word};

use super::{LIMB, U32, bit};

/// How a word is read as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signedness {
    Unsigned,
    Signed,
}

impl Signedness {
    /// One if `word` is negative when read this way, else zero.
    pub fn is_negative(self, chip: &mut ChipBuilder, name: &str, word: &U32) -> Expr {
        match self {
            Self::Unsigned => Expr::default(),
            Self::Signed => sign_bit(chip, name, &word.high),
        }
    }
}

/// The top bit of `limb`. With the wrong bit, twice the rest is negative or at least `2^16`.
pub fn sign_bit(chip: &mut ChipBuilder, name: &str, limb: &Expr) -> Expr {
    let sign = bit(chip, &format!("{name}.sign"), Word::from(limb) >> 15);
    chip.lookup(format!("{name}.sign is the top bit"), Bus::Range16, [limb * 2 - &sign * LIMB]);
    sign
}

/// One if `a < b`, else zero: the borrow out of `a - b`.
pub fn less_than(chip: &mut ChipBuilder, signedness: Signedness, a: &U32, b: &U32) -> Expr {
    let a_high = &a.high - signedness.is_negative(chip, "left", a) * LIMB;
    let b_high = &b.high - signedness.is_negative(chip, "right", b) * LIMB;
    let low_borrow = borrow(chip, "low_less", &a.low - &b.low);
    borrow(chip, "less", a_high - b_high - low_borrow)
}

/// One if `difference`, an integer in `-2^16..2^16`, is negative: just one of it and it plus
/// `2^16` is a limb.
fn borrow(chip: &mut ChipBuilder, name: &str, difference: Expr) -> Expr {
    let borrow = bit(chip, name, Word::from(&(&difference + LIMB)).less_than(LIMB));
    chip.lookup(format!("{name} is the borrow"), Bus::Range16, [difference + &borrow * LIMB]);
    borrow
}

/// One if `a != b`, else zero.
///
/// The answer is a combination of the limbs' differences, so zero if both are. If either is not,
/// its own constraint forces the answer to one.
pub fn not_equal(chip: &mut ChipBuilder, a: &U32, b: &U32) -> Expr {
    let (low, high) = (&a.low - &b.low, &a.high - &b.high);
    let differs = chip.column("differs", Word::from(0).less_than(a.word() ^ b.word()));
    let low_inverse = chip.column("low_inverse", Rule::Ratio(1.into(), low.clone()));
    let low_part = &low * low_inverse;
    let high_inverse = chip.column("high_inverse", Rule::Ratio(&differs - &low_part, high.clone()));
    chip.constrain("equal words do not differ", low_part + &high * high_inverse - &differs);
    chip.constrain("unequal low limbs differ", low * (&differs - 1));
    chip.constrain("unequal high limbs differ", high * (&differs - 1));
    differs
}
