//! What the fields have in common.
//!
//! A call costs about as much as copying one operand, so loops use the methods that work in place.
//! Nothing subtracts: that would add a precompile to every proof for a handful of negations.

use core::mem::MaybeUninit;

use super::{Call, Point, read, written};
use crate::Error;

/// What `call` makes of `a` and `b`.
///
/// # Safety
///
/// `call` reads two `T` and writes one.
#[inline(always)]
unsafe fn result_of<T>(call: Call<3>, a: &T, b: &T) -> T {
    let mut result = MaybeUninit::uninit();
    // SAFETY: the call fills `result`, by this function's contract.
    unsafe {
        call([written(&mut result), read(a), read(b)]);
        result.assume_init()
    }
}

/// Elements that a precompile multiplies.
///
/// # Safety
///
/// `MUL` reads two `Self` and writes one.
pub(crate) unsafe trait Product: Copy {
    const MUL: Call<3>;

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        // SAFETY: the trait's contract.
        unsafe { result_of(Self::MUL, self, other) }
    }

    #[inline(always)]
    fn squared(&self) -> Self {
        self.times(self)
    }

    #[inline(always)]
    fn set_product(&mut self, a: &Self, b: &Self) {
        // SAFETY: the trait's contract.
        unsafe { Self::MUL([written(self), read(a), read(b)]) }
    }

    #[inline(always)]
    fn multiply_by(&mut self, other: &Self) {
        let this = written(self);
        // SAFETY: the trait's contract; a result may overlap what is read.
        unsafe { Self::MUL([this, this, read(other)]) }
    }

    #[inline(always)]
    fn square(&mut self) {
        // SAFETY: the trait's contract; a result may overlap what is read.
        unsafe { Self::MUL([written(self); 3]) }
    }
}

/// The field of a curve's coordinates, or of its twist's.
///
/// # Safety
///
/// `ADD` reads two `Self` and writes one.
pub(crate) unsafe trait Field: Product + PartialEq + 'static {
    const ADD: Call<3>;

    const ZERO: Self;
    const ONE: Self;
    const MINUS_ONE: Self;
    /// The coefficient of x in the curve over this field, unless it is zero.
    const A: Option<Self>;
    /// The constant term of that curve.
    const B: Self;

    /// Reads `size_of::<Self>()` big-endian bytes.
    fn decode(bytes: &[u8]) -> Result<Self, Error>;

    /// Writes `size_of::<Self>()` big-endian bytes.
    fn encode(&self, bytes: &mut [u8]);

    /// None for zero.
    fn inverse(&self) -> Option<Self>;

    /// One of its square roots, and the same one whatever the advice.
    fn root(&self) -> Option<Self>;

    /// RFC 9380's `sgn0`: the parity of its first nonzero part.
    fn is_odd(&self) -> bool;

    /// Adds two finite points. The run stops if their x are equal.
    fn add_chord(point: &mut Point<Self>, other: &Point<Self>);

    /// Doubles a finite point.
    fn add_tangent(point: &mut Point<Self>);

    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        // SAFETY: the trait's contract.
        unsafe { result_of(Self::ADD, self, other) }
    }

    #[inline(always)]
    fn increase_by(&mut self, other: &Self) {
        let this = written(self);
        // SAFETY: the trait's contract; a result may overlap what is read.
        unsafe { Self::ADD([this, this, read(other)]) }
    }

    #[inline(always)]
    fn negated(&self) -> Self {
        self.times(&Self::MINUS_ONE)
    }

    #[inline]
    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    /// Itself or its negative, whichever has this parity. Zero stays zero.
    #[inline]
    fn with_parity(self, is_odd: bool) -> Self {
        if self.is_odd() == is_odd { self } else { self.negated() }
    }
}
