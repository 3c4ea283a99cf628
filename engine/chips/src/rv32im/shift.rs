//! Shifts, as a multiplication by a power of two up to `2^16` and a choice of limbs.

use zk_circuit::{Bus, ChipBuilder, Expr, Word};

use super::Cpu;
use crate::gadgets::{LIMB, Signedness, U32, carry_chain, define, partial_products, select};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Left = 0,
    Right = 1,
}

/// For a shift by `amount < 32`: the multiplier's two digits in base 256, and whether a whole limb
/// is shifted as well.
pub fn shift_operands(direction: Direction, amount: u32) -> [u32; 3] {
    let multiplier = match direction {
        Direction::Left => 1 << (amount % 16),
        Direction::Right => LIMB >> (amount % 16),
    };
    [multiplier % 256, multiplier / 256, amount / 16]
}

/// The key holds the multiplier.
pub fn by_immediate(cpu: &mut Cpu, direction: Direction, signedness: Signedness) {
    let [rd, rs1, low, high, far] =
        cpu.fetch(["rd", "rs1", "multiplier.low", "multiplier.high", "far"]);
    let a = cpu.read_register("rs1", rs1);
    let result = shift(&mut cpu.chip, direction, signedness, &a, [low, high, far]);
    cpu.write_register("rd", rd, result);
    cpu.advance();
}

/// A table holds the multiplier. It has amounts below 32 only, so `rs2.low = amount + 32 * rest`
/// holds as integers for a 14-bit rest.
pub fn by_register(cpu: &mut Cpu, direction: Direction, signedness: Signedness) {
    cpu.with_registers(|chip: &mut ChipBuilder, a: &U32, b: &U32| {
        let amount = chip.column("amount", Word::from(&b.low).bits(0, 5));
        chip.lookup("amount is rs2 modulo 32", Bus::Range14, [(&b.low - &amount) / 32]);
        let multiplier = match direction {
            Direction::Left => Word::from(1) << Word::from(&amount).bits(0, 4),
            Direction::Right => Word::from(LIMB) >> Word::from(&amount).bits(0, 4),
        };
        let low = chip.column("multiplier.low", multiplier.clone().bits(0, 8));
        let high = chip.column("multiplier.high", multiplier >> 8);
        let far = chip.column("far", Word::from(&amount) >> 4);
        let entry = [amount, (direction as u32).into(), low.clone(), high.clone(), far.clone()];
        chip.lookup("multiplier is in the table", Bus::Shift, entry);
        shift(chip, direction, signedness, a, [low, high, far])
    });
}

/// Of the three limbs of `a * multiplier`, a left shift wants the low two and a right shift the
/// high two.
fn shift(
    chip: &mut ChipBuilder,
    direction: Direction,
    signedness: Signedness,
    a: &U32,
    [low, high, far]: [Expr; 3],
) -> U32 {
    let vacated = Expr::from(LIMB) - &low - &high * 256;
    let [first, second, third, _] = partial_products(&[low, high], &a.bytes(chip, "rs1"));
    let ([first, second], carry) = carry_chain(chip, "product", [first, second]);
    if direction == Direction::Left {
        return U32::new(select(&far, 0, &first), select(&far, &first, second));
    }
    // The product is below 2^48, so what is left is a limb; its vacated top bits get the sign.
    let sign = signedness.is_negative(chip, "rs1", a);
    let third = define(chip, "product.limb2", third + carry + &sign * vacated);
    U32::new(select(&far, &third, second), select(&far, sign * (LIMB - 1), third))
}
