//! From an element of a field to a point, as in RFC 9380, sections 6.6.2 and 6.6.3.

use super::curve::Subgroup;
use crate::Error;
use crate::curve::{Field, Point};

/// The curve `y^2 = x^3 + SOURCE_A x + SOURCE_B`, and an isogeny from it to the curve over this
/// field. Polynomials start with their constant term.
pub(super) trait Isogeny: Subgroup {
    const SOURCE_A: Self;
    const SOURCE_B: Self;
    /// The simplified SWU map's element that is no square.
    const Z: Self;
    const X_NUMERATOR: &[Self];
    const X_DENOMINATOR: &[Self];
    const Y_NUMERATOR: &[Self];
    const Y_DENOMINATOR: &[Self];
}

/// `map_to_curve`, then `clear_cofactor`, on encodings.
pub(super) fn to_subgroup<F: Isogeny, const BYTES: usize>(
    element: &[u8],
) -> Result<[u8; BYTES], Error> {
    let (x, y) = simplified_swu(&F::decode(element)?);
    Ok(F::clear_cofactor(&isogeny(&x, &y).unwrap_or(Point::INFINITY)).encode())
}

/// A point of the source curve.
fn simplified_swu<F: Isogeny>(u: &F) -> (F, F) {
    let ratio = u.squared().times(&F::Z);
    let sum = ratio.squared().plus(&ratio);
    let divisor = if sum.is_zero() { F::Z } else { sum.negated() }.times(&F::SOURCE_A);
    let inverse = divisor.inverse().expect("neither factor is zero");
    let first = sum.plus(&F::ONE).times(&F::SOURCE_B).times(&inverse);
    let with_x = |x: F| {
        let y = evaluate(&[F::SOURCE_B, F::SOURCE_A, F::ZERO, F::ONE], &x).root()?;
        Some((x, y.with_parity(u.is_odd())))
    };
    with_x(first).or_else(|| with_x(first.times(&ratio))).expect("one of the two is on the curve")
}

/// The image of a point of the source curve. None for the kernel.
fn isogeny<F: Isogeny>(x: &F, y: &F) -> Option<Point<F>> {
    let quotient = |numerator, denominator| {
        Some(evaluate(denominator, x).inverse()?.times(&evaluate(numerator, x)))
    };
    let image_x = quotient(F::X_NUMERATOR, F::X_DENOMINATOR)?;
    Some(Point::new(image_x, quotient(F::Y_NUMERATOR, F::Y_DENOMINATOR)?.times(y)))
}

fn evaluate<F: Field>(polynomial: &[F], x: &F) -> F {
    let mut value = F::ZERO;
    for coefficient in polynomial.iter().rev() {
        value.multiply_by(x);
        value.increase_by(coefficient);
    }
    value
}
