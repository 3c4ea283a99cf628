//! The one gadget behind all big numbers: equations between integers, and comparisons.
//!
//! Read each number as the polynomial whose coefficients are its bytes, and a sum as `S(X)`. The sum
//! is `S(256)`, so it is zero if `S(X) + (X - 256) C(X)` is the zero polynomial over the integers,
//! where the coefficients of `C` are the carries. The chip requires that identity in the field, and
//! keeps bytes and carries in ranges in which no coefficient can reach the field's order.

use num_bigint::{BigInt, BigUint};
use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_circuit::{Bus, Carries, Expr, F, Rule, Term, Word};

use super::sum::{Number, Sum, constant};
use crate::precompiles::gates::{Gates, limbs_of};

/// The least and the greatest value of an integer.
type Bounds = [i64; 2];

/// The numbers of bits in which a carry can be checked.
const CARRY_BITS: [u32; 3] = [8, 16, 22];

/// Requires `sum` to be zero.
pub fn require_zero(gates: &mut Gates, name: &str, sum: Sum) {
    balance(gates, name, sum, &BigUint::ZERO, 0);
}

/// Requires `sum` to be a multiple of the odd `modulus`, with a quotient that suits any bytes.
pub fn require_multiple(gates: &mut Gates, name: &str, mut sum: Sum, modulus: &BigUint) {
    let bounds = coefficient_bounds(&sum);
    let [least, greatest] = [0, 1]
        .map(|side| bounds.iter().rfold(BigInt::ZERO, |value, bounds| value * 256 + bounds[side]));
    // Adding a multiple of the modulus keeps the quotient from being negative.
    let deficit = (-least).to_biguint().unwrap_or_default();
    let offset = (deficit + modulus - 1u32) / modulus * modulus;
    let quotient = (greatest.to_biguint().unwrap_or_default() + &offset) / modulus;
    sum.terms.push((1, vec![constant(&offset)]));
    balance(gates, name, sum, modulus, quotient.to_bytes_le().len());
}

/// Requires `sum` to be `modulus` times a quotient of `quotient_digits` bytes.
fn balance(gates: &mut Gates, name: &str, mut sum: Sum, modulus: &BigUint, quotient_digits: usize) {
    let first = gates.chip.circuit().columns.len();
    if quotient_digits > 0 {
        let quotient = (first..first + quotient_digits).map(Expr::column).collect();
        sum.terms.push((-1, vec![quotient, constant(modulus)]));
    }
    let bounds = coefficient_bounds(&sum);

    let identity = gates.chip.circuit().identities.len();
    let modulus = if quotient_digits > 0 { modulus.to_bytes_le() } else { Vec::new() };
    let mut rule = Rule::Carries(Carries { identity, modulus, quotient_digits });
    let mut column = |gates: &mut Gates, name: &str| {
        gates.chip.column(name, std::mem::replace(&mut rule, Rule::Carried))
    };
    for digit in 0..quotient_digits {
        let name = format!("{name}.quotient{digit}");
        let byte = column(gates, &name);
        gates.require_byte(name, byte);
    }
    let names: Vec<_> = (1..bounds.len()).map(|k| format!("{name}.carry{}", k - 1)).collect();
    let cells: Vec<_> = names.iter().map(|name| column(gates, name)).collect();

    // A cell is its carry less the least that an honest one can be.
    let (mut honest, mut allowed) = ([0, 0], vec![[0, 0]]);
    let mut carries = Vec::new();
    for ((name, cell), coefficient) in names.into_iter().zip(cells).zip(&bounds) {
        honest = [0, 1].map(|side| (coefficient[side] + honest[side]) >> 8);
        let bits = check_carry(gates, name, &cell, honest[1] - honest[0]);
        allowed.push([honest[0], honest[0] + (1 << bits) - 1]);
        carries.push(cell + F::from_i64(honest[0]));
    }
    allowed.push([0, 0]);
    for (coefficient, [carry_in, carry_out]) in bounds.iter().zip(allowed.array_windows()) {
        let extreme = |side: usize| coefficient[side] + carry_in[side] - 256 * carry_out[1 - side];
        let fits = [0, 1].map(extreme).iter().all(|x| x.unsigned_abs() < F::ORDER_U32.into());
        assert!(fits && coefficient.iter().all(|x| x.abs() < 1 << 28), "{name} could wrap");
    }

    sum.terms.push((1, vec![carries.into(), [F::from_i32(-256).into(), 1.into()].into()]));
    let one: Number = [1.into()].into();
    let term = |(scale, factors): (i64, Vec<Number>)| {
        let factor = |index| factors.get(index).unwrap_or(&one).iter().cloned();
        let [left, right] = [0, 1].map(|index| gates.chip.polynomial(factor(index)));
        Term { scale: F::from_i64(scale), left, right }
    };
    let terms = sum.terms.into_iter().map(term).collect();
    gates.chip.identity(name, terms);
}

/// Checks `cell` in the fewest bits that hold `greatest`, and returns their number.
fn check_carry(gates: &mut Gates, name: String, cell: &Expr, greatest: i64) -> u32 {
    let bits = CARRY_BITS.into_iter().find(|bits| greatest < 1 << bits).expect("carries are small");
    match bits {
        8 => gates.require_byte(name, cell.clone()),
        16 => gates.chip.lookup(format!("{name} is a limb"), Bus::Range16, [cell.clone()]),
        _ => {
            let high = gates.byte(format!("{name}.high"), Word::from(cell) >> 14);
            let low = cell - high * (1 << 14);
            gates.chip.lookup(format!("{name}.low is 14 bits"), Bus::Range14, [low]);
        }
    }
    bits
}

/// The bounds of each coefficient of the polynomial of `sum`.
fn coefficient_bounds(sum: &Sum) -> Vec<Bounds> {
    let of_byte = |byte: &Expr| match byte.as_constant() {
        Some(constant) => [constant.as_canonical_u32().into(); 2],
        None => [0, 255],
    };
    let mut total: Vec<Bounds> = Vec::new();
    for (scale, factors) in &sum.terms {
        let [left, right] = [0, 1].map(|index| match factors.get(index) {
            Some(number) => number.iter().map(of_byte).collect(),
            None => vec![[1, 1]],
        });
        total.resize(total.len().max(left.len() + right.len() - 1), [0, 0]);
        for (power, a) in left.iter().enumerate() {
            for (total, b) in total[power..].iter_mut().zip(&right) {
                let [x, y] = [0, 1].map(|side| scale * a[side] * b[side]);
                *total = [total[0] + x.min(y), total[1] + x.max(y)];
            }
        }
    }
    total
}

/// Requires the number with the bytes `a` to be less than that with the bytes `b`.
///
/// A column for each limb but the lowest says that it and all above it are equal. Each is zero or
/// the one above it, so they are ones and then zeros, and single out the limb that must be less.
pub fn require_less(gates: &mut Gates, name: &str, a: &[Expr], b: &[Expr]) {
    let gaps: Vec<Expr> = limbs_of(b).into_iter().zip(limbs_of(a)).map(|(b, a)| b - a).collect();
    let (mut above, mut chosen) = (Expr::from(1), gaps[gaps.len() - 1].clone());
    for (index, gap) in gaps.iter().enumerate().skip(1).rev() {
        let name = format!("{name}.tied{index}");
        let tied = gates.chip.column(&name, Word::from(&above) & Word::from(gap).less_than(1));
        gates.chip.constrain(format!("{name} follows the limb above"), &tied * (above - &tied));
        gates.chip.constrain(format!("{name} has equal limbs"), &tied * gap);
        chosen = chosen + &tied * (&gaps[index - 1] - gap);
        above = tied;
    }
    gates.chip.lookup(format!("{name} is below the modulus"), Bus::Range16, [chosen - 1]);
}
