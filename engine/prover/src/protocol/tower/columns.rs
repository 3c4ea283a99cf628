//! The lower part of a tower, whose layers pair up columns.
//!
//! The leaves and the level above them are two thirds of it, and cheaper to compute again than to
//! store. Each is made from the table when its layer is proved, in the place of the levels above.

use std::cell::RefCell;
use std::ops::Range;

use zk_verifier::protocol::tower::{Evaluations, Level};

use super::layer::{Layer, apply, inputs};
use crate::kernels::ext_vector::ExtVector;
use crate::protocol::leaves::Leaves;
use crate::protocol::sumcheck::Tile;
use crate::protocol::transcript::Channel;
use crate::protocol::workspace::Workspace;

/// The levels below this one are not stored.
const FIRST_STORED: usize = 2;
const BLANK: Tile = [ExtVector::ZERO; _];

/// The tiles in a block of the stored ones among `levels`, and in one of the widest other.
pub fn widths(levels: &[Level]) -> [usize; 2] {
    let (computed, stored) = levels.split_at(levels.len().min(FIRST_STORED));
    let computed = computed.iter().map(|level| level.width());
    [stored.iter().map(|level| level.width()).sum(), computed.max().unwrap_or(0)]
}

/// The layers from the leaves up.
pub struct ColumnLayers<'a> {
    leaves: Leaves<'a>,
    layers: Vec<Layer>,
    /// Where each stored level is in a block.
    stored: Vec<Range<usize>>,
    /// The vectors in use of each tile.
    length: usize,
}

impl<'a> ColumnLayers<'a> {
    pub fn new(levels: &[Level], leaves: Leaves<'a>, length: usize) -> Self {
        let (mut layers, mut stored) = (Vec::<Layer>::new(), Vec::<Range<usize>>::new());
        for (index, level) in levels.iter().enumerate() {
            let below = layers.last().map_or(&leaves.padding, |layer| &layer.padding[1]);
            layers.push(Layer::new(level.column_gates(), below.clone()));
            if index >= FIRST_STORED {
                let start = stored.last().map_or(0, |range| range.end);
                stored.push(start..start + level.width());
            }
        }
        Self { leaves, layers, stored, length }
    }

    /// A row of padding in the level above them all.
    pub fn top_padding(&self) -> &[ExtVector] {
        self.layers.last().map_or(&self.leaves.padding, |layer| &layer.padding[1])
    }

    /// Computes one `block` of the `stored` levels and of the `top` one.
    pub fn build(&self, block: usize, stored: &mut [Tile], top: &mut [Tile]) {
        let Some(lowest) = self.stored.first() else {
            return self.compute(self.layers.len(), block, 0, top);
        };
        self.compute(FIRST_STORED, block, 0, &mut stored[lowest.clone()]);
        for (layer, range) in self.layers[FIRST_STORED..].iter().zip(&self.stored) {
            let (input, above) = stored[range.start..].split_at_mut(range.len());
            layer.build(input, if above.is_empty() { &mut *top } else { above }, self.length);
        }
    }

    /// Computes one `block` of a `level` from the table, from its column number `first` on.
    fn compute(&self, level: usize, block: usize, first: usize, out: &mut [Tile]) {
        match level.checked_sub(1) {
            None => self.leaves.evaluate(block, first, out),
            Some(below) => SCRATCH.with(|scratch| {
                let (input, layer) = (&mut **scratch[below].borrow_mut(), &self.layers[below]);
                let start = layer.outputs.partition_point(|columns| columns.end <= first);
                let gates = layer.gates.iter().zip(&layer.outputs).skip(start);
                let wanted = first..first + out.len();
                for (&gate, columns) in gates.take_while(|(_, columns)| columns.start < wanted.end)
                {
                    let (input, spare) = input.split_at_mut(inputs(gate).len());
                    self.compute(below, block, inputs(gate).start, input);
                    if wanted.start <= columns.start && columns.end <= wanted.end {
                        apply(gate, input, &mut out[columns.start - first..], self.length);
                    } else {
                        // One half of a fraction, which a gate above only copies.
                        apply(gate, input, spare, self.length);
                        out[0] = spare[first - columns.start];
                    }
                }
            }),
        }
    }

    /// Reduces `claims` about the top level to claims about the leaves. The blocks of the
    /// `workspace` start as [`Self::build`] left them.
    pub fn prove(
        &self,
        channel: &mut Channel,
        workspace: &mut Workspace,
        mut claims: Evaluations,
    ) -> Evaluations {
        for (level, layer) in self.layers.iter().enumerate().rev() {
            let stored = level.checked_sub(FIRST_STORED).map(|index| self.stored[index].clone());
            let range = stored.unwrap_or(0..layer.padding[0].len());
            let fill = |block, first, out: &mut [Tile]| {
                if level < FIRST_STORED {
                    self.compute(level, block, first, out);
                }
            };
            let input = workspace.blocks().map(|block| &mut block[range.clone()]).collect();
            claims = layer.prove(channel, input, fill, &claims);
        }
        claims
    }
}

thread_local! {
    /// For each level that is not stored, room for the inputs and outputs of one gate above it.
    static SCRATCH: [RefCell<Box<[Tile]>>; FIRST_STORED] =
        std::array::from_fn(|_| RefCell::new(vec![BLANK; 6].into()));
}
