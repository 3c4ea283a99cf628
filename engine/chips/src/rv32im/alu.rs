//! Addition, subtraction, comparison and the bitwise operations.

use zk_circuit::{Bus, ChipBuilder, Expr, Word};

use super::cpu::Operation;
use crate::gadgets::{Signedness, U32, less_than, wrapping_add, wrapping_sub};

pub fn add(chip: &mut ChipBuilder, a: &U32, b: &U32) -> U32 {
    wrapping_add(chip, "result", a, b)
}

pub fn sub(chip: &mut ChipBuilder, a: &U32, b: &U32) -> U32 {
    wrapping_sub(chip, "result", a, b)
}

pub fn set_if_less(signedness: Signedness) -> impl Operation {
    move |chip: &mut ChipBuilder, a: &U32, b: &U32| U32::new(less_than(chip, signedness, a, b), 0)
}

pub fn and(chip: &mut ChipBuilder, a: &U32, b: &U32) -> U32 {
    let low = and_limbs(chip, "low", &a.low, &b.low);
    U32 { low, high: and_limbs(chip, "high", &a.high, &b.high) }
}

/// A sum counts the common bits twice; `or` wants them once.
pub fn or(chip: &mut ChipBuilder, a: &U32, b: &U32) -> U32 {
    sum_less_common_bits(chip, a, b, 1)
}

/// A sum counts the common bits twice; `xor` does not want them.
pub fn xor(chip: &mut ChipBuilder, a: &U32, b: &U32) -> U32 {
    sum_less_common_bits(chip, a, b, 2)
}

fn sum_less_common_bits(chip: &mut ChipBuilder, a: &U32, b: &U32, times: u32) -> U32 {
    let common = and(chip, a, b);
    U32::new(&a.low + &b.low - common.low * times, &a.high + &b.high - common.high * times)
}

/// The table holds bytes only, so its two lookups also make the split of each limb unique.
fn and_limbs(chip: &mut ChipBuilder, name: &str, a: &Expr, b: &Expr) -> Expr {
    let a_high = chip.column(format!("left.{name}.high_byte"), Word::from(a) >> 8);
    let b_high = chip.column(format!("right.{name}.high_byte"), Word::from(b) >> 8);
    let mut and_bytes = |name: String, a: Expr, b: Expr| {
        let and = chip.column(&name, Word::from(&a) & &b);
        chip.lookup(format!("{name} is in the table"), Bus::And, [a, b, and.clone()]);
        and
    };
    let low = and_bytes(format!("and.{name}.low_byte"), a - &a_high * 256, b - &b_high * 256);
    low + and_bytes(format!("and.{name}.high_byte"), a_high, b_high) * 256
}
