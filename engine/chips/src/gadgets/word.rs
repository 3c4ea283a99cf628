//! Bits, bytes, limbs and words.

use zk_circuit::{Bus, ChipBuilder, Expr, Word};

/// The weight of a word's high limb.
pub const LIMB: u32 = 1 << 16;

/// A word as two limbs, both below `2^16` in every accepted run.
#[derive(Clone, Debug)]
pub struct U32 {
    pub low: Expr,
    pub high: Expr,
}

impl U32 {
    pub fn new(low: impl Into<Expr>, high: impl Into<Expr>) -> Self {
        Self { low: low.into(), high: high.into() }
    }

    /// Two columns without range checks, for a word that is read from a bus.
    pub fn unchecked(chip: &mut ChipBuilder, name: &str, word: Word) -> Self {
        let low = chip.column(format!("{name}.low"), word.clone().bits(0, 16));
        Self { low, high: chip.column(format!("{name}.high"), word.bits(16, 16)) }
    }

    /// Any word of the prover's choice.
    pub fn checked(chip: &mut ChipBuilder, name: &str, word: Word) -> Self {
        let low = limb(chip, &format!("{name}.low"), word.clone());
        Self { low, high: limb(chip, &format!("{name}.high"), word >> 16) }
    }

    /// Its value, for a recipe.
    pub fn word(&self) -> Word {
        Word::from(&self.low) + (Word::from(&self.high) << 16)
    }

    /// Its value in the field. Words that differ by the field's order give the same element, so
    /// the caller must bound the high limb.
    pub fn packed(&self) -> Expr {
        &self.low + &self.high * LIMB
    }

    /// Its bytes, least significant first.
    pub fn bytes(&self, chip: &mut ChipBuilder, name: &str) -> [Expr; 4] {
        let [a, b] = split_limb(chip, &format!("{name}.low"), &self.low);
        let [c, d] = split_limb(chip, &format!("{name}.high"), &self.high);
        [a, b, c, d]
    }
}

/// A column that is zero or one.
pub fn bit(chip: &mut ChipBuilder, name: &str, word: Word) -> Expr {
    let bit = chip.column(name, word);
    chip.constrain(format!("{name} is a bit"), &bit * (&bit - 1));
    bit
}

/// A column below `2^16`, filled with the low half of `word`.
pub fn limb(chip: &mut ChipBuilder, name: &str, word: Word) -> Expr {
    let limb = chip.column(name, word.bits(0, 16));
    chip.lookup(format!("{name} is a limb"), Bus::Range16, [limb.clone()]);
    limb
}

/// A column equal to `expr`, which brings its degree down to one.
pub fn define(chip: &mut ChipBuilder, name: &str, expr: Expr) -> Expr {
    let column = chip.column(name, Word::from(&expr));
    chip.constrain(format!("{name} is as defined"), expr - &column);
    column
}

/// The low and high byte of `limb`. Two bytes make each limb in one way, as integers.
pub fn split_limb(chip: &mut ChipBuilder, name: &str, limb: &Expr) -> [Expr; 2] {
    let high = chip.column(format!("{name}.high_byte"), Word::from(limb) >> 8);
    let bytes = [limb - &high * 256, high];
    chip.lookup(format!("{name} is two bytes"), Bus::Bytes, bytes.clone());
    bytes
}

/// `if_one` where the bit `condition` is set, else `if_zero`.
pub fn select(condition: &Expr, if_one: impl Into<Expr>, if_zero: impl Into<Expr>) -> Expr {
    let if_zero = if_zero.into();
    condition * (if_one.into() - &if_zero) + if_zero
}
