//! The local rotation argument. It needs only what the zerocheck leaves, and no pass over a table.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::Circuit;
use zk_prover::protocol::transcript::Channel;
use zk_verifier::protocol::layout::Claim;
use zk_verifier::protocol::multilinear::LANE_BITS;
use zk_verifier::protocol::rotation::{lane_weights, views};

use super::columns::evaluate_lanes;
use super::combinations::Combinations;
use super::matrices::Chip;
use super::weighted_sum::WeightedSum;
use crate::driver::Stream;
use crate::error::Result;

/// The position of each committed column among the committed and rotated ones.
pub fn committed_positions(circuit: &Circuit) -> Vec<usize> {
    let views = views(circuit).into_iter().enumerate();
    views.filter(|(_, (_, by))| *by == 0).map(|(position, _)| position).collect()
}

/// Reduces the `claim` of a chip's zerocheck to one about its committed columns.
pub fn prove(stream: &Stream, channel: &mut Channel, chip: &Chip, claim: Claim) -> Result<Claim> {
    let (circuit, committed) = (chip.circuit, committed_positions(chip.circuit));
    if committed.len() == claim.values.len() {
        return Ok(claim);
    }
    let (lane_point, vector_point) = claim.point.split_at(LANE_BITS);
    let weight = channel.transcript.challenge();

    // One vector for each distance of rotation.
    let mut terms = vec![Vec::new(); circuit.height.group()];
    for ((column, by), power) in views(circuit).into_iter().zip(weight.powers()) {
        terms[by].push((Chip::VECTORS_PER_COLUMN * committed[column], power));
    }
    let weights = (0..terms.len()).flat_map(|by| lane_weights(circuit, lane_point, by));
    let weights = stream.upload(weights.collect())?;
    let values = Combinations::new(stream, terms)?.of_vectors(stream, chip.by_lane)?;
    let lane_point =
        WeightedSum::new(stream, values, weights)?.bind_lowest(channel, 0, LANE_BITS)?;

    let (at, values) = (stream.upload(lane_point.clone())?, stream.allocate(claim.values.len())?);
    evaluate_lanes(stream, chip, at.start(), values.start())?;
    let values = stream.download(values.start(), values.length())?;
    let values: Vec<_> = committed.into_iter().map(|position| values[position]).collect();
    channel.send(&values);
    Ok(Claim { point: [&lane_point, vector_point].concat(), values })
}
