//! The sumcheck of towers and zerochecks, on rows held in full.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::Ext;
use zk_verifier::protocol::multilinear::{LANES, eq_table, line, variables};
use zk_verifier::protocol::tower::Evaluations;

use super::part::Part;

/// Cells, row by row. The low bits of an index give the vector, the high the lane.
pub type Rows = Vec<Vec<Ext>>;

/// The rows of a table of `height`, and its padding, in that order.
pub fn in_order(height: usize, row: impl Fn(usize) -> Vec<Ext>) -> Rows {
    let vectors = (1 << variables(height)) / LANES;
    (0..vectors * LANES).map(|index| row(index % vectors * LANES + index / vectors)).collect()
}

/// Proves the sum of `combine` over `rows`, weighted by `eq` at `point`, and returns the row that
/// they fold to and what the rounds add to the verifier's claim.
pub fn prove(
    part: &mut Part,
    mut rows: Rows,
    point: &[Ext],
    combine: impl Fn(&[Ext]) -> Ext,
) -> (Evaluations, Ext) {
    let (mut challenges, mut added) = (Vec::new(), Ext::ZERO);
    for (round, &coordinate) in point.iter().enumerate() {
        let weights = eq_table(&point[round + 1..]);
        let [at_zero, at_one, at_minus_one] = [Ext::ZERO, Ext::ONE, Ext::NEG_ONE].map(|x| {
            fold(&rows, x).iter().zip(&weights).map(|(row, &w)| combine(row) * w).sum::<Ext>()
        });
        let linear = (at_one - at_minus_one).halve();
        let quadratic = at_one - at_zero - linear;
        part.send(&[linear, quadratic]);
        let x = part.challenge();
        added += x * (linear + x * quadratic) - coordinate * (linear + quadratic);
        rows = fold(&rows, x);
        challenges.push(x);
    }
    (Evaluations { point: challenges, values: rows.remove(0) }, added)
}

fn fold(rows: &Rows, x: Ext) -> Rows {
    let join = |[low, high]: &[Vec<Ext>; 2]| {
        low.iter().zip(high).map(|(&low, &high)| line(low, high, x)).collect()
    };
    rows.as_chunks().0.iter().map(join).collect()
}
