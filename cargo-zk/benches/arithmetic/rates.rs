//! What each operation takes at best: with vector instructions, on data in the nearest cache.

use std::fmt;
use std::hint::black_box;
use std::time::Instant;

use zk_circuit::{Ext, F};
use zk_prover::kernels::ext_vector::{ExtVector, Multiplier};
use zk_prover::kernels::ntt::Ntt;
use zk_prover::kernels::vector::Vector;
use zk_verifier::protocol::multilinear::LANES;

use crate::work::{HASH_BLOCK_BYTES, Work};

const SAMPLES: usize = 10_000;
const CALLS: usize = 100;
const CELLS: usize = 32;
const NTT_BITS: usize = 8;
const HASHED_BYTES: usize = 16 << 10;

/// Seconds for one of each operation of [`Work`].
pub struct Rates {
    product: f64,
    scaling: f64,
    butterfly: f64,
    hash_block: f64,
}

impl Rates {
    /// The best of many short samples, taken in turn so that a busy spell spoils none of the four.
    pub fn measure() -> Self {
        let best = |a: Self, b: Self| Self {
            product: a.product.min(b.product),
            scaling: a.scaling.min(b.scaling),
            butterfly: a.butterfly.min(b.butterfly),
            hash_block: a.hash_block.min(b.hash_block),
        };
        (0..SAMPLES).map(|_| Self::sample()).fold(Self::sample(), best)
    }

    fn sample() -> Self {
        let vector = Vector::splat(F::new(3));
        let (mut cells, factors) = ([ExtVector([vector; 4]); CELLS], [ExtVector::ZERO; CELLS]);
        let multiplier = black_box(Multiplier::new(Ext::from(F::new(5))));
        let (ntt, mut values) = (Ntt::new(NTT_BITS), [vector; 1 << NTT_BITS]);
        Self {
            product: each(CELLS * LANES, || {
                let pairs = black_box(&mut cells).iter_mut().zip(black_box(&factors));
                pairs.for_each(|(a, b)| *a = *a * *b);
            }),
            scaling: each(CELLS * LANES, || {
                black_box(&mut cells).iter_mut().for_each(|a| *a = multiplier.times(*a));
            }),
            butterfly: each(values.len() * LANES * NTT_BITS / 2, || {
                ntt.evaluate(black_box(&mut values), 0);
            }),
            hash_block: each(HASHED_BYTES / HASH_BLOCK_BYTES, || {
                black_box(blake3::hash(black_box(&[0; HASHED_BYTES])));
            }),
        }
    }

    pub fn seconds(&self, work: Work) -> f64 {
        work.products * self.product
            + work.scalings * self.scaling
            + work.butterflies * self.butterfly
            + work.hash_blocks * self.hash_block
    }
}

impl fmt::Display for Rates {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [product, scaling, butterfly, hash] =
            [self.product, self.scaling, self.butterfly, self.hash_block].map(|it| it * 1e9);
        write!(f, "ns: product {product:.2}, by a scalar {scaling:.2}, ")?;
        write!(f, "butterfly {butterfly:.2}, block of BLAKE3 {hash:.1}")
    }
}

/// The time for one of the `operations` that `run` does.
fn each(operations: usize, mut run: impl FnMut()) -> f64 {
    let start = Instant::now();
    (0..CALLS).for_each(|_| run());
    start.elapsed().as_secs_f64() / (CALLS * operations) as f64
}
