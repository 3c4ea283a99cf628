//! A tower held in full, one field element at a time.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Circuit, Ext};
use zk_prover::Table;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES, horner};
use zk_verifier::protocol::tower::{Evaluations, Gate, Leaf, Level};

use super::part::Part;
use super::rounds::{self, Rows};

pub struct Tower {
    /// From the leaves up.
    layers: Vec<Layer>,
    top: Rows,
}

struct Layer {
    gates: Vec<Gate>,
    input: Rows,
    pairs_rows: bool,
}

impl Tower {
    pub fn new(circuit: &Circuit, table: &Table, fingerprint: &Fingerprint) -> Self {
        let leaves = Leaf::all(circuit);
        let leaves_of = |row: usize| {
            let value = |leaf: &Leaf| match row < table.rows() {
                true => leaf.evaluate(fingerprint, &|column| table.get(row, column).into()),
                false => leaf.padding(),
            };
            leaves.iter().map(value).collect()
        };
        let mut tower = Self { layers: Vec::new(), top: rounds::in_order(table.rows(), leaves_of) };
        let (lower, top) = Level::all(circuit);
        lower.iter().for_each(|level| tower.add_layer(level.column_gates(), false));
        while tower.top.len() > LANES {
            tower.top = tower.top.chunks(2).map(<[_]>::concat).collect();
            tower.add_layer(top.row_gates(), true);
        }
        tower
    }

    fn add_layer(&mut self, gates: Vec<Gate>, pairs_rows: bool) {
        let output = self.top.iter().map(|row| apply(&gates, row)).collect();
        let input = std::mem::replace(&mut self.top, output);
        self.layers.push(Layer { gates, input, pairs_rows });
    }

    /// Sends the top of `claimed`, then its own layers, the first `bent_layers` of them bent to fit.
    pub fn prove(self, part: &mut Part, claimed: &Self, bent_layers: usize) -> Evaluations {
        let column = |column| claimed.top.iter().map(move |row| row[column]);
        let top: Vec<Ext> = (0..claimed.top[0].len()).flat_map(column).collect();
        part.send(&top);
        let mut claims =
            Evaluations::of_top(&top, part.channel.transcript.challenges().point(LANE_BITS));
        for (index, layer) in self.layers.into_iter().rev().enumerate() {
            claims = layer.prove(part, &claims, index < bent_layers);
        }
        claims
    }
}

impl Layer {
    fn prove(self, part: &mut Part, outputs: &Evaluations, bend: bool) -> Evaluations {
        let weight = part.challenge();
        let combine = |row: &[Ext]| horner(apply(&self.gates, row).into_iter(), weight);
        let (Evaluations { point, mut values }, added) =
            rounds::prove(part, self.input, &outputs.point, combine);
        if bend {
            let claim = horner(outputs.values.iter().copied(), weight) + added;
            // The gates are affine in each input.
            let before = combine(&values);
            values[0] += Ext::ONE;
            let after = combine(&values);
            values[0] += (claim - after) / (after - before);
        }
        part.send(&values);
        let mut claims = Evaluations { point, values };
        if self.pairs_rows {
            claims.join_halves(part.challenge());
        }
        claims
    }
}

fn apply(gates: &[Gate], row: &[Ext]) -> Vec<Ext> {
    let mut outputs = Vec::new();
    gates.iter().for_each(|gate| gate.apply(|column| row[column], |value| outputs.push(value)));
    outputs
}
