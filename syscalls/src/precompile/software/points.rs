//! The precompiles of a curve: the chord and tangent formulas, and its fields' operations.

use crypto_bigint::modular::FixedMontyParams;

use super::Undefined;
use super::advice::power_for_root;
use super::field::{self, Element, Fp, Fp2, Prime};
use super::integer::store;
use crate::precompile::{Curve, CurveOp};

/// The line through two points, or the tangent at one. Each element starts at word 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chord {
    /// The inverse of `other.x - point.x`, or of `2 * point.y` for a tangent.
    pub inverse: [u32; 24],
    /// The line's slope.
    pub slope: [u32; 24],
}

/// The line that an addition or a doubling follows. `other` is ignored when doubling.
///
/// `None` if the result is undefined, or `op` is a field's.
pub fn chord(curve: Curve, op: CurveOp, point: &[u32], other: &[u32]) -> Option<Chord> {
    let other = match op {
        CurveOp::Add | CurveOp::TwistAdd => Some(other),
        CurveOp::Double | CurveOp::TwistDouble => None,
        CurveOp::Fp(_) | CurveOp::Fp2(_) | CurveOp::Fp12Mul => return None,
    };
    match (Prime::of(curve), op.degree()) {
        (Prime::Narrow(p), 1) => Line::<Fp<_>>::new(curve, point, other, p).map(Line::chord),
        (Prime::Narrow(p), _) => Line::<Fp2<_>>::new(curve, point, other, p).map(Line::chord),
        (Prime::Wide(p), 1) => Line::<Fp<_>>::new(curve, point, other, p).map(Line::chord),
        (Prime::Wide(p), _) => Line::<Fp2<_>>::new(curve, point, other, p).map(Line::chord),
    }
    .ok()
}

/// A line from the point `(x, y)` to the one at `other_x`.
struct Line<E> {
    x: E,
    y: E,
    other_x: E,
    inverse: E,
    slope: E,
}

impl<E> Line<E> {
    fn new<const LIMBS: usize>(
        curve: Curve,
        point: &[u32],
        other: Option<&[u32]>,
        prime: &'static FixedMontyParams<LIMBS>,
    ) -> Result<Self, Undefined>
    where
        E: Element<LIMBS>,
    {
        let load = |point: &[u32]| (E::load(point, prime), E::load(&point[E::WORDS..], prime));
        let (x, y) = load(point);
        let (other_x, rise, inverse) = match other.map(load) {
            Some((other_x, other_y)) => {
                (other_x, other_y - y, (other_x - x).invert().ok_or(Undefined::EqualX)?)
            }
            None => {
                let rise = (x + x + x) * x + E::small(curve.parameters().a, prime);
                (x, rise, (y + y).invert().ok_or(Undefined::ZeroY)?)
            }
        };
        Ok(Self { x, y, other_x, inverse, slope: rise * inverse })
    }

    fn chord<const LIMBS: usize>(self) -> Chord
    where
        E: Element<LIMBS>,
    {
        let mut chord = Chord::default();
        self.inverse.store(&mut chord.inverse);
        self.slope.store(&mut chord.slope);
        chord
    }
}

pub(super) fn compute(curve: Curve, op: CurveOp, words: &mut [u32]) -> Result<(), Undefined> {
    match Prime::of(curve) {
        Prime::Narrow(prime) => compute_over(curve, op, words, prime),
        Prime::Wide(prime) => compute_over(curve, op, words, prime),
    }
}

fn compute_over<const LIMBS: usize>(
    curve: Curve,
    op: CurveOp,
    words: &mut [u32],
    prime: &'static FixedMontyParams<LIMBS>,
) -> Result<(), Undefined> {
    match op {
        CurveOp::Add | CurveOp::Double => {
            add::<LIMBS, Fp<LIMBS>>(curve, op == CurveOp::Double, words, prime)?;
        }
        CurveOp::TwistAdd | CurveOp::TwistDouble => {
            let slope = add::<LIMBS, Fp2<LIMBS>>(curve, op == CurveOp::TwistDouble, words, prime)?;
            let last_operand = words.len() - Fp2::<LIMBS>::WORDS;
            slope.store(&mut words[last_operand..]);
        }
        CurveOp::Fp(op) => field::operate::<LIMBS, Fp<LIMBS>>(op, words, prime),
        CurveOp::Fp2(op) => field::operate::<LIMBS, Fp2<LIMBS>>(op, words, prime),
        CurveOp::Fp12Mul => {
            field::fp12_mul(curve.parameters().tower.expect("the curve has Fp12"), words, prime);
        }
    }
    Ok(())
}

/// Adds to the first point of `words` the one after it, or itself, and returns the slope.
fn add<const LIMBS: usize, E: Element<LIMBS>>(
    curve: Curve,
    doubling: bool,
    words: &mut [u32],
    prime: &'static FixedMontyParams<LIMBS>,
) -> Result<E, Undefined> {
    let (point, other) = words.split_at_mut(2 * E::WORDS);
    let Line { x, y, other_x, slope, .. } =
        Line::<E>::new(curve, point, (!doubling).then_some(other), prime)?;
    let sum_x = slope * slope - x - other_x;
    sum_x.store(point);
    (slope * (x - sum_x) - y).store(&mut point[E::WORDS..]);
    Ok(slope)
}

pub(super) fn secp256k1_decompress(words: &mut [u32], is_odd: bool) -> Result<(), Undefined> {
    fn reverse_bytes(words: &mut [u32]) {
        words.reverse();
        words.iter_mut().for_each(|word| *word = word.swap_bytes());
    }
    let Prime::Narrow(prime) = Prime::of(Curve::Secp256k1) else {
        unreachable!("its prime has 256 bits")
    };
    let mut x: [u32; 8] = core::array::from_fn(|i| words[i]);
    reverse_bytes(&mut x);
    let x = Fp::load(&x, prime);
    let square = (x * x * x + Fp::small(7, prime)).form();
    let root = power_for_root(&square);
    if root.square() != square {
        return Err(Undefined::NoSuchPoint);
    }
    // No point has a y of zero, so one root is odd and the other even.
    let y = if root.retrieve().bit_vartime(0) == is_odd { root } else { -root };
    store(&mut words[8..], &y.retrieve());
    reverse_bytes(&mut words[8..]);
    Ok(())
}
