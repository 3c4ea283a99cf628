//! Points of a curve, over its prime field or over Fp2.

use num_bigint::BigUint;
use zk_circuit::Expr;
use zk_syscalls::precompile::{Curve, CurveOp, software};

use super::tower::{Element, Tower};
use crate::precompiles::call::Call;
use crate::precompiles::gates::limbs_of;

/// The constant term of secp256k1.
const SECP256K1_B: i64 = 7;

/// The chip that adds two points, or doubles one. Its advice is the inverse of the slope's
/// denominator and then, unless the call writes it, the slope.
///
/// The inverse shows that the denominator is not zero, which would leave the slope free.
pub fn chord(call: &mut Call, curve: Curve, op: CurveOp) {
    let tower = Tower::of(curve);
    let size = tower.bytes * op.degree();
    let coordinates = |point: Vec<Expr>| [0, size].map(|at| tower.element(&point[at..][..size]));
    let [x, y] = coordinates(call.read_bytes(0));
    let (other_x, rise, run) = if is_addition(op) {
        let [other_x, other_y] = coordinates(call.read_bytes(1));
        (other_x.clone(), other_y - y.clone(), other_x - x.clone())
    } else {
        let a = x.integer(curve.parameters().a.into());
        (x.clone(), tower.product(&x, &x).times(3) + a, y.times(2))
    };

    let inverse = tower.element(&call.gates.event_bytes("inverse", size / 4));
    let slope = if writes_slope(op) {
        let bytes = call.write_free_bytes(1 + usize::from(is_addition(op)));
        tower.canonical(&mut call.gates, "slope", &bytes)
    } else {
        tower.element(&call.gates.event_bytes("slope", size / 4))
    };
    let (result, gates) = (call.write_free_bytes(0), &mut call.gates);
    let new_x = tower.canonical(gates, "x", &result[..size]);
    let new_y = tower.canonical(gates, "y", &result[size..]);

    let times_slope = |element: &Element| tower.product(&slope, element);
    tower.require_equal(gates, "inverse", tower.product(&inverse, &run), x.integer(1));
    tower.require_equal(gates, "slope", times_slope(&run), rise);
    tower.require_equal(gates, "x", times_slope(&slope) - x.clone() - other_x, new_x.clone());
    tower.require_equal(gates, "y", times_slope(&(x - new_x)) - y, new_y);
}

pub fn chord_advice(curve: Curve, op: CurveOp, inputs: &[Vec<u32>]) -> Vec<u32> {
    let words = curve.parameters().modulus.len() * op.degree();
    let other = &inputs[usize::from(is_addition(op))];
    let chord = software::chord(curve, op, &inputs[0], other).expect("the call did not trap");
    let slope = if writes_slope(op) { &[] } else { &chord.slope[..words] };
    [&chord.inverse[..words], slope].concat()
}

fn is_addition(op: CurveOp) -> bool {
    matches!(op, CurveOp::Add | CurveOp::TwistAdd)
}

fn writes_slope(op: CurveOp) -> bool {
    matches!(op, CurveOp::TwistAdd | CurveOp::TwistDouble)
}

/// The chip that finds the y of a point of secp256k1. Its advice is the square of x.
///
/// The curve has no point whose y is zero, so its two roots differ in parity.
pub fn decompress(call: &mut Call) {
    let tower = Tower::of(Curve::Secp256k1);
    let words = tower.bytes / 4;
    let (mut x, _) = call.read_split(0, words);
    let mut y = call.gates.bytes("y", call.result_words(0).split_off(words));
    call.write_limbs(0, [limbs_of(&x), limbs_of(&y)].concat());
    x.reverse();
    y.reverse();

    let half = (&y[0] - call.flag(1)) / 2;
    let gates = &mut call.gates;
    gates.require_byte("y.half".into(), half);
    let (x, y) = (tower.element(&x), tower.canonical(gates, "y", &y));
    let square = tower.element(&gates.event_bytes("square", words));
    tower.require_equal(gates, "square", tower.product(&x, &x), square.clone());
    let cubic = tower.product(&x, &square) + x.integer(SECP256K1_B);
    tower.require_equal(gates, "y", tower.product(&y, &y), cubic);
}

pub fn decompress_advice(point: &[u32]) -> Vec<u32> {
    let tower = Tower::of(Curve::Secp256k1);
    let x = point[..tower.bytes / 4].iter().rev().map(|word| word.swap_bytes());
    let mut square = (BigUint::new(x.collect()).pow(2) % tower.modulus).to_u32_digits();
    square.resize(tower.bytes / 4, 0);
    square
}
