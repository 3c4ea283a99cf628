//! Opening the commitment.

use p3_field::PrimeCharacteristicRing;
use rayon::prelude::*;
use zk_circuit::{Ext, F};
use zk_verifier::protocol::layout::Shape;
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES};
use zk_verifier::protocol::opening::{COORDINATES, domain_point, draw_positions};
use zk_verifier::protocol::parameters::Parameters;

use super::layout::{ChipClaim, Stack};
use super::merkle::Commitment;
use super::transcript::Channel;
use crate::kernels::combination::ExtCombination;
use crate::kernels::ext_vector::ExtVector;
use crate::kernels::vector::Vector;

/// Vectors of weights that share one table of the queries' powers; it fits the second cache.
const POWER_VECTORS: usize = 32;

/// The shape of the commitment to a folded polynomial in so many `variables`.
pub fn folded_shape(variables: usize) -> Shape {
    Shape { row_bits: variables - LANE_BITS, stripes: COORDINATES }
}

/// Proves that the committed `stack` satisfies the chips' `claims`.
pub fn prove(
    channel: &mut Channel,
    parameters: &Parameters,
    stack: &Stack,
    mut commitment: Commitment,
    claims: Vec<ChipClaim>,
) {
    let grinding = parameters.fold_grinding;
    let mut variables = stack.layout.shape.row_bits;
    let mut sum = stack.bind_lanes(channel, grinding, claims);
    sum.bind_stripes(channel, grinding, 1 << (variables - LANE_BITS));

    for round in 0.. {
        let next = (variables > parameters.final_variables).then(|| {
            let shape = folded_shape(variables);
            Commitment::new(shape, parameters.code(round + 1), |k, row| sum.values[row].0[k])
        });
        match &next {
            Some(next) => channel.send_digest(next.root()),
            None => {
                let values = sum.values.iter().flat_map(ExtVector::lanes).take(1 << variables);
                channel.send(&values.collect::<Vec<_>>());
            }
        }

        channel.grind(parameters.query_grinding);
        let depth = commitment.depth();
        let positions = draw_positions(&mut channel.transcript, parameters.code(round), depth);
        commitment.open(channel, &positions);
        let points: Vec<F> = positions.iter().map(|&at| domain_point(at, depth)).collect();
        add_query_weights(&mut sum.weights, &points, channel.transcript.challenge());

        let Some(next) = next else { break };
        commitment = next;
        sum.bind_lowest(channel, grinding, LANE_BITS);
        variables -= LANE_BITS;
    }
    sum.bind_lowest(channel, 0, variables);
}

/// Adds `challenge^(q + 1) * points[q]^i` to weight `i`, for every query `q`.
fn add_query_weights(weights: &mut [ExtVector], points: &[F], challenge: Ext) {
    let next_vector = |row: &Vec<Vector>| {
        Some(row.iter().zip(points).map(|(&row, x)| row * x.exp_u64(LANES as u64)).collect())
    };
    let first = points.iter().map(|x| Vector::from_fn(|lane| x.exp_u64(lane as u64))).collect();
    let rows = std::iter::successors(Some(first), next_vector);
    let powers: Vec<Vec<Vector>> = rows.take(POWER_VECTORS.min(weights.len())).collect();
    let steps: Vec<F> = points.iter().map(|x| x.exp_u64((POWER_VECTORS * LANES) as u64)).collect();

    // A task jumps to its start by exponentiation, and walks from there.
    let task_chunks = 32;
    weights.par_chunks_mut(task_chunks * POWER_VECTORS).enumerate().for_each(|(task, weights)| {
        let starts = steps.iter().map(|step| step.exp_u64((task * task_chunks) as u64));
        let coefficients = challenge.shifted_powers(challenge).zip(starts);
        let mut coefficients: Vec<Ext> = coefficients.map(|(c, start)| c * start).collect();
        for weights in weights.chunks_mut(POWER_VECTORS) {
            let combination = ExtCombination::of(coefficients.clone());
            for (weight, powers) in weights.iter_mut().zip(&powers) {
                *weight += combination.evaluate(&|query| powers[query]);
            }
            coefficients.iter_mut().zip(&steps).for_each(|(c, &step)| *c *= step);
        }
    });
}
