//! Integers that are sums of products of numbers in bytes.

use std::ops::{Add, Mul, Sub};
use std::rc::Rc;

use num_bigint::BigUint;
use zk_circuit::Expr;

/// A number in bytes, least significant first. Each is a constant, or checked to be a byte.
pub type Number = Rc<[Expr]>;

/// The number whose bytes are constant.
pub fn constant(value: &BigUint) -> Number {
    value.to_bytes_le().into_iter().map(|byte| u32::from(byte).into()).collect()
}

/// A sum of small multiples of numbers, and of products of two.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    /// Each multiple with its factors, of which there are at most two.
    pub terms: Vec<(i64, Vec<Number>)>,
}

impl From<&[Expr]> for Sum {
    fn from(bytes: &[Expr]) -> Self {
        Self { terms: vec![(1, vec![bytes.into()])] }
    }
}

impl From<i64> for Sum {
    fn from(constant: i64) -> Self {
        Self { terms: (constant != 0).then_some((constant, Vec::new())).into_iter().collect() }
    }
}

impl Add for Sum {
    type Output = Self;
    fn add(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self
    }
}

impl Sub for Sum {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(&other * &Self::from(-1))
    }
}

impl Mul for &Sum {
    type Output = Sum;
    fn mul(self, other: Self) -> Sum {
        let mut terms = Vec::new();
        for (scale, factors) in &self.terms {
            for (other_scale, others) in &other.terms {
                assert!(factors.len() + others.len() <= 2, "degree above two");
                terms.push((scale * other_scale, [&factors[..], others].concat()));
            }
        }
        Sum { terms }
    }
}
