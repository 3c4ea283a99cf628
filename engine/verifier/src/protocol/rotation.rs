//! The local rotation argument, which lets a row's constraints see the other rows of its group.
//!
//! In: the committed and the rotated columns have these values at this point. Out: that is so if
//! the committed columns have the returned values at the returned point.
//!
//! A group lies within the sixteen lanes of a vector. With the other variables fixed, a column is
//! sixteen values, and each claim is a weighted sum of them: by `eq`, or by `eq` rotated. One
//! sumcheck over the lanes reduces all claims to one point. Sixteen weights are few enough to
//! evaluate one by one, so the rows of a group can simply follow each other in order.

use alloc::vec::Vec;

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Circuit, Ext, Source};

use super::layout::Claim;
use super::multilinear::{LANE_BITS, LANES, eq_table, evaluate, horner};
use super::transcript::Channel;
use super::{Check, sumcheck};
use crate::Error;

/// For each column whose value the prover sends, in order: the position among the committed columns
/// of the one that it shows, and by how many rows that is rotated.
pub fn views(circuit: &Circuit) -> Vec<(usize, usize)> {
    let committed: Vec<usize> = circuit.committed().collect();
    let position = |column: usize| committed.partition_point(|&other| other < column);
    let view = |(index, column): (usize, &zk_circuit::Column)| match column.source {
        Source::Committed => Some((position(index), 0)),
        Source::Rotated { column, by } => Some((position(column), by)),
        _ => None,
    };
    circuit.columns.iter().enumerate().filter_map(view).collect()
}

/// The weight that each lane of a column has in its rotation `by` some rows, at `lane_point`.
pub fn lane_weights(circuit: &Circuit, lane_point: &[Ext], by: usize) -> Vec<Ext> {
    let (group, mut weights) = (circuit.height.group(), eq_table(lane_point));
    weights.chunks_exact_mut(group).for_each(|group| group.rotate_right(by % group.len()));
    weights
}

/// Verifies the argument for a chip. One without rotated columns needs none.
pub fn verify(channel: &mut Channel, circuit: &Circuit, claim: Claim) -> Result<Claim, Error> {
    let columns = circuit.committed().count();
    if claim.values.len() == columns {
        return Ok(claim);
    }
    let (lane_point, vector_point) = claim.point.split_at_checked(LANE_BITS).unwrap_or_default();
    let weight = channel.transcript.challenge();
    let mut sum = horner(claim.values.iter().copied(), weight);
    let mut point = sumcheck::verify(channel, LANE_BITS, 0, &mut sum)?;
    let values = channel.receive_many(columns)?;

    let weights: [Ext; LANES] =
        core::array::from_fn(|by| evaluate(&lane_weights(circuit, lane_point, by), &point));
    let term = |(column, by): (usize, usize)| Some(*values.get(column)? * *weights.get(by)?);
    let terms = views(circuit).into_iter().map(|view| term(view).unwrap_or(Ext::ZERO));
    Check::Rotation.require(horner(terms, weight) == sum)?;
    point.extend(vector_point);
    Ok(Claim { point, values })
}
