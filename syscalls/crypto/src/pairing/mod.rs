//! Whether a product of optimal ate pairings is one, on BN and BLS12 curves.
//!
//! The final exponent is `(p^6 - 1) (p^2 + 1) h`. Its first factor sends just the elements of Fp6
//! to one. So all is computed up to a factor in Fp6, where the conjugate serves as the inverse, and
//! the check is that the power by `(p^2 + 1) h` lies in Fp6. That takes no division and no advice.

mod fp12;
mod miller;

pub(crate) use fp12::Fp12;
pub(crate) use miller::Pair;

use crate::Error;
use crate::curve::{Fp, Fp2, Point, Product, Twisted};

/// What a curve's pairing depends on.
pub(crate) trait Pairing: Twisted {
    /// The signed digits of the length of the Miller loop.
    const LOOP: &[i8];
    /// The powers of w in a line: of the term in y, of the term in x, and of the constant.
    const LINE: [usize; 3];
    /// `w^(i (p - 1))`, for `i` from 1 to 5.
    const FROBENIUS: [Fp2<Self>; 5];

    /// Multiplies `product` by the lines that follow the loop. Fails unless the pair's second
    /// point is in G2, which the multiple of it that the loop has reached shows.
    fn close(pair: &mut Pair<Self>, product: &mut Fp12<Self>) -> Result<(), Error>;

    /// The power by `h = (p^4 - p^2 + 1) / r`, times a number prime to r.
    fn hard_part(f: &Fp12<Self>) -> Fp12<Self>;
}

/// A point of G1, and one of the twist.
pub(crate) type Points<C> = (Point<Fp<C>>, Point<Fp2<C>>);

/// Whether the product of the pairings is one. Fails if a point of the twist is outside G2.
pub(crate) fn product_is_one<C: Pairing>(
    pairs: impl ExactSizeIterator<Item = Result<Points<C>, Error>>,
) -> Result<bool, Error> {
    let f = miller::product(pairs)?;
    // No line is zero, and one needs no exponentiation.
    Ok(f.is_in_fp6() || C::hard_part(&f.frobenius(2).times(&f)).is_in_fp6())
}
