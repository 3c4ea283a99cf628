//! The low and the high word of a product.

use zk_circuit::{ChipBuilder, Expr};

use super::cpu::Operation;
use crate::gadgets::{LIMB, Signedness, U32, carry_chain, partial_products};

pub fn low(chip: &mut ChipBuilder, a: &U32, b: &U32) -> U32 {
    let [first, second, ..] = unsigned_product(chip, a, b);
    let ([low, high], _) = carry_chain(chip, "product", [first, second]);
    U32 { low, high }
}

/// A negative factor is its unsigned value less `2^32`, so it takes the other factor off the high
/// word. Adding `2^32` less that factor does the same and keeps the sums non-negative.
pub fn high(a_is: Signedness, b_is: Signedness) -> impl Operation {
    move |chip: &mut ChipBuilder, a: &U32, b: &U32| {
        let [first, second, mut third, mut fourth] = unsigned_product(chip, a, b);
        let signs = [a_is.is_negative(chip, "rs1", a), b_is.is_negative(chip, "rs2", b)];
        for (sign, other) in signs.iter().zip([b, a]) {
            third = third + sign * (Expr::from(LIMB) - &other.low);
            fourth = fourth + sign * (Expr::from(LIMB - 1) - &other.high);
        }
        let ([_, _, low, high], _) = carry_chain(chip, "product", [first, second, third, fourth]);
        U32 { low, high }
    }
}

fn unsigned_product(chip: &mut ChipBuilder, a: &U32, b: &U32) -> [Expr; 4] {
    partial_products(&a.bytes(chip, "rs1"), &b.bytes(chip, "rs2"))
}
