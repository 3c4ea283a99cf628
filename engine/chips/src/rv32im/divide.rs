//! Quotients and remainders. The signed ones divide magnitudes, which also gives `MIN / -1 = MIN`.

use zk_circuit::{Bus, ChipBuilder, Expr};

use crate::gadgets::{
    LIMB, Signedness, U32, define, less_than, negate_if, partial_products, sign_bit,
};

pub fn divu(chip: &mut ChipBuilder, a: &U32, b: &U32) -> U32 {
    divide(chip, a, b).quotient
}

pub fn remu(chip: &mut ChipBuilder, a: &U32, b: &U32) -> U32 {
    divide(chip, a, b).remainder
}

/// The quotient is negated if just one operand is negative, except that `x / 0` is always `-1`.
pub fn div(chip: &mut ChipBuilder, a: &U32, b: &U32) -> U32 {
    let (division, [a_sign, b_sign]) = divide_magnitudes(chip, a, b);
    let negative = &a_sign * (division.divisor_is_nonzero - &b_sign * 2) + b_sign;
    let negative = define(chip, "negative", negative);
    negate_if(chip, "result", &negative, &division.quotient)
}

/// The remainder has the sign of the dividend.
pub fn rem(chip: &mut ChipBuilder, a: &U32, b: &U32) -> U32 {
    let (division, [a_sign, _]) = divide_magnitudes(chip, a, b);
    negate_if(chip, "result", &a_sign, &division.remainder)
}

struct Division {
    quotient: U32,
    remainder: U32,
    divisor_is_nonzero: Expr,
}

fn divide_magnitudes(chip: &mut ChipBuilder, a: &U32, b: &U32) -> (Division, [Expr; 2]) {
    let signs = [sign_bit(chip, "rs1", &a.high), sign_bit(chip, "rs2", &b.high)];
    let a = negate_if(chip, "dividend", &signs[0], a);
    let b = negate_if(chip, "divisor", &signs[1], b);
    (divide(chip, &a, &b), signs)
}

/// `a = quotient * b + remainder` as integers, with `remainder < b`, has one solution. If `b` is
/// zero the remainder is `a`, and the quotient is set to all ones.
fn divide(chip: &mut ChipBuilder, a: &U32, b: &U32) -> Division {
    // Splitting into bytes checks the quotient's range.
    let quotient = U32::unchecked(chip, "quotient", a.word() / b.word());
    let remainder = U32::checked(chip, "remainder", a.word() % b.word());
    let [first, second, third, fourth] =
        partial_products(&quotient.bytes(chip, "quotient"), &b.bytes(chip, "divisor"));

    let carry = (first + &remainder.low - &a.low) / LIMB;
    chip.lookup("low limbs add up", Bus::Range14, [carry.clone()]);
    chip.constrain("high limbs add up", second + &remainder.high + carry - &a.high);
    // Small non-negative terms sum to zero only if all are zero.
    chip.constrain("product fits a word", third + fourth);

    let less = less_than(chip, Signedness::Unsigned, &remainder, b);
    let not_less = Expr::from(1) - &less;
    chip.constrain("remainder is below the divisor", &not_less * (&b.low + &b.high));
    let missing_ones = Expr::from(2 * (LIMB - 1)) - &quotient.low - &quotient.high;
    chip.constrain("division by zero gives all ones", not_less * missing_ones);
    Division { quotient, remainder, divisor_is_nonzero: less }
}
