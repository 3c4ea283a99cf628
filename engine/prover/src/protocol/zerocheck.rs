//! A chip's zerocheck.
//!
//! The combination of its leaves and constraints is one quadratic polynomial in its columns. Written
//! as one affine function plus a few products of two, each of those becomes a column of its own, and
//! only they are folded: for `add`, five in place of sixteen. The chip's own columns are read once
//! more, at the final point.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use p3_field::{Field, PrimeCharacteristicRing};
use rayon::prelude::*;
use zk_circuit::{Affine, Circuit, Expr, Ext, F, Polynomial, Term};
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::{BLOCK_BITS, BLOCK_ROWS};
use zk_verifier::protocol::multilinear::{LANE_BITS, eq_table, horner};
use zk_verifier::protocol::tower::{Evaluations, Leaf, in_row_order};
use zk_verifier::protocol::zerocheck::claimed_sum;

use super::layout::ChipClaim;
use super::leaves;
use super::sumcheck::{self, Columns, Form, Tile, tile_length};
use super::transcript::Channel;
use super::workspace::Workspace;
use crate::Table;
use crate::kernels::combination::{ExtAffine, ExtCombination};
use crate::kernels::ext_vector::{ExtVector, Multiplier};
use crate::kernels::vector::Vector;

/// The columns of blocks that one parallel task evaluates at least.
const TASK_COLUMN_BLOCKS: usize = 256;

/// The tiles of workspace that the zerocheck of a chip of `rows` rows takes.
pub fn workspace(circuit: &Circuit, rows: usize) -> usize {
    rows.div_ceil(BLOCK_ROWS) * factor_count(circuit)
}

/// The number of [`factors`], which does not depend on the challenges.
pub fn factor_count(circuit: &Circuit) -> usize {
    let mut lefts = LeftFactors::default();
    let leaves = Leaf::all(circuit).into_iter().flat_map(|leaf| match leaf {
        Leaf::Record(record) => &record.fields[..],
        Leaf::Multiplicity(multiplicity) => std::slice::from_ref(multiplicity),
        Leaf::One => &[],
    });
    let exprs = leaves.chain(circuit.constraints.iter().map(|constraint| &constraint.expr));
    exprs.flat_map(|expr| &expr.products).for_each(|product| _ = lefts.choose(product));
    let terms = circuit.identities.iter().flat_map(|identity| &identity.terms);
    let polynomials: BTreeSet<_> = terms.filter_map(|term| orient(circuit, term).0).collect();
    1 + 2 * (lefts.0.len() + polynomials.len())
}

/// The combination by `weight` of all that the zerocheck proves, as the first of these functions of a
/// row plus the others multiplied two by two.
pub fn factors(circuit: &Circuit, fingerprint: &Fingerprint, weight: Ext) -> Vec<ExtAffine> {
    let Quadratic { affine, lefts, mut rights, polynomials } =
        Quadratic::combine(circuit, fingerprint, weight);
    let mut factors = vec![affine];
    for (terms, index) in lefts.0 {
        let mut left = ExtAffine::default();
        left.add(Ext::ONE, &Affine { constant: F::ZERO, terms });
        factors.extend([left, std::mem::take(&mut rights[index])]);
    }
    factors.extend(polynomials.into_iter().flatten());
    factors
}

/// The sumcheck's form of `count` [`factors`].
fn form(count: usize) -> Form {
    let products = (1..count).step_by(2).map(|left| sumcheck::Term::Product(left, left + 1));
    [sumcheck::Term::Linear(0)].into_iter().chain(products).map(|term| vec![term]).collect()
}

/// Proves the zerocheck that follows a tower which ended at `leaves`.
pub fn prove(
    channel: &mut Channel,
    circuit: &Circuit,
    table: &Table,
    fingerprint: &Fingerprint,
    leaves: &Evaluations,
) -> ChipClaim {
    let weight = channel.transcript.challenge();
    let claim = claimed_sum(circuit, table.rows(), fingerprint, weight, leaves);
    let factors: Vec<_> =
        factors(circuit, fingerprint, weight).iter().map(ExtCombination::new).collect();
    let form = form(factors.len());
    let padding = factors.iter().map(|factor| factor.evaluate(&|_| Vector::ZERO)).collect();
    let length = tile_length(table.vectors());
    let mut workspace = Workspace::new(table.blocks(), factors.len());
    let fill = |group: usize, block: usize, tiles: &mut [Tile]| {
        for column in (2 * group).saturating_sub(1)..=2 * group {
            factors[column].evaluate_block(table.block(block), &mut tiles[column][..length]);
        }
    };
    let columns = Columns { blocks: workspace.blocks().collect(), padding };
    let folded = sumcheck::prove(channel, &form, columns, fill, &leaves.point, claim);

    let point = in_row_order(&folded.point);
    let by_lane = evaluate_by_lane(circuit, table, &point);
    ChipClaim::send(channel, point, by_lane)
}

/// `eq` at a chip's point, over the vectors of a block and over the blocks.
pub fn vector_and_block_weights(point: &[Ext]) -> (Vec<Ext>, Vec<Ext>) {
    let (low, high) = point.split_at(point.len().min(BLOCK_BITS));
    (eq_table(&low[LANE_BITS..]), eq_table(high))
}

/// Each committed or rotated column at `point`, but for the variables of the lanes.
fn evaluate_by_lane(circuit: &Circuit, table: &Table, point: &[Ext]) -> Vec<ExtVector> {
    let columns: Vec<usize> = circuit.private().collect();
    let (in_block, of_block) = vector_and_block_weights(point);
    let in_block = ExtCombination::of(in_block);
    let zeros = || vec![ExtVector::ZERO; columns.len()];
    let add_block = |mut sums: Vec<ExtVector>, block: usize| {
        let (weight, cells) = (Multiplier::new(of_block[block]), table.block(block));
        for (sum, &column) in sums.iter_mut().zip(&columns) {
            *sum += weight.times(in_block.evaluate(&|vector| cells[column][vector]));
        }
        sums
    };
    let blocks = (0..table.blocks()).into_par_iter();
    let blocks = blocks.with_min_len(TASK_COLUMN_BLOCKS.div_ceil(columns.len()));
    let add = |a: Vec<_>, b: Vec<_>| a.into_iter().zip(b).map(|(a, b)| a + b).collect();
    blocks.fold(zeros, add_block).reduce(zeros, add)
}

/// The distinct left factors, normalised, each with its index.
#[derive(Default)]
struct LeftFactors(HashMap<Vec<(usize, F)>, usize>);

/// A product, with the factor that is to be on the left as a multiple of a known one.
struct Product<'a> {
    index: usize,
    scale: F,
    left: &'a Affine,
    right: &'a Affine,
}

impl LeftFactors {
    /// Turns a product round if that saves a new factor.
    fn choose<'a>(&mut self, (a, b): &'a (Affine, Affine)) -> Product<'a> {
        let (first, second) = (normalise(a), normalise(b));
        let turned = !self.0.contains_key(&first.1) && self.0.contains_key(&second.1);
        let ((scale, terms), left, right) = if turned { (second, b, a) } else { (first, a, b) };
        let next = self.0.len();
        Product { index: *self.0.entry(terms).or_insert(next), scale, left, right }
    }
}

/// `affine + sum(left * right)`, where no two left factors are proportional.
#[derive(Default)]
struct Quadratic {
    affine: ExtAffine,
    lefts: LeftFactors,
    rights: Vec<ExtAffine>,
    /// The products of the identities: a polynomial at the weight, and what multiplies it.
    polynomials: Vec<[ExtAffine; 2]>,
}

impl Quadratic {
    /// The leaves, the constraints and the identities, combined by the powers of `weight`.
    fn combine(circuit: &Circuit, fingerprint: &Fingerprint, weight: Ext) -> Self {
        let mut sum = Self::default();
        let mut powers = weight.powers();
        for (leaf, power) in Leaf::all(circuit).into_iter().zip(&mut powers) {
            let (constant, terms) = leaves::terms(leaf, fingerprint);
            sum.affine.constant += power * constant;
            terms.into_iter().for_each(|(weight, expr)| sum.add(power * weight, expr));
        }
        for (constraint, power) in circuit.constraints.iter().zip(&mut powers) {
            sum.add(power, &constraint.expr);
        }
        sum.add_identities(circuit, weight, powers.current);
        sum
    }

    /// Adds each identity at `weight`, the first of them times `power`.
    fn add_identities(&mut self, circuit: &Circuit, weight: Ext, mut power: Ext) {
        // By left factor, if that is no constant, and then by right factor.
        let mut scales = BTreeMap::<_, BTreeMap<usize, Ext>>::new();
        for identity in &circuit.identities {
            for term in &identity.terms {
                let (left, right) = orient(circuit, term);
                let mut scale = power * term.scale;
                if left.is_none() {
                    let constant = &circuit.polynomials[term.left + term.right - right];
                    scale *= horner(constant.iter().map(|c| c.constant.into()), weight);
                }
                *scales.entry(left).or_default().entry(right).or_default() += scale;
            }
            power *= weight.exp_u64(identity.length(&circuit.polynomials) as u64);
        }

        let add = |sum: &mut ExtAffine, index: usize, scale: Ext| {
            let coefficients = circuit.polynomials[index].iter().zip(weight.shifted_powers(scale));
            coefficients.for_each(|(coefficient, power)| sum.add(power, coefficient));
        };
        for (left, rights) in scales {
            let sum = match left {
                None => &mut self.affine,
                Some(left) => {
                    let [left_sum, right_sum] = self.polynomials.push_mut(Default::default());
                    add(left_sum, left, Ext::ONE);
                    right_sum
                }
            };
            rights.into_iter().for_each(|(right, scale)| add(sum, right, scale));
        }
    }

    fn add(&mut self, weight: Ext, expr: &Expr) {
        self.affine.add(weight, &expr.affine);
        for product in &expr.products {
            let Product { index, scale, left, right } = self.lefts.choose(product);
            self.affine.add(weight * left.constant, right);
            self.rights.resize_with(self.lefts.0.len(), ExtAffine::default);
            self.rights[index].add(weight * scale, right);
        }
    }
}

/// The left factor of `term` and its right one; or none and the other, if either is a constant.
fn orient(circuit: &Circuit, term: &Term) -> (Option<usize>, usize) {
    let is_constant = |polynomial: &Polynomial| polynomial.iter().all(|c| c.terms.is_empty());
    match [term.left, term.right].map(|index| is_constant(&circuit.polynomials[index])) {
        [true, _] => (None, term.right),
        [_, true] => (None, term.left),
        _ => (Some(term.left), term.right),
    }
}

/// The terms of `affine`, as a scale times terms whose first coefficient is one.
fn normalise(affine: &Affine) -> (F, Vec<(usize, F)>) {
    let scale = affine.terms.first().map_or(F::ONE, |term| term.1);
    let inverse = scale.try_inverse().unwrap_or_default();
    (scale, affine.terms.iter().map(|&(column, c)| (column, c * inverse)).collect())
}
