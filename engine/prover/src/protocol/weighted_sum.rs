//! The opening's sumcheck: the sum of values times weights, both held in full.

use rayon::prelude::*;
use zk_circuit::Ext;

use super::sumcheck::TASK_VECTORS;
use super::transcript::Channel;
use crate::kernels::ext_vector::{ExtVector, Multiplier};

/// Two polynomials of the same length, sixteen consecutive entries to a vector, and zero beyond.
#[derive(Clone, Debug, Default)]
pub struct WeightedSum {
    /// The polynomial that is opened.
    pub values: Vec<ExtVector>,
    /// What the claims make of each of its entries.
    pub weights: Vec<ExtVector>,
}

impl WeightedSum {
    /// Plays the rounds of the index's lowest `bits`, and returns their challenges.
    pub fn bind_lowest(&mut self, channel: &mut Channel, grinding: u32, bits: usize) -> Vec<Ext> {
        let pair = |all: &[ExtVector], index: usize| {
            all[2 * index].deinterleave(all.get(2 * index + 1).unwrap_or(&ExtVector::ZERO))
        };
        (0..bits)
            .map(|_| self.bind(channel, grinding, self.values.len().div_ceil(2), pair))
            .collect()
    }

    /// Plays the rounds that fold stripes of `length` vectors into one, lowest bit first.
    pub fn bind_stripes(&mut self, channel: &mut Channel, grinding: u32, length: usize) {
        let pair = |all: &[ExtVector], index: usize| {
            let low = 2 * index - index % length;
            [all[low], all.get(low + length).copied().unwrap_or(ExtVector::ZERO)]
        };
        while self.values.len() > length {
            let pairs = self.values.len().div_ceil(2 * length) * length;
            let _ = self.bind(channel, grinding, pairs, pair);
        }
    }

    fn bind(
        &mut self,
        channel: &mut Channel,
        grinding: u32,
        pairs: usize,
        pair: impl Fn(&[ExtVector], usize) -> [ExtVector; 2] + Sync,
    ) -> Ext {
        let indices = || (0..pairs).into_par_iter().with_min_len(TASK_VECTORS / 4);
        let zeros = || [ExtVector::ZERO; 2];
        let add_pair = |[constant, quadratic]: [ExtVector; 2], index| {
            let ([a, b], [x, y]) = (pair(&self.values, index), pair(&self.weights, index));
            [constant + a * x, quadratic + (b - a) * (y - x)]
        };
        let sums = indices().fold(zeros, add_pair).reduce(zeros, |[a, b], [c, d]| [a + c, b + d]);
        channel.send(&sums.map(|sum| sum.total()));
        channel.grind(grinding);

        let challenge = channel.transcript.challenge();
        let multiplier = Multiplier::new(challenge);
        for all in [&mut self.values, &mut self.weights] {
            let fold = |index| {
                let [low, high] = pair(all, index);
                multiplier.line(low, high)
            };
            *all = indices().map(fold).collect();
        }
        challenge
    }
}
