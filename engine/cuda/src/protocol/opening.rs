//! Opening the commitment.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Ext, F};
use zk_prover::protocol::opening::folded_shape;
use zk_prover::protocol::transcript::Channel;
use zk_verifier::protocol::layout::{Claim, Shape};
use zk_verifier::protocol::multilinear::LANE_BITS;
use zk_verifier::protocol::opening::{domain_point, draw_positions};
use zk_verifier::protocol::parameters::Parameters;

use super::encode::Message;
use super::grinding::grind;
use super::layout::Stack;
use super::merkle::Commitment;
use super::weighted_sum::Entries;
use crate::driver::{Grid, Stream, THREADS};
use crate::error::Result;

/// The bytes that the opening of a commitment of `shape` takes beside it: at its first fold, or at
/// its next commitment.
pub fn bytes(shape: Shape, parameters: &Parameters) -> usize {
    let entries = |stripes: usize| (stripes << shape.row_bits) * 2 * size_of::<Ext>();
    let next = Commitment::bytes(folded_shape(shape.row_bits), parameters.code(1));
    (entries(shape.stripes) + entries(shape.stripes.div_ceil(2))).max(entries(1) + next)
}

/// Proves that the committed `stack` satisfies the chips' `claims`.
pub fn prove<'a>(
    stream: &Stream<'a>,
    channel: &mut Channel,
    parameters: &Parameters,
    stack: &Stack<'a>,
    mut commitment: Commitment,
    claims: &[Claim],
) -> Result {
    let grinding = parameters.fold_grinding;
    let mut variables = stack.shape.row_bits;
    let mut sum = stack.bind_lanes(stream, channel, grinding, claims)?;
    sum.bind_stripes(channel, grinding, 1 << variables)?;

    for round in 0.. {
        let values = sum.entries().values;
        let next = if variables > parameters.final_variables {
            let (shape, code) = (folded_shape(variables), parameters.code(round + 1));
            Some(Commitment::send(stream, channel, Message::Folded(values), shape, code)?)
        } else {
            channel.send(&stream.download(values, 1 << variables)?);
            None
        };

        grind(stream, channel, parameters.query_grinding)?;
        let depth = commitment.depth();
        let positions = draw_positions(&mut channel.transcript, parameters.code(round), depth);
        commitment.open(stream, channel, &positions)?;
        let points = positions.iter().map(|&at| domain_point(at, depth)).collect();
        add_query_weights(stream, sum.entries(), points, channel.transcript.challenge())?;

        let Some(next) = next else { break };
        commitment = next;
        sum.bind_lowest(channel, grinding, LANE_BITS)?;
        variables -= LANE_BITS;
    }
    sum.bind_lowest(channel, 0, variables)?;
    // A failure of the last fold belongs to this shard, though nothing reads its result.
    stream.synchronize()
}

/// Adds `challenge^(q + 1) * points[q]^i` to weight `i`, for every query `q`.
fn add_query_weights(stream: &Stream, sum: Entries, points: Vec<F>, challenge: Ext) -> Result {
    let count = points.len();
    let coefficients = stream.upload(challenge.powers().skip(1).take(count).collect())?;
    let (points, powers) = (stream.upload(points)?, stream.allocate::<F>(count * THREADS)?);
    stream.launch("query_powers", Grid(count, 1), &[&powers.start(), &points.start()])?;
    let grid = Grid::covering(sum.length as usize);
    stream.launch(
        "add_queries",
        grid,
        &[&sum, &points.start(), &powers.start(), &coefficients.start(), &(count as u32)],
    )
}
