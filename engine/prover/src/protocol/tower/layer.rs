//! One layer of a tower: applying its gates to a block, and proving that they were.

use std::ops::Range;

use zk_verifier::protocol::multilinear::{LANE_BITS, horner};
use zk_verifier::protocol::tower::{Evaluations, Gate};

use super::weighted::WeightedGates;
use crate::kernels::ext_vector::ExtVector;
use crate::protocol::sumcheck::{self, Columns, Tile};
use crate::protocol::transcript::Channel;

/// The gates between two levels.
pub struct Layer {
    pub gates: Vec<Gate>,
    /// For each gate, its columns in the level above.
    pub outputs: Vec<Range<usize>>,
    /// A row of padding in the level below, and in the level above.
    pub padding: [Vec<ExtVector>; 2],
}

/// The columns that `gate` reads, and any between them.
pub fn inputs(gate: Gate) -> Range<usize> {
    match gate {
        Gate::Copy(a) => a..a + 1,
        Gate::Product(a, b) | Gate::UnitSum(a, b) => a..b + 1,
        Gate::Sum(a, b) => a..b + 2,
    }
}

/// Applies `gate` to the first `length` vectors of `input`, which starts with its first column.
#[inline]
#[expect(clippy::needless_range_loop, reason = "it indexes within each tile")]
pub fn apply(gate: Gate, input: &[Tile], out: &mut [Tile], length: usize) {
    let first = inputs(gate).start;
    for vector in 0..length {
        let mut outputs = out.iter_mut();
        let store = |value| outputs.next().expect("the gate's columns are there")[vector] = value;
        gate.apply(|column| input[column - first][vector], store);
    }
}

impl Layer {
    /// The layer of `gates` over a level whose padding is `below`.
    pub fn new(gates: Vec<Gate>, below: Vec<ExtVector>) -> Self {
        let mut above = Vec::new();
        let columns = |gate: &Gate| {
            let start = above.len();
            gate.apply(|column| below[column], |value| above.push(value));
            start..above.len()
        };
        Self { outputs: gates.iter().map(columns).collect(), gates, padding: [below, above] }
    }

    /// Applies every gate to the first `length` vectors of a block.
    pub fn build(&self, input: &[Tile], out: &mut [Tile], length: usize) {
        for (&gate, columns) in self.gates.iter().zip(&self.outputs) {
            apply(gate, &input[inputs(gate)], &mut out[columns.clone()], length);
        }
    }

    /// Reduces claims about the layer's `outputs` to claims about its input. That is in `blocks`,
    /// once `fill` has been given a block's index and some of its columns.
    pub fn prove(
        &self,
        channel: &mut Channel,
        blocks: Vec<&mut [Tile]>,
        fill: impl Fn(usize, usize, &mut [Tile]) + Sync,
        outputs: &Evaluations,
    ) -> Evaluations {
        let weight = channel.transcript.challenge();
        let weighted = WeightedGates::new(&self.gates, weight);
        let claim = horner(outputs.values.iter().copied(), weight) + weighted.excess;
        let mut padding = self.padding[0].clone();
        (0..self.gates.len())
            .for_each(|gate| weighted.substitute::<1>(gate, padding.as_chunks_mut().0, 1));

        let length = 1 << (outputs.point.len() - LANE_BITS);
        let prepare = |gate: usize, block: usize, tiles: &mut [Tile]| {
            let columns = inputs(self.gates[gate]);
            fill(block, columns.start, &mut tiles[columns]);
            weighted.substitute(gate, tiles, length);
        };
        let columns = Columns { blocks, padding };
        let mut claims =
            sumcheck::prove(channel, &weighted.form, columns, prepare, &outputs.point, claim);
        weighted.restore(&mut claims.values);
        channel.send(&claims.values);
        claims
    }
}
