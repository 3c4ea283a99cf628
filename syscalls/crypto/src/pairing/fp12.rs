//! The field of a pairing's values, up to factors in Fp6.

use super::Pairing;
use crate::curve::{Call, Field, Fp2, Product};

/// The coefficients of `w^0` to `w^5`. Fp6 is spanned by the even powers.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Fp12<C: Pairing>(pub(super) [Fp2<C>; 6]);

// SAFETY: `Self` is the six coefficients, in the call's order.
unsafe impl<C: Pairing> Product for Fp12<C> {
    const MUL: Call<3> = C::FP12_MUL;
}

impl<C: Pairing> Fp12<C> {
    pub(super) const ONE: Self =
        Self([Fp2::ONE, Fp2::ZERO, Fp2::ZERO, Fp2::ZERO, Fp2::ZERO, Fp2::ZERO]);

    pub(super) fn is_in_fp6(&self) -> bool {
        [1, 3, 5].into_iter().all(|power| self.0[power].is_zero())
    }

    /// Its inverse, times an element of Fp6.
    pub(crate) fn conjugated(mut self) -> Self {
        for power in [1, 3, 5] {
            self.0[power].multiply_by(&Fp2::MINUS_ONE);
        }
        self
    }

    /// Its power by `p^times`.
    pub(crate) fn frobenius(mut self, times: usize) -> Self {
        for _ in 0..times {
            self.0.iter_mut().for_each(Fp2::conjugate);
            for (coefficient, factor) in self.0[1..].iter_mut().zip(&C::FROBENIUS) {
                coefficient.multiply_by(factor);
            }
        }
        self
    }

    /// Its power by the constant that has these signed digits.
    pub(crate) fn power(&self, digits: &[i8]) -> Self {
        let (mut power, inverse) = (*self, self.conjugated());
        for &digit in digits {
            power.square();
            if digit != 0 {
                power.multiply_by(if digit > 0 { self } else { &inverse });
            }
        }
        power
    }
}
