//! Opening the commitment: WHIR (Arnon, Chiesa, Fenzi and Yogev, 2024), in the unique-decoding
//! regime, where it needs no samples outside the domain.
//!
//! In: each chip's columns have these values at that chip's point. Out: a verdict.
//!
//! The claims are combined into one weighted sum over all cells. Each round of the opening runs the
//! sumcheck over the variables that index a leaf, which folds the polynomial; receives the folded
//! polynomial, as a new commitment or whole; and opens some leaves of the old one. A folded leaf is
//! an evaluation of the new polynomial, which is again a weighted sum and joins the claim.
//!
//! A polynomial's values on the cube are encoded as the coefficients of a univariate one.

use alloc::vec::Vec;

use p3_field::{PrimeCharacteristicRing, TwoAdicField};
use zk_circuit::{Ext, F};

use super::layout::{Claim, Layout, Shape, coefficients};
use super::multilinear::{LANE_BITS, LANES, eq_table, evaluate, horner};
use super::parameters::{Code, Parameters};
use super::transcript::{Channel, Digest, Transcript};
use super::{Check, merkle, sumcheck};
use crate::Error;

/// The stripes of a later commitment: one for each coordinate of the extension field.
pub const COORDINATES: usize = 4;

/// The positions of the leaves to open in a tree of `depth`, strictly increasing.
pub fn draw_positions(transcript: &mut Transcript, code: Code, depth: usize) -> Vec<u32> {
    let mut challenges = transcript.challenges();
    let mut positions: Vec<u32> = (0..code.queries).map(|_| challenges.bits(depth)).collect();
    positions.sort_unstable();
    positions.dedup();
    positions
}

/// Where the leaf at `position` evaluates its polynomials. Leaves are in bit-reversed order.
pub fn domain_point(position: u32, depth: usize) -> F {
    let exponent = position.reverse_bits() >> (u32::BITS - depth as u32);
    F::two_adic_generator(depth).exp_u64(exponent.into())
}

/// The queries to one commitment, as a claim about the polynomial that it folds to.
struct Queries {
    /// The points of the domain.
    points: Vec<F>,
    /// Query `i` has this to the power `i + 1` as its coefficient.
    challenge: Ext,
    /// The variables of that polynomial.
    variables: usize,
}

impl Queries {
    /// Their weights at `point`. An evaluation at `x` gives index `i` the weight `x^i`.
    fn weights_at(&self, point: &[Ext]) -> Ext {
        let point = point.get(point.len() - self.variables..).unwrap_or_default();
        let weight = |&x: &F| {
            let squares = core::iter::successors(Some(x), |x| Some(x.square()));
            point.iter().zip(squares).map(|(&z, x)| z * (x - F::ONE) + F::ONE).product::<Ext>()
        };
        horner(self.points.iter().map(weight), self.challenge) * self.challenge
    }
}

/// What the prover sends of a folded polynomial.
enum Folded {
    Committed(Digest),
    Whole(Vec<Ext>),
}

/// Verifies that the polynomial under `root` satisfies `claims`.
pub fn verify(
    channel: &mut Channel,
    parameters: &Parameters,
    layout: &Layout,
    mut root: Digest,
    claims: &[Claim],
) -> Result<(), Error> {
    let challenge = channel.transcript.challenge();
    let mut sum = horner(claims.iter().flat_map(|claim| &claim.values).copied(), challenge);
    let grinding = parameters.fold_grinding;

    let Shape { row_bits: mut variables, stripes } = layout.shape;
    let mut lanes =
        sumcheck::verify(channel, Shape::fold_variables_of(stripes), grinding, &mut sum)?;
    let stripe_point = lanes.split_off(LANE_BITS);
    let mut stripe_weights = eq_table(&stripe_point);
    stripe_weights.truncate(stripes);

    let mut point = lanes.clone();
    let mut all_queries = Vec::new();
    let last = loop {
        let folded = if variables <= parameters.final_variables {
            Folded::Whole(channel.receive_many(1 << variables)?)
        } else {
            Folded::Committed(channel.receive_digest()?)
        };

        let code = parameters.code(all_queries.len());
        let depth = variables + code.log_blowup;
        channel.check_grinding(parameters.query_grinding)?;
        let positions = draw_positions(&mut channel.transcript, code, depth);
        let values = open_leaves(channel, root, depth, &positions, &stripe_weights, &lanes)?;
        let challenge = channel.transcript.challenge();
        sum += horner(values.into_iter(), challenge) * challenge;
        let points = positions.iter().map(|&position| domain_point(position, depth)).collect();
        all_queries.push(Queries { points, challenge, variables });

        match folded {
            Folded::Whole(values) => break values,
            Folded::Committed(next) => root = next,
        }
        lanes = sumcheck::verify(channel, LANE_BITS, grinding, &mut sum)?;
        point.extend(&lanes);
        variables -= LANE_BITS;
        stripe_weights = extension_basis();
    };

    // These rounds fold no codeword, so they need no grinding. They must have none: anyone who holds
    // the proof can replay them, and would make a second proof with another nonce.
    let rest = sumcheck::verify(channel, variables, 0, &mut sum)?;
    point.extend(&rest);
    let query_weights: Ext = all_queries.iter().map(|queries| queries.weights_at(&point)).sum();
    point.extend(stripe_point);
    let claim_weights = layout.weights_at(claims, &coefficients(claims, challenge), &point);
    Check::Opening.require(evaluate(&last, &rest) * (claim_weights + query_weights) == sum)
}

/// Reads and authenticates leaves, and folds each to one value.
fn open_leaves(
    channel: &mut Channel,
    root: Digest,
    depth: usize,
    positions: &[u32],
    stripe_weights: &[Ext],
    lane_point: &[Ext],
) -> Result<Vec<Ext>, Error> {
    let lane_weights = eq_table(lane_point);
    let weights = stripe_weights.iter().flat_map(|&a| lane_weights.iter().map(move |&b| a * b));
    let weights: Vec<Ext> = weights.collect();

    let reader = channel.merkle_reader();
    let (mut hashes, mut values) = (Vec::new(), Vec::new());
    for &position in positions {
        let leaf = reader.bytes(4 * LANES * stripe_weights.len())?;
        hashes.push((position, blake3::hash(leaf).into()));
        let mut value = Ext::ZERO;
        for (&weight, cell) in weights.iter().zip(leaf.as_chunks().0) {
            value += weight * reader.canonical(u32::from_le_bytes(*cell))?;
        }
        values.push(value);
    }
    merkle::verify(reader, root, depth, hashes)?;
    Ok(values)
}

fn extension_basis() -> Vec<Ext> {
    let x = Ext::new([F::ZERO, F::ONE, F::ZERO, F::ZERO]);
    x.powers().take(COORDINATES).collect()
}
