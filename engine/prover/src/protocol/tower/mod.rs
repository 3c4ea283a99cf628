//! Building a chip's tower from the leaves up, and proving it from the top down.
//!
//! Above the layers that pair up [`columns`] come those that pair up vectors of rows. Their input
//! has the even vectors of each column and then, as further columns, the odd ones.

mod columns;
mod layer;
mod weighted;

use rayon::prelude::*;
use zk_circuit::{Circuit, Ext};
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::BLOCK_ROWS;
use zk_verifier::protocol::multilinear::{LANE_BITS, variables};
use zk_verifier::protocol::tower::{Evaluations, Level};

use self::columns::ColumnLayers;
use self::layer::Layer;
use super::leaves::Leaves;
use super::sumcheck::{Tile, tile_length};
use super::transcript::Channel;
use crate::Table;
use crate::kernels::ext_vector::ExtVector;
use crate::trace::BLOCK_VECTORS;

/// The most columns of a top level: a product of reads, one of writes, and a fraction.
const TOP_WIDTH: usize = 4;

/// The blocks in the input of each layer that pairs up vectors, from the lowest, for a chip of `rows`
/// rows. The last is no layer's input: its first vector is the top.
fn row_levels(rows: usize) -> impl Iterator<Item = usize> {
    (1..=variables(rows) - LANE_BITS + 1).map(move |level| rows.div_ceil(BLOCK_ROWS << level))
}

/// The tiles of workspace that the tower of a chip of `rows` rows takes.
pub fn workspace(circuit: &Circuit, rows: usize) -> usize {
    let (lower, top) = Level::all(circuit);
    let [stored, computed] = columns::widths(&lower).map(|width| width * rows.div_ceil(BLOCK_ROWS));
    computed.max(stored + 2 * top.width() * row_levels(rows).sum::<usize>())
}

/// Proves the tower, and returns the leaves at its last point.
pub fn prove(
    channel: &mut Channel,
    circuit: &Circuit,
    table: &Table,
    fingerprint: &Fingerprint,
) -> Evaluations {
    let (lower, top) = Level::all(circuit);
    let (blocks, length) = (table.blocks(), tile_length(table.vectors()));
    let columns = ColumnLayers::new(&lower, Leaves::new(circuit, table, fingerprint), length);
    let (stride, paired) = (columns::widths(&lower)[0], 2 * top.width());
    let mut tiles: Vec<Tile> = bytemuck::zeroed_vec(workspace(circuit, table.rows()));
    let (stored, mut free) = tiles.split_at_mut(blocks * stride);
    let take =
        |blocks: usize| free.split_off_mut(..blocks * paired).expect("the workspace has room");
    let mut levels: Vec<&mut [Tile]> = row_levels(table.rows()).map(take).collect();

    let mut stored: Vec<&mut [Tile]> = stored.chunks_mut(stride.max(1)).collect();
    stored.resize_with(blocks, Default::default);
    let pairs = levels[0].par_chunks_mut(paired).zip(stored.par_chunks_mut(2)).enumerate();
    pairs.for_each(|(pair, (out, stored))| {
        let sources = (2 * pair..).zip(stored);
        pair_up(out, columns.top_padding(), length, sources, |(block, stored), top| {
            columns.build(block, stored, top);
        });
    });

    let mut layers = Vec::<Layer>::new();
    for index in 1..levels.len() {
        let below = layers.last().map_or(columns.top_padding(), |layer| &layer.padding[1]);
        let layer = Layer::new(top.row_gates(), below.repeat(2));
        let length = tile_length(table.vectors().div_ceil(1 << index));
        let [input, out] = levels.get_disjoint_mut([index - 1, index]).expect("they differ");
        out.par_chunks_mut(paired).zip(input.par_chunks(2 * paired)).for_each(|(out, input)| {
            pair_up(out, &layer.padding[1], length, input.chunks(paired), |input, top| {
                layer.build(input, top, length);
            });
        });
        layers.push(layer);
    }

    let top_tiles = &levels[layers.len()][..top.width()];
    let values: Vec<Ext> = top_tiles.iter().flat_map(|tile| tile[0].lanes()).collect();
    channel.send(&values);
    let mut claims = Evaluations::of_top(&values, channel.transcript.challenges().point(LANE_BITS));
    for (layer, input) in layers.iter().zip(levels).rev() {
        claims = layer.prove(channel, (input, paired, 0..paired), |_, _, _| {}, &claims);
        claims.join_halves(channel.transcript.challenge());
    }
    columns.prove(channel, &mut tiles, blocks, claims)
}

/// Fills `out` with the even and the odd vectors of two blocks. `build` makes the first `length`
/// vectors of each from its source; all others are `padding`.
fn pair_up<S>(
    out: &mut [Tile],
    padding: &[ExtVector],
    length: usize,
    mut sources: impl Iterator<Item = S>,
    build: impl Fn(S, &mut [Tile]),
) {
    let block = &mut [[ExtVector::ZERO; BLOCK_VECTORS]; TOP_WIDTH][..padding.len()];
    for first in [0, BLOCK_VECTORS / 2] {
        let built = sources.next().map_or(0, |source| {
            build(source, block);
            length
        });
        for (column, (tile, padding)) in block.iter().zip(padding).enumerate() {
            for vector in 0..BLOCK_VECTORS {
                let value = if vector < built { &tile[vector] } else { padding };
                out[column + vector % 2 * block.len()][first + vector / 2] = *value;
            }
        }
    }
}
