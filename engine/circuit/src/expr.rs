//! Polynomials of degree at most two in the cells of one row.
//!
//! The fuser's result depends on the normal form that these operations keep, so that form is part of
//! the format of proofs.

use alloc::vec;
use alloc::vec::Vec;
use core::iter::Sum;
use core::ops::{Add, Div, Mul, Sub};

use p3_field::{Algebra, Field, PrimeCharacteristicRing};

use crate::F;

/// A constant plus multiples of columns.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Affine {
    /// Its value on a row of zeros.
    pub constant: F,
    /// Column indices in increasing order, each with its coefficient, which is not zero.
    pub terms: Vec<(usize, F)>,
}

impl Affine {
    /// Its value where column `i` is `cell(i)`.
    pub fn evaluate<V: Algebra<F>>(&self, cell: &impl Fn(usize) -> V) -> V {
        let terms = self.terms.iter().map(|&(column, coefficient)| cell(column) * coefficient);
        terms.sum::<V>() + self.constant
    }

    /// It with `cell(i)` in the place of each column `i` that has one.
    pub fn substitute<'a>(&self, cell: &impl Fn(usize) -> Option<&'a Self>) -> Self {
        let mut result = Self { constant: self.constant, terms: Vec::new() };
        for &(column, scale) in &self.terms {
            let Some(value) = cell(column) else {
                result.add_term(column, scale);
                continue;
            };
            result.constant += value.constant * scale;
            value.terms.iter().for_each(|&(column, other)| result.add_term(column, other * scale));
        }
        result.terms.retain(|term| term.1 != F::ZERO);
        result
    }

    fn add_assign(&mut self, other: &Self) {
        self.constant += other.constant;
        other.terms.iter().for_each(|&(column, coefficient)| self.add_term(column, coefficient));
        self.terms.retain(|term| term.1 != F::ZERO);
    }

    fn add_term(&mut self, column: usize, coefficient: F) {
        match self.terms.binary_search_by_key(&column, |term| term.0) {
            Ok(index) => self.terms[index].1 += coefficient,
            Err(index) => self.terms.insert(index, (column, coefficient)),
        }
    }

    fn scale(&mut self, factor: F) {
        self.constant *= factor;
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.terms.retain(|term| term.1 != F::ZERO);
    }
}

/// An affine part plus products of two affine factors.
///
/// The prover folds each factor as one column, so its work grows with the number of products and
/// not with the size of the expression.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Expr {
    /// The part of degree at most one.
    pub affine: Affine,
    /// The products added to it.
    pub products: Vec<(Affine, Affine)>,
}

impl Expr {
    /// The cell in column `index`.
    pub fn column(index: usize) -> Self {
        let affine = Affine { constant: F::ZERO, terms: vec![(index, F::ONE)] };
        Self { affine, products: Vec::new() }
    }

    /// Its value where column `i` is `cell(i)`.
    pub fn evaluate<V: Algebra<F>>(&self, cell: &impl Fn(usize) -> V) -> V {
        let products = self.products.iter().map(|(a, b)| a.evaluate(cell) * b.evaluate(cell));
        products.sum::<V>() + self.affine.evaluate(cell)
    }

    /// It with `cell(i)` in the place of each column `i` that has one.
    pub fn substitute<'a>(&self, cell: &impl Fn(usize) -> Option<&'a Affine>) -> Self {
        let of = |affine: &Affine| Self::from(affine.substitute(cell));
        self.products.iter().fold(of(&self.affine), |sum, (a, b)| sum + of(a) * of(b))
    }

    /// The column that it is, if it is nothing else.
    pub fn as_column(&self) -> Option<usize> {
        match (&self.affine.terms[..], self.affine.constant, &self.products[..]) {
            (&[(column, F::ONE)], F::ZERO, []) => Some(column),
            _ => None,
        }
    }

    /// Its value, if that depends on no cell.
    pub fn as_constant(&self) -> Option<F> {
        (self.products.is_empty() && self.affine.terms.is_empty()).then_some(self.affine.constant)
    }

    fn plus(mut self, other: Self) -> Self {
        self.affine.add_assign(&other.affine);
        for (left, right) in other.products {
            match self.products.iter_mut().find(|product| product.0 == left) {
                Some(product) => product.1.add_assign(&right),
                None => self.products.push((left, right)),
            }
        }
        self.without_zero_products()
    }

    fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(F::NEG_ONE))
    }

    /// Scales right factors, so that products with the same left factor still merge.
    fn scaled(mut self, factor: F) -> Self {
        self.affine.scale(factor);
        self.products.iter_mut().for_each(|product| product.1.scale(factor));
        self.without_zero_products()
    }

    fn without_zero_products(mut self) -> Self {
        self.products.retain(|product| product.1 != Affine::default());
        self
    }

    /// # Panics
    ///
    /// If the degree would pass two: a fault in the chip being written.
    fn times(self, other: Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(factor), _) => other.scaled(factor),
            (_, Some(factor)) => self.scaled(factor),
            _ => {
                let affine = self.products.is_empty() && other.products.is_empty();
                assert!(affine, "degree above two: give one factor a column of its own");
                Self { affine: Affine::default(), products: vec![(self.affine, other.affine)] }
            }
        }
    }
}

impl From<F> for Expr {
    fn from(constant: F) -> Self {
        Self { affine: Affine { constant, terms: Vec::new() }, products: Vec::new() }
    }
}

impl From<Affine> for Expr {
    fn from(affine: Affine) -> Self {
        Self { affine, products: Vec::new() }
    }
}

impl From<u32> for Expr {
    fn from(constant: u32) -> Self {
        F::new(constant).into()
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $with:ident) => {
        impl<T: Into<Expr>> $trait<T> for Expr {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                self.$with(other.into())
            }
        }

        impl<T: Into<Expr>> $trait<T> for &Expr {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                self.clone().$with(other.into())
            }
        }
    };
}

operator!(Add, add, plus);
operator!(Sub, sub, minus);
operator!(Mul, mul, times);

/// Division in the field, which is exact division wherever the integer is a multiple.
impl Div<u32> for Expr {
    type Output = Expr;
    fn div(self, divisor: u32) -> Expr {
        self.scaled(F::new(divisor).inverse())
    }
}

impl Sum for Expr {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Self::plus)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_agree_with_field_arithmetic() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let row: [F; 3] = core::array::from_fn(|_| F::new(rng.u32(..)));
            let (k, l) = (rng.u32(..3), rng.u32(1..1 << 20));
            let [a, b, c] = [0, 1, 2].map(Expr::column);
            let expr = ((&a + k) * (&b - &c) - (&a + k) * (&b * k) + &c * &c - &a) / l;
            let ([a, b, c], k, l) = (row, F::new(k), F::new(l));
            let expected = ((a + k) * (b - c) - (a + k) * b * k + c * c - a) / l;
            assert_eq!(expr.evaluate(&|column| row[column]), expected);
            assert_eq!(expr.products.len(), 2, "products with one left factor merge");
        }
    }

    #[test]
    fn what_cancels_is_dropped() {
        let [a, b] = [0, 1].map(Expr::column);
        assert_eq!(&a * &b + &a - &a * &b - &a, Expr::default());
    }
}
