//! A tower held in full, one field element at a time.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Circuit, Ext};
use zk_prover::Table;
use zk_prover::protocol::transcript::Channel;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES, eq_table, horner, line, variables};
use zk_verifier::protocol::tower::{Evaluations, Gate, Leaf, Level};

/// The cells of a level, row by row. The low bits of an index give the vector, the high the lane.
type Rows = Vec<Vec<Ext>>;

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
        let (leaves, height) = (Leaf::all(circuit), 1 << variables(table.rows()));
        let vectors = height / LANES;
        let leaves_of = |index: usize| {
            let row = index % vectors * LANES + index / vectors;
            let value = |leaf: &Leaf| match row < table.rows() {
                true => leaf.evaluate(fingerprint, &|column| table.get(row, column).into()),
                false => leaf.padding(),
            };
            leaves.iter().map(value).collect()
        };
        let mut tower = Self { layers: Vec::new(), top: (0..height).map(leaves_of).collect() };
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
    pub fn prove(self, channel: &mut Channel, claimed: &Self, bent_layers: usize) -> Evaluations {
        let column = |column| claimed.top.iter().map(move |row| row[column]);
        let top: Vec<Ext> = (0..claimed.top[0].len()).flat_map(column).collect();
        channel.send(&top);
        let mut claims =
            Evaluations::of_top(&top, channel.transcript.challenges().point(LANE_BITS));
        for (index, layer) in self.layers.into_iter().rev().enumerate() {
            claims = layer.prove(channel, &claims, index < bent_layers);
        }
        claims
    }
}

impl Layer {
    fn prove(self, channel: &mut Channel, outputs: &Evaluations, bend: bool) -> Evaluations {
        let weight = channel.transcript.challenge();
        let combine = |row: &[Ext]| horner(apply(&self.gates, row).into_iter(), weight);
        let mut claim = horner(outputs.values.iter().copied(), weight);
        let (mut rows, mut point) = (self.input, Vec::new());
        for (round, &coordinate) in outputs.point.iter().enumerate() {
            let weights = eq_table(&outputs.point[round + 1..]);
            let [at_zero, at_one, at_minus_one] = [Ext::ZERO, Ext::ONE, Ext::NEG_ONE].map(|x| {
                fold(&rows, x).iter().zip(&weights).map(|(row, &w)| combine(row) * w).sum::<Ext>()
            });
            let linear = (at_one - at_minus_one).halve();
            let quadratic = at_one - at_zero - linear;
            channel.send(&[linear, quadratic]);
            let x = channel.transcript.challenge();
            claim += x * (linear + x * quadratic) - coordinate * (linear + quadratic);
            rows = fold(&rows, x);
            point.push(x);
        }

        let mut values = rows.remove(0);
        if bend {
            // The gates are affine in each input.
            let before = combine(&values);
            values[0] += Ext::ONE;
            let after = combine(&values);
            values[0] += (claim - after) / (after - before);
        }
        channel.send(&values);
        let mut claims = Evaluations { point, values };
        if self.pairs_rows {
            claims.join_halves(channel.transcript.challenge());
        }
        claims
    }
}

fn apply(gates: &[Gate], row: &[Ext]) -> Vec<Ext> {
    let mut outputs = Vec::new();
    gates.iter().for_each(|gate| gate.apply(|column| row[column], |value| outputs.push(value)));
    outputs
}

fn fold(rows: &Rows, x: Ext) -> Rows {
    let join = |[low, high]: &[Vec<Ext>; 2]| {
        low.iter().zip(high).map(|(&low, &high)| line(low, high, x)).collect()
    };
    rows.as_chunks().0.iter().map(join).collect()
}
