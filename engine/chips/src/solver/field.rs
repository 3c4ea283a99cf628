//! Equations in the field, as equations between integers.
//!
//! An element is an integer below the field's order, and an equation says that some integer is a
//! multiple of that order. Nothing is assumed of its size. But the solver copes only with small
//! coefficients, so an equation is first scaled, and simplified by adding multiples of earlier ones.
//! Both keep its solutions whatever is chosen.

use std::collections::BTreeMap;

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_circuit::{Affine, Expr, F};

use super::query::{Query, Term, number, times};

pub const P: u32 = F::ORDER_U32;

/// Integers, each with its coefficient in the field.
type Sum = BTreeMap<Term, F>;

/// The cells of a row, and what has been derived from them.
pub struct Field {
    pub cells: Vec<Term>,
    /// Sums that are zero.
    known: Vec<Sum>,
    values: BTreeMap<Expr, Term>,
    /// The columns that were split into bytes, each as a sum of those, and so the high bytes too.
    in_bytes: BTreeMap<usize, Sum>,
}

impl Field {
    /// A row of any `width` elements.
    pub fn new(query: &mut Query, width: usize) -> Self {
        let cells = (0..width).map(|_| query.below(P.into())).collect();
        Self { cells, known: Vec::new(), values: BTreeMap::new(), in_bytes: BTreeMap::new() }
    }

    /// The element that `expr` is.
    pub fn value(&mut self, query: &mut Query, expr: &Expr) -> Term {
        if let Some(column) = expr.as_column() {
            return self.cells[column].clone();
        }
        if let Some(constant) = expr.as_constant() {
            return number(constant.as_canonical_u32());
        }
        if !self.values.contains_key(expr) {
            let (value, mut sum) = (query.below(P.into()), self.sum(expr));
            sum.insert(value.clone(), F::NEG_ONE);
            self.assume_multiple(query, sum);
            // A limb less 256 times a cell is usually its low byte.
            if let Some(&(high, _)) = expr.affine.terms.iter().find(|it| it.1 == -F::new(256)) {
                query.note_digits(256, &[value.clone(), self.cells[high].clone()]);
            }
            self.note_split(expr, &value);
            self.values.insert(expr.clone(), value);
        }
        self.values[expr].clone()
    }

    /// If `low` is the value of a limb less 256 times a cell, the limb is `low` plus 256 times that.
    fn note_split(&mut self, expr: &Expr, low: &Term) {
        if let [(limb, _), (high, _)] = expr.affine.terms[..]
            && *expr == Expr::column(limb) - Expr::column(high) * 256
        {
            let byte = self.cells[high].clone();
            self.in_bytes.insert(limb, [(low.clone(), F::ONE), (byte.clone(), F::new(256))].into());
            self.in_bytes.insert(high, [(byte, F::ONE)].into());
        }
    }

    /// The product of two sums of bytes, as a sum of [products](super::products) of two bytes.
    fn product_of_bytes(&self, factors: [&Affine; 2]) -> Option<Sum> {
        let [left, right] = factors.map(|Affine { constant, terms }| {
            let add =
                |sum, (column, by): &(_, F)| Some(plus(&sum, self.in_bytes.get(column)?, *by));
            terms.iter().try_fold(Sum::new(), add).filter(|_| *constant == F::ZERO)
        });
        let (left, right) = (left?, right?);
        let row = |(a, &x): (&Term, &F)| -> Vec<_> {
            right.iter().map(|(b, &y)| (times(a, b), x * y)).collect()
        };
        Some(left.iter().flat_map(row).collect())
    }

    /// Assumes that `expr` is zero. A field has no zero divisors, so a lone product has a zero factor.
    pub fn assume_zero(&mut self, query: &mut Query, expr: &Expr) {
        match &expr.products[..] {
            [(left, right)] if expr.affine == Affine::default() => {
                let [left, right] = [left, right].map(|factor| self.is_zero(query, factor));
                query.assume(format!("(or {left} {right})"));
            }
            _ => self.assume_multiple(query, self.sum(expr)),
        }
    }

    fn is_zero(&mut self, query: &mut Query, affine: &Affine) -> Term {
        // So that `x` and `x - 1` share one element.
        let shift = if affine.terms.len() == 1 { affine.constant } else { F::ZERO };
        let shifted = self.values.iter().find_map(|(expr, value)| {
            let is_same = expr.products.is_empty() && expr.affine.terms == affine.terms;
            is_same.then(|| (value.clone(), affine.constant - expr.affine.constant))
        });
        let (value, shift) = shifted
            .unwrap_or_else(|| (self.value(query, &(Expr::from(affine.clone()) - shift)), shift));
        format!("(= {value} {})", (-shift).as_canonical_u32())
    }

    fn assume_multiple(&mut self, query: &mut Query, mut sum: Sum) {
        for known in self.known.iter().rev() {
            let without = |(term, &coefficient): (&Term, &F)| {
                Some(plus(&sum, known, -*sum.get(term)? / coefficient))
            };
            let candidates: Vec<Sum> = known.iter().filter_map(without).collect();
            sum = [sum].into_iter().chain(candidates).min_by_key(|sum| best_scale(sum).0).unwrap();
        }
        let (scale, multiple) = (best_scale(&sum).1, query.integer());
        let term = |(term, &by): (&Term, &F)| format!(" (* {} {term})", balanced(by * scale));
        query.assume(format!(
            "(= (+ 0 0{}) (* {P} {multiple}))",
            sum.iter().map(term).collect::<String>()
        ));
        query.guess(format!("(= {multiple} 0)"));
        self.known.push(sum);
    }

    fn sum(&self, expr: &Expr) -> Sum {
        let affine = |Affine { constant, terms }: &Affine| {
            let cells = terms.iter().map(|&(column, by)| (self.cells[column].clone(), by));
            plus(&Sum::new(), &cells.chain([(number(1), *constant)]).collect(), F::ONE)
        };
        expr.products.iter().fold(affine(&expr.affine), |sum, (left, right)| {
            if let Some(product) = self.product_of_bytes([left, right]) {
                return plus(&sum, &product, F::ONE);
            }
            let left =
                affine(left).into_iter().map(|(term, by)| format!(" (* {} {term})", balanced(by)));
            let left = format!("(+ 0 0{})", left.collect::<String>());
            // Most left factors are bits, for which this spares the solver a product.
            let scaled =
                |it: Term| format!("(ite (= {left} 0) 0 (ite (= {left} 1) {it} (* {left} {it})))");
            plus(
                &sum,
                &affine(right).into_iter().map(|(term, by)| (scaled(term), by)).collect(),
                F::ONE,
            )
        })
    }
}

/// `sum + scale * other`.
fn plus(sum: &Sum, other: &Sum, scale: F) -> Sum {
    let mut sum = sum.clone();
    other.iter().for_each(|(term, &by)| *sum.entry(term.clone()).or_default() += by * scale);
    sum.retain(|_, by| *by != F::ZERO);
    sum
}

fn magnitude(value: F) -> u32 {
    value.as_canonical_u32().min((-value).as_canonical_u32())
}

/// The integer of least magnitude that is congruent to `value`.
fn balanced(value: F) -> Term {
    let magnitude = i64::from(magnitude(value));
    number(if F::from_i64(magnitude) == value { magnitude } else { -magnitude })
}

/// The fewest bits that the coefficients of `sum` can have, and the power of two that gives those.
fn best_scale(sum: &Sum) -> (u32, F) {
    let variable = || sum.iter().filter(|(term, _)| **term != number(1)).map(|(_, by)| *by);
    let bits = |scale: F| variable().map(|by| 1 + magnitude(by * scale).ilog2()).sum();
    F::TWO.powers().take(30).map(|scale| (bits(scale), scale)).min_by_key(|it| it.0).unwrap()
}
