//! Identities on vectors of rows: their coefficients, and the quotient and carries that balance one.

use std::array::from_fn;

use p3_field::PrimeField32;
use zk_circuit::{Carries, Circuit, F, Identity};
use zk_verifier::protocol::multilinear::LANES;

use super::table::ColumnBlock;
use crate::kernels::combination::BaseCombination;
use crate::kernels::vector::Vector;

type Compiled = Vec<BaseCombination>;

/// A compiled [`Identity`], with its terms gathered by their left factor.
pub struct Convolution {
    products: Vec<(Compiled, Vec<(F, Compiled)>)>,
    length: usize,
}

impl Convolution {
    /// Compiles an `identity` of `circuit`.
    pub fn new(circuit: &Circuit, identity: &Identity) -> Self {
        let compile = |index: usize| -> Compiled {
            circuit.polynomials[index].iter().map(BaseCombination::new).collect()
        };
        let mut terms = identity.terms.clone();
        terms.sort_by_key(|term| term.left);
        let products = terms.chunk_by(|a, b| a.left == b.left).map(|terms| {
            let rights = terms.iter().map(|term| (term.scale, compile(term.right)));
            (compile(terms[0].left), rights.collect())
        });
        Self { products: products.collect(), length: identity.length(&circuit.polynomials) }
    }

    /// Its coefficients where column `i` is `cell(i)`.
    pub fn coefficients(&self, cell: &impl Fn(usize) -> Vector) -> Vec<Vector> {
        // Four coefficients of the left factor go at once, to share their reduction; three zeros on
        // each side of the right factor spare that loop its edges.
        const SPARE: usize = 3;
        let mut sums = vec![Vector::ZERO; self.length + SPARE];
        let mut right = Vec::new();
        for (left, rights) in &self.products {
            right.clear();
            let length = rights.iter().map(|right| right.1.len()).max().unwrap_or(0);
            right.resize(length + 2 * SPARE, Vector::ZERO);
            for (scale, polynomial) in rights {
                for (sum, coefficient) in right[SPARE..].iter_mut().zip(polynomial) {
                    *sum += coefficient.evaluate(cell) * *scale;
                }
            }
            for (power, four) in (0..).step_by(4).zip(left.chunks(4)) {
                let reversed =
                    from_fn(|i| four.get(3 - i).map_or(Vector::ZERO, |one| one.evaluate(cell)));
                for (sum, window) in sums[power..].iter_mut().zip(right.array_windows::<4>()) {
                    *sum += Vector::dot(reversed, *window);
                }
            }
        }
        sums.truncate(self.length);
        sums
    }
}

/// A compiled [`Carries`].
pub struct Division {
    convolution: Convolution,
    rule: Carries,
    /// The inverse modulo 256 of the modulus.
    inverse: i32,
}

impl Division {
    /// Compiles a `rule` of `circuit`.
    pub fn new(circuit: &Circuit, rule: &Carries) -> Self {
        let low = rule.modulus.first().map_or(1, |byte| *byte);
        let inverse = (1..=u8::MAX).find(|x| x.wrapping_mul(low) == 1).expect("moduli are odd");
        let convolution = Convolution::new(circuit, &circuit.identities[rule.identity]);
        Self { convolution, rule: rule.clone(), inverse: inverse.into() }
    }

    /// Fills the rule's columns, which start at `first` and are still zero, in one vector of `block`.
    ///
    /// The division is exact, so it goes from the lowest digit up, and needs no comparison.
    pub fn fill(&self, block: &mut [ColumnBlock], first: usize, vector: usize) {
        let Carries { ref modulus, quotient_digits, .. } = self.rule;
        let coefficients = self.convolution.coefficients(&|column| block[column][vector]);
        let signed = |x: u32| x.wrapping_sub(if x > F::ORDER_U32 / 2 { F::ORDER_U32 } else { 0 });
        let mut rest: Vec<[i32; LANES]> =
            coefficients.iter().map(|x| x.to_words().map(|word| signed(word) as i32)).collect();
        let mut store = |column: usize, cells: [i32; LANES]| {
            // Only a false identity has a negative carry; it then still fails its range check alone.
            let word = |x: i32| (x as u32).wrapping_add(if x < 0 { F::ORDER_U32 } else { 0 });
            block[first + column][vector] = Vector::from_words(&cells.map(word));
        };

        let mut carry = [0; LANES];
        for power in 0..rest.len() {
            rest[power] = from_fn(|lane| rest[power][lane].wrapping_add(carry[lane]));
            if power < quotient_digits {
                let digit = rest[power].map(|x| x.wrapping_mul(self.inverse) & 0xff);
                for (sum, &byte) in rest[power..].iter_mut().zip(modulus) {
                    *sum = from_fn(|lane| sum[lane].wrapping_sub(digit[lane] * i32::from(byte)));
                }
                store(power, digit);
            }
            carry = rest[power].map(|x| x >> 8);
            if power + 1 < rest.len() {
                store(quotient_digits + power, carry);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use zk_circuit::{ChipBuilder, Expr, Height, Term};

    use super::*;
    use crate::kernels::random;

    #[test]
    fn the_convolution_equals_the_sum_written_out() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let mut chip = ChipBuilder::new("test", Height::Free);
            let mut polynomial = |rng: &mut fastrand::Rng| {
                let length = rng.usize(1..12);
                let coefficient = |_| Expr::column(rng.usize(..8)) * rng.u32(..3) + rng.u32(..);
                chip.polynomial((0..length).map(coefficient))
            };
            let factors = [(); 3].map(|()| polynomial(&mut rng));
            let terms = (0..rng.usize(1..6)).map(|_| Term {
                scale: F::new(rng.u32(..)),
                left: factors[rng.usize(..3)],
                right: factors[rng.usize(..3)],
            });
            chip.identity("identity", terms.collect());
            let circuit = chip.finish().circuit;
            let identity = &circuit.identities[0];

            let cells: [Vector; 8] = from_fn(|_| random::vector(&mut rng));
            let found = Convolution::new(&circuit, identity).coefficients(&|column| cells[column]);
            for lane in 0..LANES {
                let cell = |column: usize| cells[column].lanes()[lane];
                let found: Vec<F> = found.iter().map(|vector| vector.lanes()[lane]).collect();
                assert_eq!(found, identity.coefficients(&circuit.polynomials, &cell));
            }
        }
    }
}
