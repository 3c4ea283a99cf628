//! A curve's prime field, and its extensions of degree two and twelve.

use std::ops::{Add, Sub};

use num_bigint::BigUint;
use zk_circuit::Expr;
use zk_syscalls::precompile::{Curve, FieldOp};

use super::equations::{require_less, require_multiple};
use super::sum::{Sum, constant};
use crate::precompiles::call::Call;
use crate::precompiles::gates::Gates;

/// The chip of `op`, in the field whose elements have the size of the call's operands.
pub fn operation(call: &mut Call, curve: Curve, op: FieldOp) {
    let tower = Tower::of(curve);
    let [a, b] = [1, 2].map(|operand| tower.element(&call.read_bytes(operand)));
    let result = call.write_free_bytes(0);
    let result = tower.canonical(&mut call.gates, "result", &result);
    let value = match op {
        FieldOp::Add => a + b,
        FieldOp::Sub => a - b,
        FieldOp::Mul => tower.product(&a, &b),
    };
    tower.require_equal(&mut call.gates, "result", value, result);
}

/// An element of one of the fields, by its coefficients over the prime field, not reduced.
#[derive(Clone, Debug)]
pub struct Element(Vec<Sum>);

/// The fields of a curve.
pub struct Tower {
    pub modulus: BigUint,
    /// The bytes of an element of the prime field.
    pub bytes: usize,
    /// The real part of `w^6`.
    non_residue: i64,
}

impl Tower {
    pub fn of(curve: Curve) -> Self {
        let parameters = curve.parameters();
        Self {
            modulus: BigUint::from_slice(parameters.modulus),
            bytes: 4 * parameters.modulus.len(),
            non_residue: parameters.tower.unwrap_or(0).into(),
        }
    }

    /// The element whose coefficients have these `bytes`, one after another.
    pub fn element(&self, bytes: &[Expr]) -> Element {
        Element(bytes.chunks(self.bytes).map(Sum::from).collect())
    }

    /// The same, and requires each coefficient to be below the modulus.
    pub fn canonical(&self, gates: &mut Gates, name: &str, bytes: &[Expr]) -> Element {
        let mut modulus = constant(&self.modulus).to_vec();
        modulus.resize(self.bytes, Expr::default());
        for (index, coefficient) in bytes.chunks(self.bytes).enumerate() {
            require_less(gates, &format!("{name}{index}"), coefficient, &modulus);
        }
        self.element(bytes)
    }

    /// Requires two elements to be equal in their field.
    pub fn require_equal(&self, gates: &mut Gates, name: &str, a: Element, b: Element) {
        for (index, difference) in (a - b).0.into_iter().enumerate() {
            require_multiple(gates, &format!("{name}{index}"), difference, &self.modulus);
        }
    }

    /// The product of two elements of one field.
    pub fn product(&self, a: &Element, b: &Element) -> Element {
        if let ([a], [b]) = (&a.0[..], &b.0[..]) {
            return Element(vec![a * b]);
        }
        let (a, b) = (a.0.as_chunks().0, b.0.as_chunks().0);
        let mut product = Element(vec![Sum::default(); 2 * a.len()]);
        for (i, a) in a.iter().enumerate() {
            for (j, b) in b.iter().enumerate() {
                let mut term = complex_product(a, b);
                if 2 * (i + j) >= product.0.len() {
                    term = complex_product(&term, &[self.non_residue.into(), 1.into()]);
                }
                let place = 2 * (i + j) % product.0.len();
                for (sum, part) in product.0[place..].iter_mut().zip(term) {
                    sum.terms.extend(part.terms);
                }
            }
        }
        product
    }
}

fn complex_product([a, b]: &[Sum; 2], [c, d]: &[Sum; 2]) -> [Sum; 2] {
    [a * c - b * d, a * d + b * c]
}

impl Element {
    /// A small integer, in the field of this element.
    pub fn integer(&self, value: i64) -> Self {
        let coefficient = |index| Sum::from(if index == 0 { value } else { 0 });
        Self((0..self.0.len()).map(coefficient).collect())
    }

    /// This element times a small integer.
    pub fn times(&self, scale: i64) -> Self {
        Self(self.0.iter().map(|sum| sum * &Sum::from(scale)).collect())
    }
}

impl Add for Element {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.into_iter().zip(other.0).map(|(a, b)| a + b).collect())
    }
}

impl Sub for Element {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(other.times(-1))
    }
}
