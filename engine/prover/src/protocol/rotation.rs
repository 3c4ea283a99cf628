//! The local rotation argument. It needs only what the zerocheck leaves, and no pass over a table.

use zk_circuit::Circuit;
use zk_verifier::protocol::multilinear::LANE_BITS;
use zk_verifier::protocol::rotation::{lane_weights, views};

use super::layout::ChipClaim;
use super::transcript::Channel;
use super::weighted_sum::WeightedSum;
use crate::kernels::ext_vector::{ExtVector, Multiplier};

/// Reduces the `claim` of a chip's zerocheck to one about its committed columns.
pub fn prove(channel: &mut Channel, circuit: &Circuit, claim: ChipClaim) -> ChipClaim {
    let views = views(circuit);
    if views.iter().all(|view| view.1 == 0) {
        return claim;
    }
    let (lane_point, vector_point) = claim.claim.point.split_at(LANE_BITS);
    let weight = channel.transcript.challenge();

    // One vector for each distance of rotation.
    let distances = 0..circuit.height.group();
    let weights = |by| ExtVector::from_slice(&lane_weights(circuit, lane_point, by));
    let mut sum = WeightedSum {
        values: vec![ExtVector::ZERO; distances.len()],
        weights: distances.map(weights).collect(),
    };
    let mut committed = Vec::new();
    let powers = p3_field::PrimeCharacteristicRing::powers(&weight);
    for ((&(column, by), &own), power) in views.iter().zip(&claim.by_lane).zip(powers) {
        if by == 0 {
            committed.push(own);
        }
        sum.values[by] += Multiplier::new(power).times(committed[column]);
    }

    let point = [sum.bind_lowest(channel, 0, LANE_BITS), vector_point.to_vec()].concat();
    ChipClaim::send(channel, point, committed)
}
