//! Miller's loop in affine coordinates, on the slopes that the twist's precompiles write.

use alloc::vec::Vec;

use super::{Fp12, Pairing, Points};
use crate::Error;
use crate::curve::{Field, Fp2, Point, Product, read, written};

/// The state of the loop for a point P of G1 and a finite point Q of the twist.
pub(crate) struct Pair<C: Pairing> {
    pub(crate) q: Point<Fp2<C>>,
    /// The multiple of Q that the loop has reached. It is finite.
    pub(crate) multiple: Point<Fp2<C>>,
    minus_q: Point<Fp2<C>>,
    /// Minus the x of P. For infinity there are no lines, and the loop only checks Q.
    minus_x: Option<Fp2<C>>,
    /// The last line at P. Its term in y never changes, and is not zero.
    line: Fp12<C>,
}

/// The product of the pairs' Miller functions. Fails if a point of the twist is outside G2.
pub(super) fn product<C: Pairing>(
    points: impl ExactSizeIterator<Item = Result<Points<C>, Error>>,
) -> Result<Fp12<C>, Error> {
    let mut pairs = Vec::with_capacity(points.len());
    for points in points {
        let points = points?;
        if !points.1.is_infinity {
            pairs.push(Pair::new(&points));
        }
    }
    let mut product = Fp12::ONE;
    if pairs.is_empty() {
        return Ok(product);
    }
    for &digit in C::LOOP {
        product.square();
        for pair in &mut pairs {
            pair.double(&mut product);
            if digit != 0 {
                pair.add_digit(digit, &mut product)?;
            }
        }
    }
    pairs.iter_mut().try_for_each(|pair| C::close(pair, &mut product))?;
    Ok(product)
}

impl<C: Pairing> Pair<C> {
    fn new((p, q): &Points<C>) -> Self {
        let mut line = Fp12([Fp2::ZERO; 6]);
        line.0[C::LINE[0]].real = p.y;
        let minus_x = (!p.is_infinity).then(|| Fp2::from_real(p.x.negated()));
        Self { q: *q, multiple: *q, minus_q: q.negated(), minus_x, line }
    }

    #[inline(always)]
    fn double(&mut self, product: &mut Fp12<C>) {
        let slope = &mut self.line.0[C::LINE[1]];
        // SAFETY: a point starts with its x and y, and the slope is an element of Fp2.
        unsafe { C::TWIST_DOUBLE([written(&mut self.multiple), written(slope)]) };
        self.multiply_by_line(product);
    }

    #[inline(always)]
    fn add_digit(&mut self, digit: i8, product: &mut Fp12<C>) -> Result<(), Error> {
        let other = if digit > 0 { &self.q } else { &self.minus_q };
        Self::add_chord(&mut self.multiple, other, &mut self.line)?;
        self.multiply_by_line(product);
        Ok(())
    }

    /// Adds an image of Q to the multiple, and multiplies `product` by their chord.
    pub(crate) fn add(
        &mut self,
        other: &Point<Fp2<C>>,
        product: &mut Fp12<C>,
    ) -> Result<(), Error> {
        Self::add_chord(&mut self.multiple, other, &mut self.line)?;
        self.multiply_by_line(product);
        Ok(())
    }

    /// All finite points of G2 have the same order, and for none do the two have equal x.
    #[inline(always)]
    fn add_chord(
        multiple: &mut Point<Fp2<C>>,
        other: &Point<Fp2<C>>,
        line: &mut Fp12<C>,
    ) -> Result<(), Error> {
        if multiple.x == other.x {
            return Err(Error::NotInSubgroup);
        }
        // SAFETY: a point starts with its x and y, and the slope is an element of Fp2.
        unsafe { C::TWIST_ADD([written(multiple), read(other), written(&mut line.0[C::LINE[1]])]) };
        Ok(())
    }

    /// Completes the line whose slope stands in place of its term in x. The line passes through
    /// minus the new multiple `(x, y)`, so at P it is `y_P - slope x_P + (slope x + y)`.
    #[inline(always)]
    fn multiply_by_line(&mut self, product: &mut Fp12<C>) {
        let Some(minus_x) = &self.minus_x else { return };
        let Ok([slope, constant]) = self.line.0.get_disjoint_mut([C::LINE[1], C::LINE[2]]) else {
            unreachable!("the terms of a line have different powers of w")
        };
        constant.set_product(slope, &self.multiple.x);
        constant.increase_by(&self.multiple.y);
        slope.multiply_by(minus_x);
        product.multiply_by(&self.line);
    }
}
