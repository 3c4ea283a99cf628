//! The zerocheck of a chip whose columns are all committed, and that has no identities.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Circuit, Ext};
use zk_prover::Table;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::Claim;
use zk_verifier::protocol::multilinear::horner;
use zk_verifier::protocol::tower::{Evaluations, Leaf, in_row_order};

use super::part::Part;
use super::rounds;

pub fn prove(
    part: &mut Part,
    circuit: &Circuit,
    table: &Table,
    fingerprint: &Fingerprint,
    leaves: &Evaluations,
) -> Claim {
    let weight = part.challenge();
    let combine = |row: &[Ext]| {
        let cell = &|column: usize| row[column];
        let leaves = Leaf::all(circuit).into_iter().map(|leaf| leaf.evaluate(fingerprint, cell));
        horner(leaves.chain(circuit.constraints.iter().map(|it| it.expr.evaluate(cell))), weight)
    };
    let rows = rounds::in_order(table.rows(), |row| match row < table.rows() {
        true => (0..table.width()).map(|column| table.get(row, column).into()).collect(),
        false => vec![Ext::ZERO; table.width()],
    });
    let (Evaluations { point, values }, _) = rounds::prove(part, rows, &leaves.point, combine);
    part.send(&values);
    Claim { point: in_row_order(&point), values }
}
