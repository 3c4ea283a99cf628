//! The cells of one chip.

use zk_circuit::F;
use zk_verifier::protocol::layout::BLOCK_ROWS;
use zk_verifier::protocol::multilinear::LANES;

use crate::kernels::vector::Vector;

/// Vectors in a block.
pub const BLOCK_VECTORS: usize = BLOCK_ROWS / LANES;
/// One column of one block of rows.
pub type ColumnBlock = [Vector; BLOCK_VECTORS];

/// The cells of one chip, block by block and within a block column by column. Cells past the last
/// row are zero.
#[derive(Clone, Debug)]
pub struct Table {
    rows: usize,
    width: usize,
    pub(super) cells: Vec<ColumnBlock>,
}

impl Table {
    /// A table of zeros.
    pub fn new(rows: usize, width: usize) -> Self {
        Self { rows, width, cells: bytemuck::zeroed_vec(rows.div_ceil(BLOCK_ROWS) * width) }
    }

    /// A copy of its first `blocks` blocks.
    pub fn head(&self, blocks: usize) -> Self {
        let cells = self.cells[..blocks.min(self.blocks()) * self.width].to_vec();
        Self { rows: self.rows.min(blocks * BLOCK_ROWS), width: self.width, cells }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns, public ones included.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of vectors that hold rows.
    pub fn vectors(&self) -> usize {
        self.rows.div_ceil(LANES)
    }

    /// The number of blocks that hold rows.
    pub fn blocks(&self) -> usize {
        self.rows.div_ceil(BLOCK_ROWS)
    }

    /// The columns of all its blocks.
    pub fn cells(&self) -> &[ColumnBlock] {
        &self.cells
    }

    /// The columns of a block.
    #[inline(always)]
    pub fn block(&self, block: usize) -> &[ColumnBlock] {
        &self.cells[block * self.width..][..self.width]
    }

    /// The cells of one vector of rows, by column.
    #[inline(always)]
    pub fn vector(&self, vector: usize) -> impl Fn(usize) -> Vector {
        let block = self.block(vector / BLOCK_VECTORS);
        move |column| block[column][vector % BLOCK_VECTORS]
    }

    /// One cell.
    pub fn get(&self, row: usize, column: usize) -> F {
        self.vector(row / LANES)(column).lanes()[row % LANES]
    }

    /// Changes one cell.
    pub fn set(&mut self, row: usize, column: usize, value: F) {
        let block = &mut self.cells[row / BLOCK_ROWS * self.width + column];
        block[row % BLOCK_ROWS / LANES].lanes_mut()[row % LANES] = value;
    }
}
