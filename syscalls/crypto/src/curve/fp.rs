//! A curve's prime field.

use super::advice::{Root, checked_inverse, checked_root};
use super::{Call, Calls, Curve, Field, Point, Product, read, words, written};
use crate::Error;

/// An element of the prime field, below the modulus.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Fp<C: Calls>(pub(crate) C::Words);

impl<C: Calls<Words = [u32; N]>, const N: usize> Fp<C> {
    /// A constant, from its hexadecimal digits.
    pub(crate) const fn hex(digits: &str) -> Self {
        Self(words::hex(digits))
    }
}

impl<C: Calls> PartialEq for Fp<C> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        words::equal(self.0.as_ref(), other.0.as_ref())
    }
}

// SAFETY: `Self` is the words of an element.
unsafe impl<C: Calls> Product for Fp<C> {
    const MUL: Call<3> = C::FP_MUL;
}

// SAFETY: `Self` is the words of an element.
unsafe impl<C: Curve> Field for Fp<C> {
    const ADD: Call<3> = C::FP_ADD;

    const ZERO: Self = Self(C::ZERO);
    const ONE: Self = Self(C::ONE);
    const MINUS_ONE: Self = Self(C::MINUS_ONE);
    const A: Option<Self> = C::A;
    const B: Self = C::B;

    fn decode(bytes: &[u8]) -> Result<Self, Error> {
        let mut element = Self::ZERO;
        words::decode(element.0.as_mut(), &bytes[..size_of::<Self>()]);
        let is_canonical = words::less(element.0.as_ref(), C::MODULUS.as_ref());
        if is_canonical { Ok(element) } else { Err(Error::NotInField) }
    }

    fn encode(&self, bytes: &mut [u8]) {
        words::encode(&mut bytes[..size_of::<Self>()], self.0.as_ref());
    }

    fn inverse(&self) -> Option<Self> {
        let times_self = |other: &C::Words| self.times(&Self(*other)).0;
        (!self.is_zero()).then(|| Self(checked_inverse(&self.0, &C::MODULUS, times_self)))
    }

    fn root(&self) -> Option<Self> {
        match checked_root(self) {
            Root::OfItself(root) => Some(root),
            Root::OfNegative(_) => None,
        }
    }

    fn is_odd(&self) -> bool {
        self.0.as_ref()[0] & 1 == 1
    }

    #[inline(always)]
    fn add_chord(point: &mut Point<Self>, other: &Point<Self>) {
        // SAFETY: a point starts with its x and y.
        unsafe { C::ADD([written(point), read(other)]) }
    }

    #[inline(always)]
    fn add_tangent(point: &mut Point<Self>) {
        // SAFETY: a point starts with its x and y.
        unsafe { C::DOUBLE([written(point)]) }
    }
}
