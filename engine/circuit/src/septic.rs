//! The field of the curve's coordinates: `F[z] / (z^7 - 2z - 5)`.

use core::array::from_fn;
use core::iter::Sum;
use core::ops::{Add, Mul, Neg, Sub};

use p3_field::{PrimeCharacteristicRing, PrimeField32};

use crate::F;

/// The degree of the field over [`F`].
pub const DEGREE: usize = 7;

/// An element by its coefficients, lowest first: numbers, or a chip's expressions for them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Septic<T = F>(pub [T; DEGREE]);

impl<T: Clone + Add<Output = T>> Add for Septic<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i].clone() + other.0[i].clone()))
    }
}

impl<T: Clone + Sub<Output = T>> Sub for Septic<T> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i].clone() - other.0[i].clone()))
    }
}

impl<T: Clone + Mul<F, Output = T>> Septic<T> {
    /// Each coefficient times `factor`.
    pub fn scale(self, factor: F) -> Self {
        Self(self.0.map(|coefficient| coefficient * factor))
    }
}

impl<T> Mul for Septic<T>
where
    T: Clone + Sum + Add<Output = T> + Mul<Output = T> + Mul<F, Output = T>,
{
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        // `other` times each power of `z`.
        let mut power = other.0;
        let powers: [[T; DEGREE]; DEGREE] = from_fn(|_| {
            let current = power.clone();
            power.rotate_right(1);
            power[1] = power[1].clone() + power[0].clone() * F::TWO;
            power[0] = power[0].clone() * F::new(5);
            current
        });
        Self(from_fn(|k| (0..DEGREE).map(|i| self.0[i].clone() * powers[i][k].clone()).sum()))
    }
}

impl Neg for Septic {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.map(Neg::neg))
    }
}

impl Septic {
    /// `coefficient * z^power`.
    pub const fn monomial(coefficient: u32, power: usize) -> Self {
        let mut coefficients = [F::ZERO; DEGREE];
        coefficients[power] = F::new(coefficient);
        Self(coefficients)
    }

    /// It to the power `exponent`.
    pub fn pow(self, exponent: u32) -> Self {
        let bits = (0..u32::BITS - exponent.leading_zeros()).rev();
        bits.fold(Self::monomial(1, 0), |power, bit| match exponent >> bit & 1 {
            0 => power * power,
            _ => power * power * self,
        })
    }

    /// Its inverse, or zero for zero: the product of its other conjugates, over its norm.
    pub fn inverse(self) -> Self {
        let mut conjugate = self;
        let others = (1..DEGREE).fold(Self::monomial(1, 0), |product, _| {
            conjugate = conjugate.pow(F::ORDER_U32);
            product * conjugate
        });
        others.scale(p3_field::Field::try_inverse(&(others * self).0[0]).unwrap_or_default())
    }
}
