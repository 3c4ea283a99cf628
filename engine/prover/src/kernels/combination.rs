//! Expressions compiled for evaluation on vectors of rows.

use std::array::from_fn;

use p3_field::{ExtensionField, PrimeCharacteristicRing};
use zk_circuit::{Affine, Expr, Ext, F};

use super::ext_vector::{ExtVector, coordinates};
use super::vector::Vector;

/// An [`Affine`] whose coefficients of one and minus one cost no multiplication.
#[derive(Clone, Debug, Default)]
pub struct BaseCombination {
    constant: F,
    added: Vec<usize>,
    subtracted: Vec<usize>,
    scaled: Vec<(usize, F)>,
}

impl BaseCombination {
    /// Compiles `affine`.
    pub fn new(affine: &Affine) -> Self {
        let mut combination = Self { constant: affine.constant, ..Self::default() };
        for &(column, coefficient) in &affine.terms {
            if coefficient == F::ONE {
                combination.added.push(column);
            } else if coefficient == F::NEG_ONE {
                combination.subtracted.push(column);
            } else {
                combination.scaled.push((column, coefficient));
            }
        }
        combination
    }

    /// Its value where column `i` is `cell(i)`.
    #[inline(always)]
    pub fn evaluate(&self, cell: &impl Fn(usize) -> Vector) -> Vector {
        let mut sum = Vector::splat(self.constant);
        for &column in &self.added {
            sum += cell(column);
        }
        for &column in &self.subtracted {
            sum = sum - cell(column);
        }
        let (pairs, rest) = self.scaled.as_chunks();
        for &[(a, x), (b, y)] in pairs {
            sum += Vector::dot_scalars([cell(a), cell(b)], &[x, y]);
        }
        for &(column, coefficient) in rest {
            sum += cell(column) * coefficient;
        }
        sum
    }
}

/// A compiled [`Expr`].
#[derive(Clone, Debug)]
pub struct Polynomial {
    affine: BaseCombination,
    products: Vec<(BaseCombination, BaseCombination)>,
}

impl Polynomial {
    /// Compiles `expr`.
    pub fn new(expr: &Expr) -> Self {
        let products = expr.products.iter();
        let products = products.map(|(a, b)| (BaseCombination::new(a), BaseCombination::new(b)));
        Self { affine: BaseCombination::new(&expr.affine), products: products.collect() }
    }

    /// Its value where column `i` is `cell(i)`.
    #[inline(always)]
    pub fn evaluate(&self, cell: &impl Fn(usize) -> Vector) -> Vector {
        let mut sum = self.affine.evaluate(cell);
        for (a, b) in &self.products {
            sum += a.evaluate(cell) * b.evaluate(cell);
        }
        sum
    }
}

/// An affine function of base columns with coefficients in the extension field, being built.
#[derive(Clone, Debug, Default)]
pub struct ExtAffine {
    /// Its value on a row of zeros.
    pub constant: Ext,
    /// Columns in increasing order, with their coefficients.
    pub terms: Vec<(usize, Ext)>,
}

impl ExtAffine {
    /// Adds `weight` times `affine`.
    pub fn add(&mut self, weight: Ext, affine: &Affine) {
        self.constant += weight * affine.constant;
        for &(column, coefficient) in &affine.terms {
            match self.terms.binary_search_by_key(&column, |term| term.0) {
                Ok(index) => self.terms[index].1 += weight * coefficient,
                Err(index) => self.terms.insert(index, (column, weight * coefficient)),
            }
        }
    }
}

/// A compiled [`ExtAffine`]. Terms are taken four at a time, to share their reduction.
#[derive(Clone, Debug)]
pub struct ExtCombination {
    /// The constant's first coordinate, and the terms whose coefficient is in the base field.
    base: BaseCombination,
    constant: [F; 4],
    fours: Vec<Terms<4>>,
    rest: Rest,
}

#[derive(Clone, Debug)]
enum Rest {
    None,
    One(Terms<1>),
    Two(Terms<2>),
    Three(Terms<3>),
}

#[derive(Clone, Debug)]
struct Terms<const N: usize> {
    columns: [usize; N],
    /// By coordinate, then by term.
    coefficients: [[F; N]; 4],
}

impl<const N: usize> Terms<N> {
    fn new(terms: &[(usize, Ext)]) -> Self {
        let coefficients = from_fn(|k| from_fn(|term| coordinates(terms[term].1)[k]));
        Self { columns: from_fn(|term| terms[term].0), coefficients }
    }

    #[inline(always)]
    fn evaluate(&self, cell: &impl Fn(usize) -> Vector) -> ExtVector {
        let mut cells = [Vector::ZERO; N];
        for (slot, &column) in cells.iter_mut().zip(&self.columns) {
            *slot = cell(column);
        }
        let [a, b, c, d] = &self.coefficients;
        ExtVector([
            Vector::dot_scalars(cells, a),
            Vector::dot_scalars(cells, b),
            Vector::dot_scalars(cells, c),
            Vector::dot_scalars(cells, d),
        ])
    }
}

impl ExtCombination {
    /// Compiles `affine`.
    pub fn new(affine: &ExtAffine) -> Self {
        let constant = coordinates(affine.constant);
        let mut base = Affine { constant: constant[0], terms: Vec::new() };
        let mut terms = Vec::new();
        for &(column, coefficient) in &affine.terms {
            match ExtensionField::<F>::as_base(&coefficient) {
                Some(coefficient) if coefficient == F::ZERO => {}
                Some(coefficient) => base.terms.push((column, coefficient)),
                None => terms.push((column, coefficient)),
            }
        }
        let (fours, rest) = terms.as_chunks::<4>();
        Self {
            base: BaseCombination::new(&base),
            constant,
            fours: fours.iter().map(|terms| Terms::new(terms)).collect(),
            rest: match rest.len() {
                0 => Rest::None,
                1 => Rest::One(Terms::new(rest)),
                2 => Rest::Two(Terms::new(rest)),
                _ => Rest::Three(Terms::new(rest)),
            },
        }
    }

    /// The sum of `coefficients[i]` times column `i`.
    pub fn of(coefficients: Vec<Ext>) -> Self {
        Self::new(&ExtAffine {
            constant: Ext::ZERO,
            terms: coefficients.into_iter().enumerate().collect(),
        })
    }

    /// Its value where column `i` is `cell(i)`.
    #[inline(always)]
    pub fn evaluate(&self, cell: &impl Fn(usize) -> Vector) -> ExtVector {
        self.fours.iter().fold(self.all_but_fours(cell), |sum, terms| sum + terms.evaluate(cell))
    }

    /// Its values on the first vectors of `block`. Each column is read once, from end to end.
    #[inline]
    pub fn evaluate_block<const N: usize>(&self, block: &[[Vector; N]], out: &mut [ExtVector]) {
        for (vector, out) in (0..N).zip(&mut *out) {
            *out = self.all_but_fours(&|column| block[column][vector]);
        }
        for terms in &self.fours {
            for (vector, out) in (0..N).zip(&mut *out) {
                *out += terms.evaluate(&|column| block[column][vector]);
            }
        }
    }

    #[inline(always)]
    fn all_but_fours(&self, cell: &impl Fn(usize) -> Vector) -> ExtVector {
        let [_, b, c, d] = self.constant;
        let sum = ExtVector([
            self.base.evaluate(cell),
            Vector::splat(b),
            Vector::splat(c),
            Vector::splat(d),
        ]);
        match &self.rest {
            Rest::None => sum,
            Rest::One(terms) => sum + terms.evaluate(cell),
            Rest::Two(terms) => sum + terms.evaluate(cell),
            Rest::Three(terms) => sum + terms.evaluate(cell),
        }
    }
}

#[cfg(test)]
mod tests {
    use zk_verifier::protocol::multilinear::LANES;

    use super::*;
    use crate::kernels::random;

    fn random_affine(rng: &mut fastrand::Rng, columns: usize) -> Affine {
        let terms = (0..columns).filter_map(|column| {
            let choices = [None, Some(F::ONE), Some(F::NEG_ONE), Some(F::new(rng.u32(..)))];
            choices[rng.usize(..4)].map(|coefficient| (column, coefficient))
        });
        Affine { terms: terms.collect(), constant: F::new(rng.u32(..)) }
    }

    #[test]
    fn compiled_forms_agree_with_their_expressions() {
        let mut rng = fastrand::Rng::with_seed(1);
        for columns in (0..300).map(|case| case % 14) {
            let row: Vec<Vector> = (0..columns).map(|_| random::vector(&mut rng)).collect();
            let [a, b, c] = from_fn(|_| random_affine(&mut rng, columns));
            let weight = random::ext(&mut rng);
            let mut sum = ExtAffine::default();
            sum.add(Ext::ONE, &a);
            sum.add(weight, &b);
            let expr = Expr { affine: c, products: vec![(a.clone(), b.clone())] };

            let polynomial = Polynomial::new(&expr).evaluate(&|column| row[column]);
            let combination = ExtCombination::new(&sum).evaluate(&|column| row[column]);
            for lane in 0..LANES {
                let cell = |column: usize| row[column].lanes()[lane];
                assert_eq!(polynomial.lanes()[lane], expr.evaluate(&cell));
                assert_eq!(combination.lane(lane), weight * b.evaluate(&cell) + a.evaluate(&cell));
            }
        }
    }
}
