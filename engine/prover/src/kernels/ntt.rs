//! Evaluating sixteen polynomials at once on a subgroup, in bit-reversed order.
//!
//! Node `i` of each level of the recursion holds a polynomial modulo `x^n - t^2`, where `t` is
//! twiddle `i`, and splits it into its residues modulo `x^(n/2) - t` and `x^(n/2) + t`. Going depth
//! first keeps all but the top levels in cache, and nothing is ever transposed or permuted.

use p3_field::{PrimeCharacteristicRing, TwoAdicField};
use rayon::prelude::*;
use zk_circuit::F;

use super::vector::Vector;

/// Transforms of at most this many vectors stay in one core's first cache.
const SMALL: usize = 1 << 8;
/// Transforms of more than this many vectors are split between threads.
const PARALLEL: usize = 1 << 14;

/// The twiddles of a domain.
#[derive(Clone, Debug)]
pub struct Ntt {
    twiddles: Vec<F>,
}

impl Ntt {
    /// For the subgroup of order `2^bits`.
    pub fn new(bits: usize) -> Self {
        let mut twiddles = vec![F::ONE];
        for level in 2..=bits {
            let root = F::two_adic_generator(level);
            let known = twiddles.len();
            twiddles.extend_from_within(..);
            twiddles[known..].iter_mut().for_each(|twiddle| *twiddle *= root);
        }
        Self { twiddles }
    }

    /// Replaces coefficients by the values at one `part` of the domain, cut into parts of their
    /// length, which is a power of two.
    pub fn evaluate(&self, values: &mut [Vector], part: usize) {
        if values.len() <= SMALL {
            return self.by_levels(values, part);
        }
        self.two_levels(values, part);
        let (length, quarter) = (values.len(), values.len() / 4);
        let child = |(index, values)| self.evaluate(values, 4 * part + index);
        if length > PARALLEL {
            values.par_chunks_exact_mut(quarter).enumerate().for_each(child);
        } else {
            values.chunks_exact_mut(quarter).enumerate().for_each(child);
        }
    }

    fn by_levels(&self, values: &mut [Vector], mut first_node: usize) {
        let mut length = values.len();
        while length >= 4 {
            for (node, values) in (first_node..).zip(values.chunks_exact_mut(length)) {
                self.two_levels(values, node);
            }
            (length, first_node) = (length / 4, first_node * 4);
        }
        if length == 2 {
            for ([a, b], &twiddle) in
                values.as_chunks_mut().0.iter_mut().zip(&self.twiddles[first_node..])
            {
                (*a, *b) = butterfly(*a, *b, twiddle);
            }
        }
    }

    #[inline(always)]
    fn two_levels(&self, values: &mut [Vector], node: usize) {
        let [top, left, right] = [node, 2 * node, 2 * node + 1].map(|node| self.twiddles[node]);
        let quarter = values.len() / 4;
        let (low, high) = values.split_at_mut(2 * quarter);
        let ((a, b), (c, d)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            let ((w, y), (x, z)) = (butterfly(*a, *c, top), butterfly(*b, *d, top));
            ((*a, *b), (*c, *d)) = (butterfly(w, x, left), butterfly(y, z, right));
        }
    }
}

#[inline(always)]
fn butterfly(low: Vector, high: Vector, twiddle: F) -> (Vector, Vector) {
    let product = high * twiddle;
    (low + product, low - product)
}

#[cfg(test)]
mod tests {
    use p3_dft::{Radix2Dit, TwoAdicSubgroupDft};
    use p3_matrix::dense::RowMajorMatrix;
    use p3_matrix::util::reverse_matrix_index_bits;
    use zk_verifier::protocol::multilinear::LANES;

    use super::*;
    use crate::kernels::random;

    #[test]
    fn the_parts_together_are_the_librarys_transform() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (bits, log_blowup) in [(0, 1), (1, 1), (2, 4), (5, 2), (9, 1), (10, 2), (15, 1)] {
            let message: Vec<Vector> = (0..1 << bits).map(|_| random::vector(&mut rng)).collect();
            let ntt = Ntt::new(bits + log_blowup);
            let mut ours = Vec::new();
            for part in 0..1 << log_blowup {
                let mut values = message.clone();
                ntt.evaluate(&mut values, part);
                ours.extend(values.iter().flat_map(Vector::lanes));
            }

            let mut padded: Vec<F> = message.iter().flat_map(Vector::lanes).copied().collect();
            padded.resize(ours.len(), F::ZERO);
            let mut expected = Radix2Dit::default().dft_batch(RowMajorMatrix::new(padded, LANES));
            reverse_matrix_index_bits(&mut expected);
            assert!(expected.values == ours as Vec<F>, "2^{bits} coefficients");
        }
    }
}
