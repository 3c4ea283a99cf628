//! A chip's zerocheck.
//!
//! The combination of its leaves and constraints is one quadratic polynomial in its columns. Written
//! as one affine function plus a few products of two, each of those becomes a column of its own, and
//! only they are folded: for `add`, five in place of sixteen. The chip's own columns are read once
//! more, at the final point.

use p3_field::{Field, PrimeCharacteristicRing};
use rayon::prelude::*;
use zk_circuit::{Affine, Circuit, Expr, Ext, F};
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::{BLOCK_BITS, BLOCK_ROWS, Claim};
use zk_verifier::protocol::multilinear::{LANE_BITS, eq_table};
use zk_verifier::protocol::tower::{Evaluations, Leaf, in_row_order};
use zk_verifier::protocol::zerocheck::claimed_sum;

use super::layout::ChipClaim;
use super::leaves;
use super::sumcheck::{self, Columns, Form, reserve};
use super::transcript::Channel;
use crate::Table;
use crate::kernels::combination::{ExtAffine, ExtCombination};
use crate::kernels::ext_vector::{ExtVector, Multiplier};
use crate::kernels::vector::Vector;

/// Proves the zerocheck that follows a tower which ended at `leaves`.
pub fn prove(
    channel: &mut Channel,
    circuit: &Circuit,
    table: &Table,
    fingerprint: &Fingerprint,
    leaves: &Evaluations,
    workspace: &mut Vec<ExtVector>,
) -> ChipClaim {
    let weight = channel.transcript.challenge();
    let claim = claimed_sum(circuit, table.rows(), fingerprint, weight, leaves);
    let (form, factors) = Quadratic::combine(circuit, fingerprint, weight).compile();
    let padding = factors.iter().map(|factor| factor.evaluate(&|_| Vector::ZERO)).collect();
    let cells = reserve(workspace, table.vectors() * factors.len());
    let fill = |vector: usize, row: &mut [ExtVector]| {
        let cell = table.vector_in_order(vector);
        row.iter_mut().zip(&factors).for_each(|(out, factor)| *out = factor.evaluate(&cell));
    };
    let folded =
        sumcheck::prove(channel, &form, Columns { cells, padding }, fill, &leaves.point, claim);

    let point = in_row_order(&folded.point);
    let by_lane = evaluate_by_lane(circuit, table, &point);
    let lane_weights = ExtVector::from_slice(&eq_table(&point[..LANE_BITS]));
    let values: Vec<Ext> = by_lane.iter().map(|&lanes| (lanes * lane_weights).total()).collect();
    channel.send(&values);
    ChipClaim { claim: Claim { point, values }, by_lane }
}

/// `eq` at a chip's point, over the vectors of a block and over the blocks.
pub fn vector_and_block_weights(point: &[Ext]) -> (Vec<Ext>, Vec<Ext>) {
    let (low, high) = point.split_at(point.len().min(BLOCK_BITS));
    (eq_table(&low[LANE_BITS..]), eq_table(high))
}

/// Each committed column at `point`, but for the variables of the lanes.
fn evaluate_by_lane(circuit: &Circuit, table: &Table, point: &[Ext]) -> Vec<ExtVector> {
    let committed: Vec<usize> = circuit.committed().collect();
    let (in_block, of_block) = vector_and_block_weights(point);
    let in_block = ExtCombination::of(in_block);
    let zeros = || vec![ExtVector::ZERO; committed.len()];
    let add_block = |mut sums: Vec<ExtVector>, block: usize| {
        let (weight, cells) = (Multiplier::new(of_block[block]), table.block(block));
        for (sum, &column) in sums.iter_mut().zip(&committed) {
            *sum += weight.times(in_block.evaluate(&|vector| cells[column][vector]));
        }
        sums
    };
    let blocks = (0..table.rows().div_ceil(BLOCK_ROWS)).into_par_iter().with_min_len(16);
    let add = |a: Vec<_>, b: Vec<_>| a.into_iter().zip(b).map(|(a, b)| a + b).collect();
    blocks.fold(zeros, add_block).reduce(zeros, add)
}

/// `affine + sum(left * right)`, where no two left factors are proportional.
#[derive(Default)]
struct Quadratic {
    affine: ExtAffine,
    products: Vec<(Affine, ExtAffine)>,
}

impl Quadratic {
    /// The leaves and then the constraints, combined by the powers of `weight`.
    fn combine(circuit: &Circuit, fingerprint: &Fingerprint, weight: Ext) -> Self {
        let mut sum = Self::default();
        let mut powers = weight.powers();
        for (leaf, power) in Leaf::all(circuit).into_iter().zip(&mut powers) {
            let (constant, terms) = leaves::terms(leaf, fingerprint);
            sum.affine.constant += power * constant;
            terms.into_iter().for_each(|(weight, expr)| sum.add(power * weight, expr));
        }
        for (constraint, power) in circuit.constraints.iter().zip(powers) {
            sum.add(power, &constraint.expr);
        }
        sum
    }

    fn add(&mut self, weight: Ext, expr: &Expr) {
        self.affine.add(weight, &expr.affine);
        for (a, b) in &expr.products {
            let known = |factor| self.position(&normalise(factor).1).is_some();
            let (left, right) = if known(b) && !known(a) { (b, a) } else { (a, b) };
            self.affine.add(weight * left.constant, right);
            let (scale, left) = normalise(left);
            let index = self.position(&left).unwrap_or_else(|| {
                self.products.push((left, ExtAffine::default()));
                self.products.len() - 1
            });
            self.products[index].1.add(weight * scale, right);
        }
    }

    fn position(&self, left: &Affine) -> Option<usize> {
        self.products.iter().position(|product| product.0 == *left)
    }

    /// The form, and the function that gives each of its columns.
    fn compile(&self) -> (Form, Vec<ExtCombination>) {
        let mut form = Form { linear: vec![0], products: Vec::new() };
        let mut columns = vec![ExtCombination::new(&self.affine)];
        for (left, right) in &self.products {
            let mut lifted = ExtAffine::default();
            lifted.add(Ext::ONE, left);
            form.products.push((columns.len(), columns.len() + 1));
            columns.extend([&lifted, right].map(ExtCombination::new));
        }
        (form, columns)
    }
}

/// The linear part of `affine`, as a scale times a function whose first coefficient is one.
fn normalise(affine: &Affine) -> (F, Affine) {
    let scale = affine.terms.first().map_or(F::ONE, |term| term.1);
    let inverse = scale.try_inverse().unwrap_or_default();
    let terms = affine.terms.iter().map(|&(column, coefficient)| (column, coefficient * inverse));
    (scale, Affine { constant: F::ZERO, terms: terms.collect() })
}
