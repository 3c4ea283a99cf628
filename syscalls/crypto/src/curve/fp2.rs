//! The field of a curve's twist: `Fp[u] / (u^2 + 1)`.

use core::mem::MaybeUninit;

use super::advice::{Root, checked_root};
use super::{Call, Calls, Field, Fp, Point, Product, Twisted, read, written};
use crate::Error;

/// `real + imaginary u`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Fp2<C: Calls> {
    pub(crate) real: Fp<C>,
    pub(crate) imaginary: Fp<C>,
}

impl<C: Calls<Words = [u32; N]>, const N: usize> Fp2<C> {
    /// A constant, from the hexadecimal digits of its parts.
    pub(crate) const fn hex(real: &str, imaginary: &str) -> Self {
        Self { real: Fp::hex(real), imaginary: Fp::hex(imaginary) }
    }
}

impl<C: Twisted> Fp2<C> {
    /// Where the real and the imaginary part start in an encoding.
    const OFFSETS: [usize; 2] =
        if C::IMAGINARY_FIRST { [size_of::<Fp<C>>(), 0] } else { [0, size_of::<Fp<C>>()] };

    pub(crate) const fn from_real(real: Fp<C>) -> Self {
        Self { real, imaginary: Fp::ZERO }
    }

    /// Raises it to the power p.
    #[inline(always)]
    pub(crate) fn conjugate(&mut self) {
        self.imaginary.multiply_by(&Fp::MINUS_ONE);
    }

    fn norm(&self) -> Fp<C> {
        self.real.squared().plus(&self.imaginary.squared())
    }

    fn divided_by(&self, divisor: &Fp<C>) -> Option<Self> {
        Some(self.times(&Self::from_real(divisor.inverse()?)))
    }
}

impl<C: Calls> PartialEq for Fp2<C> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.real == other.real && self.imaginary == other.imaginary
    }
}

// SAFETY: `Self` is the words of the real part, then those of the imaginary one.
unsafe impl<C: Twisted> Product for Fp2<C> {
    const MUL: Call<3> = C::FP2_MUL;
}

// SAFETY: as for `Product`.
unsafe impl<C: Twisted> Field for Fp2<C> {
    const ADD: Call<3> = C::FP2_ADD;

    const ZERO: Self = Self::from_real(Fp::ZERO);
    const ONE: Self = Self::from_real(Fp::ONE);
    const MINUS_ONE: Self = Self::from_real(Fp::MINUS_ONE);
    const A: Option<Self> = None;
    const B: Self = C::TWIST_B;

    fn decode(bytes: &[u8]) -> Result<Self, Error> {
        let [real, imaginary] = Self::OFFSETS;
        Ok(Self { real: Fp::decode(&bytes[real..])?, imaginary: Fp::decode(&bytes[imaginary..])? })
    }

    fn encode(&self, bytes: &mut [u8]) {
        let [real, imaginary] = Self::OFFSETS;
        self.real.encode(&mut bytes[real..]);
        self.imaginary.encode(&mut bytes[imaginary..]);
    }

    fn inverse(&self) -> Option<Self> {
        let mut conjugate = *self;
        conjugate.conjugate();
        conjugate.divided_by(&self.norm())
    }

    /// `a + b u` is a square if its norm is one, say of `n`. With `s = a + n`, which is not zero
    /// unless `b` is, `(s + b u)^2 = 2 s (a + b u)`: so divide by a root of `2 s`.
    fn root(&self) -> Option<Self> {
        if self.imaginary.is_zero() {
            return Some(match checked_root(&self.real) {
                Root::OfItself(root) => Self::from_real(root),
                Root::OfNegative(root) => Self { real: Fp::ZERO, imaginary: root },
            });
        }
        let (s, b) = (self.real.plus(&self.norm().root()?), self.imaginary);
        match checked_root(&s.plus(&s)) {
            Root::OfItself(root) => Self { real: s, imaginary: b }.divided_by(&root),
            Root::OfNegative(root) => Self { real: b, imaginary: s.negated() }.divided_by(&root),
        }
    }

    fn is_odd(&self) -> bool {
        if self.real.is_zero() { self.imaginary.is_odd() } else { self.real.is_odd() }
    }

    #[inline(always)]
    fn add_chord(point: &mut Point<Self>, other: &Point<Self>) {
        let mut slope = MaybeUninit::<Self>::uninit();
        // SAFETY: a point starts with its x and y, and the slope is only written.
        unsafe { C::TWIST_ADD([written(point), read(other), written(&mut slope)]) }
    }

    #[inline(always)]
    fn add_tangent(point: &mut Point<Self>) {
        let mut slope = MaybeUninit::<Self>::uninit();
        // SAFETY: a point starts with its x and y, and the slope is only written.
        unsafe { C::TWIST_DOUBLE([written(point), written(&mut slope)]) }
    }
}
