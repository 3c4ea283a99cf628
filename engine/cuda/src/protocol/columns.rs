//! A chip's columns at a point: first summed over their vectors, and then over the lanes.

use zk_circuit::Ext;
use zk_verifier::protocol::layout::BLOCK_ROWS;
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES, variables};

use super::matrices::Chip;
use crate::driver::{Grid, Pointer, Stream};
use crate::error::Result;

/// The blocks that sum a table's columns, unless it has more columns or fewer blocks.
const SUMMING_BLOCKS: usize = 2048;

/// Fills the `vector_weights` and the `by_lane` of `chip`, whose vectors' variables are at `point`.
pub fn sum_vectors(stream: &Stream, chip: &Chip, point: Pointer<Ext>) -> Result {
    let Chip { table, vector_weights: weights, by_lane, .. } = chip;
    let (vectors, variables) = (chip.vectors(), (variables(chip.rows()) - LANE_BITS) as u32);
    let grid = Grid::covering(vectors);
    stream.launch("eq_table", grid, &[weights, &(vectors as u32), &point, &variables])?;

    let private = stream.upload(chip.circuit.private().map(|column| column as u32).collect())?;
    let (columns, count) = (private.start(), private.length());
    let part_count = (SUMMING_BLOCKS / count).clamp(1, chip.rows().div_ceil(BLOCK_ROWS));
    let parts = stream.allocate::<Ext>(count * part_count * LANES)?;
    let grid = Grid(count, part_count);
    stream.launch("sum_vectors", grid, &[&parts.start(), table, &columns, weights])?;
    let (grid, sizes) = (Grid::covering(count * LANES), [part_count as u32, count as u32]);
    stream.launch(
        "join_sums",
        grid,
        &[by_lane, &parts.start(), &sizes[0], table, &columns, &sizes[1], weights],
    )
}

/// Writes to `values` each committed or rotated column of `chip`, whose lanes are at `point`.
pub fn evaluate_lanes(
    stream: &Stream,
    chip: &Chip,
    point: Pointer<Ext>,
    values: Pointer<Ext>,
) -> Result {
    let count = chip.circuit.private().count();
    let grid = Grid::covering(count);
    stream.launch("evaluate_lanes", grid, &[&values, &chip.by_lane, &(count as u32), &point])
}
