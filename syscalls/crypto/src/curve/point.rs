//! Points, and the group law with all its cases.

use super::{Field, Fp2, Product, Twisted};
use crate::Error;

/// A point of the curve over `F`. The coordinates of infinity mean nothing.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Point<F> {
    pub(crate) x: F,
    pub(crate) y: F,
    pub(crate) is_infinity: bool,
}

impl<F: Field> Point<F> {
    pub(crate) const INFINITY: Self = Self { x: F::ZERO, y: F::ZERO, is_infinity: true };

    /// The point with these coordinates, which must be on the curve.
    pub(crate) const fn new(x: F, y: F) -> Self {
        Self { x, y, is_infinity: false }
    }

    /// One of the points with this x, and the same one whatever the advice.
    pub(crate) fn with_x(x: F) -> Option<Self> {
        Some(Self::new(x, Self::square_of_y(&x).root()?))
    }

    fn square_of_y(x: &F) -> F {
        let mut sum = x.squared();
        if let Some(a) = &F::A {
            sum.increase_by(a);
        }
        sum.multiply_by(x);
        sum.plus(&F::B)
    }

    /// Reads x, then y. Zeros are infinity.
    pub(crate) fn decode<const BYTES: usize>(bytes: &[u8; BYTES]) -> Result<Self, Error> {
        const { assert!(BYTES == 2 * size_of::<F>()) };
        let (x, y) = bytes.split_at(BYTES / 2);
        let (x, y) = (F::decode(x)?, F::decode(y)?);
        let is_infinity = x.is_zero() && y.is_zero();
        if !is_infinity && y.squared() != Self::square_of_y(&x) {
            return Err(Error::NotOnCurve);
        }
        Ok(Self { x, y, is_infinity })
    }

    /// The reverse of [`Self::decode`].
    pub(crate) fn encode<const BYTES: usize>(&self) -> [u8; BYTES] {
        const { assert!(BYTES == 2 * size_of::<F>()) };
        let mut bytes = [0; BYTES];
        if !self.is_infinity {
            let (x, y) = bytes.split_at_mut(BYTES / 2);
            self.x.encode(x);
            self.y.encode(y);
        }
        bytes
    }

    /// The sum of two encoded points, encoded.
    pub(crate) fn add_encoded<const BYTES: usize>(
        a: &[u8; BYTES],
        b: &[u8; BYTES],
    ) -> Result<[u8; BYTES], Error> {
        Ok(Self::decode(a)?.plus(&Self::decode(b)?).encode())
    }

    pub(crate) fn negated(mut self) -> Self {
        self.y.multiply_by(&F::MINUS_ONE);
        self
    }

    pub(crate) fn plus(mut self, other: &Self) -> Self {
        self.add(other);
        self
    }

    /// Doubles it `TIMES` times. In a group of odd order, that never leads to infinity.
    #[inline(always)]
    pub(crate) fn double<const TIMES: usize>(&mut self) {
        if !self.is_infinity {
            (0..TIMES).for_each(|_| F::add_tangent(self));
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, other: &Self) {
        if self.is_infinity || other.is_infinity || self.x == other.x {
            self.add_without_chord(other);
        } else {
            F::add_chord(self, other);
        }
    }

    #[cold]
    fn add_without_chord(&mut self, other: &Self) {
        match (self.is_infinity, other.is_infinity) {
            (_, true) => {}
            (true, false) => *self = *other,
            (false, false) if self.y == other.y => F::add_tangent(self),
            (false, false) => self.is_infinity = true,
        }
    }
}

impl<F: Field> PartialEq for Point<F> {
    fn eq(&self, other: &Self) -> bool {
        self.is_infinity == other.is_infinity
            && (self.is_infinity || self.x == other.x && self.y == other.y)
    }
}

impl<C: Twisted> Point<Fp2<C>> {
    /// The curve's Frobenius map as seen from the twist. On G2 it multiplies by p.
    pub(crate) fn psi(mut self) -> Self {
        for (coordinate, factor) in [&mut self.x, &mut self.y].into_iter().zip(&C::PSI) {
            coordinate.conjugate();
            coordinate.multiply_by(factor);
        }
        self
    }
}
