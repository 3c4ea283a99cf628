//! Sums and products of words.

use zk_circuit::{Bus, ChipBuilder, Expr, Word};

use super::{LIMB, U32, limb, select};

/// `a + b` modulo `2^32`.
pub fn wrapping_add(chip: &mut ChipBuilder, name: &str, a: &U32, b: &U32) -> U32 {
    carry_bits(chip, name, [&a.low + &b.low, &a.high + &b.high])
}

/// `a - b` modulo `2^32`, as `a + (2^32 - b)`.
pub fn wrapping_sub(chip: &mut ChipBuilder, name: &str, a: &U32, b: &U32) -> U32 {
    let [low, high] = complement(b);
    carry_bits(chip, name, [&a.low + low, &a.high + high])
}

/// `-a` modulo `2^32` where the bit `condition` is set, else `a`.
pub fn negate_if(chip: &mut ChipBuilder, name: &str, condition: &Expr, a: &U32) -> U32 {
    let [low, high] = complement(a);
    let sums = [select(condition, low, &a.low), select(condition, high, &a.high)];
    let ([low, high], _) = carry_chain(chip, name, sums);
    U32 { low, high }
}

/// `2^32 - a` as non-negative sums of weight 1 and `2^16`.
fn complement(a: &U32) -> [Expr; 2] {
    [Expr::from(LIMB) - &a.low, Expr::from(LIMB - 1) - &a.high]
}

/// Carries affine sums that stay below `2^17`: `sum = limb + 2^16 * bit` has one solution.
fn carry_bits(chip: &mut ChipBuilder, name: &str, [low, high]: [Expr; 2]) -> U32 {
    let mut carry_out = |name: String, sum: Expr| {
        let limb = limb(chip, &name, Word::from(&sum));
        let carry = (sum - &limb) / LIMB;
        chip.constrain(format!("{name} carries a bit"), &carry * (&carry - 1));
        (limb, carry)
    };
    let (low, carry) = carry_out(format!("{name}.low"), low);
    let (high, _) = carry_out(format!("{name}.high"), high + carry);
    U32 { low, high }
}

/// The limbs of the number whose `k`th sum has weight `2^(16k)`, and the last carry.
///
/// Each sum must be an integer in `0..2^29`. Then `sum + carry in = limb + 2^16 * carry out` holds
/// as integers for a carry below `2^14`, and has one solution.
pub fn carry_chain<const N: usize>(
    chip: &mut ChipBuilder,
    name: &str,
    sums: [Expr; N],
) -> ([Expr; N], Expr) {
    let mut carry = Expr::default();
    let mut index = 0;
    let limbs = sums.map(|sum| {
        let name = format!("{name}.limb{index}");
        let total = sum + &carry;
        let limb = limb(chip, &name, Word::from(&total));
        carry = (total - &limb) / LIMB;
        chip.lookup(format!("{name} carries 14 bits"), Bus::Range14, [carry.clone()]);
        index += 1;
        limb
    });
    (limbs, carry)
}

/// The product of two numbers in base 256, as sums of weight `2^(16k)` for [`carry_chain`].
///
/// With at most four digits of at most 256 on each side, a sum is below `2^27`. Products of whole
/// limbs would not fit the field.
pub fn partial_products(a: &[Expr], b: &[Expr]) -> [Expr; 4] {
    let mut sums: [Expr; 4] = Default::default();
    for (i, a) in a.iter().enumerate() {
        for (j, b) in b.iter().enumerate() {
            let sum = &mut sums[(i + j) / 2];
            *sum = &*sum + a * b * (1 << (8 * ((i + j) % 2)));
        }
    }
    sums
}
