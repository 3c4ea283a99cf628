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
use super::workspace::Workspace;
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

/// The blocks and the width of a tower's two workspaces. A block of the first holds the stored column
/// levels and one block of a row level, and later a computed level. The second has the row levels' rest.
fn workspaces(lower: &[Level], top: Level, rows: usize) -> [(usize, usize); 2] {
    let ([stored, computed], paired) = (columns::widths(lower), 2 * top.width());
    let blocks = rows.div_ceil(BLOCK_ROWS);
    let rest = row_levels(rows).sum::<usize>().saturating_sub(blocks);
    [(blocks, computed.max(stored + paired)), (rest, paired)]
}

/// The tiles of workspace that the tower of a chip of `rows` rows takes.
pub fn workspace(circuit: &Circuit, rows: usize) -> usize {
    let (lower, top) = Level::all(circuit);
    workspaces(&lower, top, rows).map(|(blocks, width)| blocks * width).iter().sum()
}

/// Proves the tower, and returns the leaves at its last point.
pub fn prove(
    channel: &mut Channel,
    circuit: &Circuit,
    table: &Table,
    fingerprint: &Fingerprint,
) -> Evaluations {
    let (lower, top) = Level::all(circuit);
    let length = tile_length(table.vectors());
    let columns = ColumnLayers::new(&lower, Leaves::new(circuit, table, fingerprint), length);
    let (stored_width, paired) = (columns::widths(&lower)[0], 2 * top.width());
    let [mut main, mut rest] =
        workspaces(&lower, top, table.rows()).map(|(blocks, width)| Workspace::new(blocks, width));
    let (mut stored, tails): (Vec<_>, Vec<_>) =
        main.blocks().map(|block| block.split_at_mut(stored_width)).unzip();
    let mut free = tails.into_iter().map(|tail| &mut tail[..paired]).chain(rest.blocks());
    let mut levels: Vec<Vec<_>> =
        row_levels(table.rows()).map(|blocks| free.by_ref().take(blocks).collect()).collect();
    drop(free);

    let pairs = levels[0].par_iter_mut().zip(stored.par_chunks_mut(2)).enumerate();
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
        out.par_iter_mut().zip(input.par_chunks(2)).for_each(|(out, input)| {
            pair_up(out, &layer.padding[1], length, input.iter(), |input, top| {
                layer.build(input, top, length);
            });
        });
        layers.push(layer);
    }

    let top_tiles = &levels[layers.len()][0][..top.width()];
    let values: Vec<Ext> = top_tiles.iter().flat_map(|tile| tile[0].lanes()).collect();
    channel.send(&values);
    let mut claims = Evaluations::of_top(&values, channel.transcript.challenges().point(LANE_BITS));
    for (layer, input) in layers.iter().zip(levels).rev() {
        claims = layer.prove(channel, input, |_, _, _| {}, &claims);
        claims.join_halves(channel.transcript.challenge());
    }
    columns.prove(channel, &mut main, claims)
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
