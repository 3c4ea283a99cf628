//! Building a chip's tower from the leaves up, and proving it from the top down.
//!
//! The leaves are half of a tower, and cheaper to compute twice than to store: the level above them
//! is built straight from the table, and they take its place once it has been proved.

use p3_field::{Field, PrimeCharacteristicRing};
use rayon::prelude::*;
use zk_circuit::{Circuit, Ext};
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES, horner};
use zk_verifier::protocol::tower::{Evaluations, Gate, Level};

use super::leaves::Leaves;
use super::sumcheck::{self, Columns, Form, TASK_VECTORS};
use super::transcript::Channel;
use crate::Table;
use crate::kernels::ext_vector::{ExtVector, Multiplier};

/// The gates of one layer, and the shape of the level that they read.
struct Layer {
    gates: Vec<Gate>,
    /// Vectors in a row of the input.
    width: usize,
    /// Rows of the input, and of the output.
    rows: usize,
    /// Whether a row of the input is two vectors of each column, side by side.
    pairs_rows: bool,
}

/// The layers of a chip from the leaves up, and the width of its top.
fn layers(circuit: &Circuit, table_rows: usize) -> (Vec<Layer>, usize) {
    let (lower, top) = Level::all(circuit);
    let mut rows = table_rows.div_ceil(LANES);
    let pair_columns = |level: Level| Layer {
        gates: level.column_gates(),
        width: level.width(),
        rows,
        pairs_rows: false,
    };
    let mut layers: Vec<Layer> = lower.into_iter().map(pair_columns).collect();
    while rows > 1 {
        rows = rows.div_ceil(2);
        layers.push(Layer {
            gates: top.row_gates(),
            width: 2 * top.width(),
            rows,
            pairs_rows: true,
        });
    }
    (layers, top.width())
}

/// The vectors of workspace that the tower of a chip of `rows` rows takes.
pub fn workspace(circuit: &Circuit, rows: usize) -> usize {
    let (layers, top_width) = layers(circuit, rows);
    let mut sizes = layers.iter().map(|layer| layer.rows * layer.width).chain([top_width]);
    sizes.next().unwrap_or(0).max(sizes.sum())
}

/// Proves the tower, and returns the leaves at its last point.
pub fn prove(
    channel: &mut Channel,
    circuit: &Circuit,
    table: &Table,
    fingerprint: &Fingerprint,
) -> Evaluations {
    let leaves = Leaves::new(circuit, table, fingerprint);
    let (layers, top_width) = layers(circuit, table.rows());
    let workspace = &mut bytemuck::zeroed_vec(workspace(circuit, table.rows()))[..];
    let Some((first, upper)) = layers.split_first() else {
        leaves.evaluate(0, workspace);
        return send_top(channel, workspace);
    };

    // A row of the first layer's input is the leaves of one vector, or of two.
    let leaf_width = leaves.padding.len();
    let first_row = |row: usize, out: &mut [ExtVector]| {
        for (vector, out) in (row * (first.width / leaf_width)..).zip(out.chunks_mut(leaf_width)) {
            match vector < table.vectors() {
                true => leaves.evaluate(vector, out),
                false => out.copy_from_slice(&leaves.padding),
            }
        }
    };
    let first_padding = leaves.padding.repeat(first.width / leaf_width);

    // Each layer's output is the next one's input, and the last one's is the top.
    let mut free = &mut *workspace;
    let mut outputs: Vec<Columns> = Vec::new();
    let shapes = upper.iter().map(|next| (next.rows, next.width)).chain([(1, top_width)]);
    for (layer, (rows, width)) in layers.iter().zip(shapes) {
        let input = outputs.last();
        let mut padding = Vec::new();
        let input_padding = input.map_or(&first_padding, |input| &input.padding);
        layer.gates.iter().for_each(|gate| gate.apply(|i| input_padding[i], |x| padding.push(x)));

        let cells = free.split_off_mut(..rows * width).expect("the workspace holds every level");
        let (computed, unpaired) = cells.split_at_mut(layer.rows * padding.len());
        unpaired.copy_from_slice(&padding[..unpaired.len()]);
        match input {
            Some(input) => layer.build(computed, |row, _| Some(&input.cells[row * layer.width..])),
            None => layer.build(computed, |row, scratch| {
                first_row(row, scratch);
                None
            }),
        }
        outputs.push(Columns { cells, padding: padding.repeat(width / padding.len()) });
    }

    let top = outputs.pop().expect("there is a first layer");
    let mut claims = send_top(channel, top.cells);
    for (layer, input) in upper.iter().zip(outputs).rev() {
        claims = layer.prove(channel, input, |_, _| {}, &claims);
    }
    let cells = &mut workspace[..first.rows * first.width];
    first.prove(channel, Columns { cells, padding: first_padding }, first_row, &claims)
}

fn send_top(channel: &mut Channel, top: &[ExtVector]) -> Evaluations {
    let top: Vec<Ext> = top.iter().flat_map(ExtVector::lanes).collect();
    channel.send(&top);
    Evaluations::of_top(&top, channel.transcript.challenges().point(LANE_BITS))
}

impl Layer {
    /// Applies the gates to every row. `input` returns a row, or writes it to the scratch it gets.
    fn build<'a>(
        &self,
        out: &mut [ExtVector],
        input: impl Fn(usize, &mut [ExtVector]) -> Option<&'a [ExtVector]> + Sync,
    ) {
        let out_width = out.len() / self.rows;
        let task_rows = TASK_VECTORS.div_ceil(out_width);
        out.par_chunks_mut(task_rows * out_width).enumerate().for_each(|(task, out)| {
            let mut scratch = vec![ExtVector::ZERO; self.width];
            for (row, out) in (task * task_rows..).zip(out.chunks_exact_mut(out_width)) {
                let row = input(row, &mut scratch).unwrap_or(&scratch);
                let mut column = 0;
                for gate in &self.gates {
                    gate.apply(
                        |input| row[input],
                        |value| {
                            out[column] = value;
                            column += 1;
                        },
                    );
                }
            }
        });
    }

    /// Reduces claims about the layer's output to claims about its `input`, whose rows `fill` may
    /// still have to write.
    fn prove(
        &self,
        channel: &mut Channel,
        mut input: Columns,
        fill: impl Fn(usize, &mut [ExtVector]) + Sync,
        outputs: &Evaluations,
    ) -> Evaluations {
        let weight = channel.transcript.challenge();
        let weighted = WeightedGates::new(&self.gates, weight);
        let claim = horner(outputs.values.iter().copied(), weight) + weighted.excess;
        weighted.substitute(&mut input.padding);
        let prepare = |index, row: &mut [ExtVector]| {
            fill(index, row);
            weighted.substitute(row);
        };
        let mut claims =
            sumcheck::prove(channel, &weighted.form, input, prepare, &outputs.point, claim);
        weighted.restore(&mut claims.values);
        channel.send(&claims.values);
        if self.pairs_rows {
            claims.join_halves(channel.transcript.challenge());
        }
        claims
    }
}

/// A layer's outputs combined by the powers of `w`, rewritten as a [`Form`] in new columns.
///
/// With `c` the power of a gate's first output:
/// - a copy `c a` and a product `c a b` scale `a`;
/// - `c (a b + w (a + b))` is `c (a + w) * (b + w)`, less the constant `c w^2`;
/// - for fractions `p / a` and `q / b`, `c (a b + w (p b + q a))` is `c (a + w p) * b + c w q * a`.
struct WeightedGates {
    form: Form,
    /// Each gate with `c`, and with `c` and `c w` prepared.
    gates: Vec<(Gate, Ext, [Multiplier; 2])>,
    weight: Ext,
    /// By how much the form exceeds the combination.
    excess: Ext,
}

impl WeightedGates {
    fn new(gates: &[Gate], weight: Ext) -> Self {
        let mut weighted =
            Self { form: Form::default(), gates: Vec::new(), weight, excess: Ext::ZERO };
        let mut power = Ext::ONE;
        for &gate in gates {
            weighted.gates.push((gate, power, [power, power * weight].map(Multiplier::new)));
            match gate {
                Gate::Copy(a) => weighted.form.linear.push(a),
                Gate::Product(a, b) => weighted.form.products.push((a, b)),
                Gate::UnitSum(a, b) => {
                    weighted.form.products.push((a, b));
                    weighted.excess += power * weight.square();
                }
                Gate::Sum(a, b) => weighted.form.products.extend([(a + 1, b), (b + 1, a)]),
            }
            gate.apply(|_| Ext::ZERO, |_| power *= weight);
        }
        weighted
    }

    #[inline(always)]
    fn substitute(&self, row: &mut [ExtVector]) {
        for (gate, _, [c, cw]) in &self.gates {
            match *gate {
                Gate::Copy(a) | Gate::Product(a, _) => row[a] = c.times(row[a]),
                Gate::UnitSum(a, b) => {
                    let w = ExtVector::splat(self.weight);
                    (row[a], row[b]) = (c.times(row[a] + w), row[b] + w);
                }
                Gate::Sum(a, b) => {
                    row[a + 1] = c.times(row[a]) + cw.times(row[a + 1]);
                    row[b + 1] = cw.times(row[b + 1]);
                }
            }
        }
    }

    /// Undoes [`Self::substitute`], which commutes with folding as it is affine.
    fn restore(&self, row: &mut [Ext]) {
        let inverse = |x: Ext| x.try_inverse().unwrap_or_default();
        let w = self.weight;
        for &(gate, c, _) in &self.gates {
            match gate {
                Gate::Copy(a) | Gate::Product(a, _) => row[a] *= inverse(c),
                Gate::UnitSum(a, b) => (row[a], row[b]) = (row[a] * inverse(c) - w, row[b] - w),
                Gate::Sum(a, b) => {
                    let scale = inverse(c * w);
                    (row[a + 1], row[b + 1]) =
                        ((row[a + 1] - c * row[a]) * scale, row[b + 1] * scale);
                }
            }
        }
    }
}
