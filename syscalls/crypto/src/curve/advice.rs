//! Inverses and roots, which the prover supplies and may lie about.
//!
//! Each function has one answer for each question, whatever the advice: any other stops the run.

use zk_syscalls::advice;

use super::{Curve, Field, Fp, Product, words};
use crate::advice::require;

/// The inverse of `a` modulo a prime that does not divide it. `times_a` multiplies modulo that.
pub(crate) fn checked_inverse<W: Copy + AsRef<[u32]> + AsMut<[u32]>>(
    a: &W,
    modulus: &W,
    times_a: impl FnOnce(&W) -> W,
) -> W {
    let mut inverse = *a;
    advice::inverse(inverse.as_mut(), a.as_ref(), modulus.as_ref());
    require(words::less(inverse.as_ref(), modulus.as_ref()));
    require(matches!(times_a(&inverse).as_ref(), [1, rest @ ..] if rest.iter().all(|w| *w == 0)));
    inverse
}

/// A square root, which also shows whether an element is a square: -1 is none, so of a nonzero
/// element and its negative just one is.
pub(super) enum Root<C: Curve> {
    /// The even root of the element.
    OfItself(Fp<C>),
    /// The even root of its negative. The element is no square.
    OfNegative(Fp<C>),
}

/// The root of `a` or of `-a`.
pub(super) fn checked_root<C: Curve>(a: &Fp<C>) -> Root<C> {
    let mut root = Fp::<C>::ZERO;
    advice::root(root.0.as_mut(), a.0.as_ref(), C::MODULUS.as_ref());
    require(words::less(root.0.as_ref(), C::MODULUS.as_ref()));
    let root = root.with_parity(false);
    let square = root.squared();
    if square == *a {
        return Root::OfItself(root);
    }
    require(square == a.negated());
    Root::OfNegative(root)
}
