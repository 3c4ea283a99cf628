//! A chip's zerocheck, as one layer over the factors that the CPU folds too.

use zk_circuit::{Circuit, Ext};
use zk_prover::protocol::transcript::Channel;
use zk_prover::protocol::zerocheck::{factor_count, factors};
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::Claim;
use zk_verifier::protocol::multilinear::LANE_BITS;
use zk_verifier::protocol::tower::{Evaluations, Gate, in_row_order};
use zk_verifier::protocol::zerocheck::claimed_sum;

use super::matrices::{Chip, Matrix};
use super::sumcheck::{self, Kind, Layer, State};
use super::tape::Tape;
use super::{columns, gates};
use crate::driver::Stream;
use crate::error::Result;

/// The elements of workspace that the zerocheck of a chip of `rows` rows takes.
pub fn workspace(circuit: &Circuit, rows: usize) -> usize {
    Matrix::stored_rows(rows) * factor_count(circuit)
}

/// Proves the zerocheck that follows a tower which ended at `leaves`.
pub fn prove(
    stream: &Stream,
    channel: &mut Channel,
    chip: &Chip,
    fingerprint: &Fingerprint,
    leaves: Evaluations,
) -> Result<Claim> {
    let key = channel.transcript.next_key();
    let weight = channel.transcript.challenge();
    let claim = claimed_sum(chip.circuit, chip.rows(), fingerprint, weight, &leaves);
    let factors = factors(chip.circuit, fingerprint, weight);

    let (rows, width) = (Matrix::stored_rows(chip.rows()), factors.len());
    let cells = stream.allocate::<Ext>(rows * width)?;
    let padding = stream.upload(factors.iter().map(|factor| factor.constant).collect())?;
    let (rows, width) = (rows as u32, width as u32);
    let input = Matrix { cells: cells.start(), padding: padding.start(), rows, width };
    let products = (1..factors.len()).step_by(2).map(|left| Gate::Product(left, left + 1));
    let gates: Vec<Gate> = [Gate::Copy(0)].into_iter().chain(products).collect();
    Tape::of_affine(factors).run(stream, chip.table, input)?;

    let (gate_count, variables) = (gates.len(), leaves.point.len());
    let gates = stream.upload(gates::encode(&gates).collect())?;
    let layer = Layer { kind: Kind::Zerocheck, input, gates: gates.start(), gate_count, variables };
    let of_layer = layer.message_length();
    let messages = stream.allocate(of_layer + chip.circuit.private().count())?;
    // The gates are summed as they are, so the whole claim may as well be the first one's.
    let claims = Evaluations { point: leaves.point, values: vec![claim] };
    let state = sumcheck::launch(stream, &[layer], key, claims, messages.start())?;
    drop(cells);

    let point = State::point(&state);
    columns::sum_vectors(stream, chip, point)?;
    let lane_point = point.add(variables - LANE_BITS);
    columns::evaluate_lanes(stream, chip, lane_point, messages.start().add(of_layer))?;

    let mut messages = stream.download(messages.start(), messages.length())?;
    let values = messages.split_off(of_layer);
    let point = in_row_order(&sumcheck::replay(channel, &layer, &messages).point);
    channel.send(&values);
    Ok(Claim { point, values })
}
