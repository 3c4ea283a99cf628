//! Loads and stores. Each accesses one aligned word, and picks or replaces a part of it.

use zk_circuit::{Bus, ChipBuilder, Expr, Word};

use super::Cpu;
use crate::code::OFFSET_BIAS;
use crate::gadgets::{LIMB, Signedness, U32, bit, define, select, sign_bit, split_limb};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Byte,
    Half,
    Word,
}

/// `base + offset` as an integer in `-2^11..2^30 + 2^11`.
///
/// That is the wrapping sum whenever either is a mapped address, and no other integer in that
/// range is the same field element as a mapped address.
pub fn effective_address(chip: &mut ChipBuilder, base: &U32, biased_offset: &Expr) -> Expr {
    chip.lookup("base is below 2^30", Bus::Range14, [base.high.clone()]);
    base.packed() + biased_offset - OFFSET_BIAS
}

/// Where in memory an access falls.
struct Place {
    word_address: Expr,
    high_limb: Expr,
    high_byte: Expr,
}

impl Place {
    /// The word's address has a record only if it is a multiple of four. That fixes the two bits,
    /// and leaves a misaligned access, which lacks one of them, without a witness.
    fn new(chip: &mut ChipBuilder, width: Width, base: &U32, offset: &Expr) -> Self {
        let address = effective_address(chip, base, offset);
        let mut address_bit = |name, index, present: bool| match present {
            true => bit(chip, name, Word::from(&address).bits(index, 1)),
            false => Expr::default(),
        };
        let high_limb = address_bit("in_high_limb", 1, width != Width::Word);
        let high_byte = address_bit("in_high_byte", 0, width == Width::Byte);
        Self { word_address: address - &high_limb * 2 - &high_byte, high_limb, high_byte }
    }

    fn limb(&self, word: &U32) -> Expr {
        select(&self.high_limb, &word.high, &word.low)
    }

    /// The two bytes of the chosen limb.
    fn limb_bytes(&self, chip: &mut ChipBuilder, word: &U32) -> [Expr; 2] {
        let limb = define(chip, "limb", self.limb(word));
        split_limb(chip, "limb", &limb)
    }

    /// `word` with `change` added to the chosen limb.
    fn add_to_limb(&self, word: &U32, change: &Expr) -> U32 {
        let high_change = &self.high_limb * change;
        U32::new(&word.low + change - &high_change, &word.high + high_change)
    }
}

/// `rd = memory[rs1 + offset]`, extended to a word.
pub fn load(cpu: &mut Cpu, width: Width, signedness: Signedness) {
    let [rd, rs1, offset] = cpu.fetch(["rd", "rs1", "offset"]);
    let base = cpu.read_register("rs1", rs1);
    let place = Place::new(&mut cpu.chip, width, &base, &offset);
    let word = cpu.read_memory(place.word_address.clone());
    let result = match width {
        Width::Word => word,
        Width::Half => extend(&mut cpu.chip, place.limb(&word), 16, signedness),
        Width::Byte => {
            let [low, high] = place.limb_bytes(&mut cpu.chip, &word);
            extend(&mut cpu.chip, select(&place.high_byte, high, low), 8, signedness)
        }
    };
    cpu.write_register("rd", rd, result);
    cpu.advance();
}

/// Extends a `value` of at most 16 `bits` to a word.
fn extend(chip: &mut ChipBuilder, value: Expr, bits: u32, signedness: Signedness) -> U32 {
    if signedness == Signedness::Unsigned {
        return U32::new(value, 0);
    }
    let sign = sign_bit(chip, "value", &(&value * (LIMB >> bits)));
    U32::new(value + &sign * (LIMB - (1 << bits)), sign * (LIMB - 1))
}

/// `memory[rs1 + offset] = rs2`, cut to `width`.
pub fn store(cpu: &mut Cpu, width: Width) {
    let [rs1, rs2, offset] = cpu.fetch(["rs1", "rs2", "offset"]);
    let base = cpu.read_register("rs1", rs1);
    let value = cpu.read_register("rs2", rs2);
    let place = Place::new(&mut cpu.chip, width, &base, &offset);
    cpu.update_memory(place.word_address.clone(), |chip, old| match width {
        Width::Word => value,
        Width::Half => U32::new(
            select(&place.high_limb, &old.low, &value.low),
            select(&place.high_limb, &value.low, &old.high),
        ),
        Width::Byte => {
            let [byte, _] = split_limb(chip, "rs2.low", &value.low);
            let [low, high] = place.limb_bytes(chip, old);
            let change = select(&place.high_byte, (&byte - high) * 256, &byte - low);
            place.add_to_limb(old, &define(chip, "change", change))
        }
    });
    cpu.advance();
}
