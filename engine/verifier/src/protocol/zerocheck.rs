//! One chip's constraints, and the link from its tower to its columns.
//!
//! In: the leaves have these values at this point. Out: that is so, and every constraint holds on
//! every row, if the committed and rotated columns have the returned values at the returned point.
//!
//! The tower's point was drawn after the commitment, so it also serves to test the constraints.
//!
//! Columns are zero past the chip's last row by construction: the opening gives those cells no
//! weight. What such rows add to the sum is therefore known, and needs no selector.

use alloc::vec::Vec;

use p3_field::PrimeCharacteristicRing;
use zk_circuit::machine::CODE_FIELDS;
use zk_circuit::{Circuit, Ext, F, Polynomial, Source};

use super::buses::Fingerprint;
use super::layout::Claim;
use super::multilinear::{eq_table, evaluate, horner, prefix_selector};
use super::shard::Shard;
use super::tower::{Evaluations, Leaf, in_row_order};
use super::transcript::Channel;
use super::{Check, ProgramImage, sumcheck};
use crate::Error;

/// The leaves, the constraints and the coefficients of the identities, combined by the powers of
/// `weight`, where column `i` is `cell(i)`.
fn combine(
    circuit: &Circuit,
    fingerprint: &Fingerprint,
    weight: Ext,
    cell: &impl Fn(usize) -> Ext,
) -> Ext {
    let leaves = Leaf::all(circuit).into_iter().map(|leaf| leaf.evaluate(fingerprint, cell));
    let constraints = circuit.constraints.iter().map(|constraint| constraint.expr.evaluate(cell));
    horner(leaves.chain(constraints).chain([combine_identities(circuit, weight, cell)]), weight)
}

/// The coefficients of the identities, one after another, combined by the powers of `weight`.
fn combine_identities(circuit: &Circuit, weight: Ext, cell: &impl Fn(usize) -> Ext) -> Ext {
    let at_weight = |polynomial: &Polynomial| {
        horner(polynomial.iter().map(|coefficient| coefficient.evaluate(cell)), weight)
    };
    let values: Vec<Ext> = circuit.polynomials.iter().map(at_weight).collect();
    let value = |index: usize| values.get(index).copied().unwrap_or_default();
    circuit.identities.iter().rfold(Ext::ZERO, |later, identity| {
        let terms = identity.terms.iter().map(|t| value(t.left) * value(t.right) * t.scale);
        terms.sum::<Ext>() + later * weight.exp_u64(identity.length(&circuit.polynomials) as u64)
    })
}

/// What that combination must sum to, weighted by `eq` at the leaves' point.
pub fn claimed_sum(
    circuit: &Circuit,
    rows: usize,
    fingerprint: &Fingerprint,
    weight: Ext,
    leaves: &Evaluations,
) -> Ext {
    let padding = Ext::ONE - prefix_selector(rows, &in_row_order(&leaves.point));
    let in_tower = horner(Leaf::all(circuit).into_iter().map(Leaf::padding), weight);
    let in_sum = combine(circuit, fingerprint, weight, &|_| Ext::ZERO);
    horner(leaves.values.iter().copied(), weight) + padding * (in_sum - in_tower)
}

/// Verifies the zerocheck of a chip of `rows` rows.
pub fn verify(
    channel: &mut Channel,
    circuit: &Circuit,
    rows: usize,
    fingerprint: &Fingerprint,
    leaves: &Evaluations,
    (program, shard): (&ProgramImage, &Shard),
) -> Result<Claim, Error> {
    let weight = channel.transcript.challenge();
    let claim = claimed_sum(circuit, rows, fingerprint, weight, leaves);
    let (point, claim) = sumcheck::verify_with_eq(channel, &leaves.point, claim)?;
    let point = in_row_order(&point);
    let values = channel.receive_many(circuit.private().count())?;

    let uses_code = circuit.columns.iter().any(|column| matches!(column.source, Source::Code(_)));
    let code = if uses_code {
        evaluate_code(shard.code_rows(program), &point)
    } else {
        Default::default()
    };
    let mut sent = values.iter().copied();
    let cells = circuit.columns.iter().map(|column| match &column.source {
        Source::Committed | Source::Rotated { .. } => sent.next().unwrap_or_default(),
        Source::Pattern(pattern) => pattern.evaluate(&point),
        Source::Code(field) => code.get(*field).copied().unwrap_or_default(),
        Source::ShardTag => prefix_selector(rows, &point) * shard.tag(),
        Source::Periodic(cells) => evaluate_periodic(cells, rows, &point),
    });
    let cells: Vec<Ext> = cells.collect();
    let cell = |column| cells.get(column).copied().unwrap_or_default();
    Check::Zerocheck.require(combine(circuit, fingerprint, weight, &cell) == claim)?;
    Ok(Claim { point, values })
}

/// The column that repeats `cells` on `rows` rows, which are whole groups, at `point`.
fn evaluate_periodic(cells: &[F], rows: usize, point: &[Ext]) -> Ext {
    let bits = cells.len().trailing_zeros();
    let (in_group, of_group) = point.split_at_checked(bits as usize).unwrap_or_default();
    let cells: Vec<Ext> = cells.iter().map(|&cell| cell.into()).collect();
    evaluate(&cells, in_group) * prefix_selector(rows.unbounded_shr(bits), of_group)
}

/// Each field of the code table at `point`, in memory that is the square root of its size.
fn evaluate_code<'a>(
    mut rows: impl Iterator<Item = &'a [F; CODE_FIELDS]>,
    point: &[Ext],
) -> [Ext; CODE_FIELDS] {
    let (low, high) = point.split_at(point.len() / 2);
    let low = eq_table(low);
    let mut total = [Ext::ZERO; CODE_FIELDS];
    for high in eq_table(high) {
        let mut part = [Ext::ZERO; CODE_FIELDS];
        for (&weight, row) in low.iter().zip(&mut rows) {
            part.iter_mut().zip(row).for_each(|(sum, &field)| *sum += weight * field);
        }
        total.iter_mut().zip(part).for_each(|(sum, part)| *sum += part * high);
    }
    total
}
