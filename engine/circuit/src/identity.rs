//! Identities between polynomials whose coefficients are cells: how chips multiply big numbers.
//!
//! An identity stands for one constraint for each power of its variable. Constraints are combined
//! by the powers of a challenge, so these combine to the identity itself at that challenge: a
//! product of two numbers costs prover and verifier one multiplication, however long they are.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::{Add, Mul};

use p3_field::Algebra;

use crate::{Affine, F};

/// The coefficients of a polynomial, from the constant one up.
pub type Polynomial = Vec<Affine>;

/// A sum of products of polynomials, all of whose coefficients are zero on every row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    /// Shown in errors.
    pub name: String,
    /// What is summed.
    pub terms: Vec<Term>,
}

/// A multiple of the product of two of a circuit's polynomials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    /// The multiple.
    pub scale: F,
    /// The index of one factor. The prover's work grows with the number of distinct ones.
    pub left: usize,
    /// The index of the other.
    pub right: usize,
}

impl Identity {
    /// The number of its coefficients, where the circuit has these `polynomials`.
    pub fn length(&self, polynomials: &[Polynomial]) -> usize {
        let length = |index: usize| polynomials.get(index).map_or(0, Vec::len);
        let lengths = self.terms.iter().map(|term| length(term.left) + length(term.right));
        lengths.max().unwrap_or(0).saturating_sub(1)
    }

    /// Its coefficients where column `i` is `cell(i)`.
    ///
    /// # Panics
    ///
    /// If it names a polynomial that is not among `polynomials`.
    pub fn coefficients<V: Algebra<F>>(
        &self,
        polynomials: &[Polynomial],
        cell: &impl Fn(usize) -> V,
    ) -> Vec<V> {
        self.multiply_out(polynomials, |affine| affine.evaluate(cell))
    }

    /// Its coefficients where those of its `polynomials` have this `value`, such as an [`Expr`].
    ///
    /// # Panics
    ///
    /// If it names a polynomial that is not among `polynomials`.
    ///
    /// [`Expr`]: crate::Expr
    pub fn multiply_out<V>(
        &self,
        polynomials: &[Polynomial],
        value: impl Fn(&Affine) -> V,
    ) -> Vec<V>
    where
        V: Clone + Add<Output = V> + Mul<Output = V> + Mul<F, Output = V>,
    {
        let evaluate = |index: usize| polynomials[index].iter().map(&value);
        let mut sums = vec![value(&Affine::default()); self.length(polynomials)];
        for term in &self.terms {
            let right: Vec<V> = evaluate(term.right).map(|value| value * term.scale).collect();
            for (power, left) in evaluate(term.left).enumerate() {
                for (sum, right) in sums[power..].iter_mut().zip(&right) {
                    *sum = sum.clone() + left.clone() * right.clone();
                }
            }
        }
        sums
    }
}
