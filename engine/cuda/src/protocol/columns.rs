//! Linear functions of a chip's table: combinations of its columns, and its columns at a point.

use zk_circuit::Ext;
use zk_verifier::protocol::layout::BLOCK_ROWS;
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES, variables};

use super::matrices::{Chip, Matrix};
use crate::driver::{Buffer, Grid, Pointer, Stream, device_struct};
use crate::error::Result;

/// The blocks that sum a table's columns, unless it has more columns or fewer blocks.
const SUMMING_BLOCKS: usize = 2048;

device_struct! {
    /// `Combinations`.
    struct Sparse: 24 {
        starts: Pointer<u32>,
        indices: Pointer<u32>,
        coefficients: Pointer<Ext>,
    }
}

/// Linear combinations on the device.
pub struct Combinations {
    starts: Buffer<u32>,
    indices: Buffer<u32>,
    coefficients: Buffer<Ext>,
}

impl Combinations {
    /// Uploads `all`, each of which lists indices with their coefficients.
    pub fn new(
        stream: &Stream,
        all: impl IntoIterator<Item = impl IntoIterator<Item = (usize, Ext)>>,
    ) -> Result<Self> {
        let (mut starts, mut terms) = (vec![0], (Vec::new(), Vec::new()));
        for combination in all {
            terms.extend(combination.into_iter().map(|(index, scale)| (index as u32, scale)));
            starts.push(terms.0.len() as u32);
        }
        let (starts, indices) = (stream.upload(starts)?, stream.upload(terms.0)?);
        Ok(Self { starts, indices, coefficients: stream.upload(terms.1)? })
    }

    fn sparse(&self) -> Sparse {
        let (starts, indices) = (self.starts.start(), self.indices.start());
        Sparse { starts, indices, coefficients: self.coefficients.start() }
    }

    /// Fills `out` with these combinations of the columns of `chip`, each plus its padding.
    pub fn of_columns(&self, stream: &Stream, chip: &Chip, out: Matrix) -> Result {
        let grid = stream.grid_for(out.rows as usize * out.width as usize);
        stream.launch("combine_columns", grid, &[&out, &chip.table, &self.sparse()])
    }

    /// These combinations of `vectors`.
    pub fn of_vectors(&self, stream: &Stream, vectors: Pointer<Ext>) -> Result<Buffer<Ext>> {
        let count = self.starts.length() - 1;
        let out = stream.allocate(count * LANES)?;
        stream.launch(
            "combine_vectors",
            Grid(count, 1),
            &[&out.start(), &vectors, &self.sparse()],
        )?;
        Ok(out)
    }
}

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
