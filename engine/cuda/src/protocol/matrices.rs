//! A chip on the device: its table, and the matrices that are made from it.

use zk_circuit::{Circuit, Ext, F};
use zk_verifier::protocol::multilinear::LANES;

use crate::driver::{Pointer, device_struct};

device_struct! {
    pub struct Table: 16 {
        pub cells: Pointer<F>,
        pub rows: u32,
        pub width: u32,
    }
}

device_struct! {
    pub struct Matrix: 24 {
        pub cells: Pointer<Ext>,
        pub padding: Pointer<Ext>,
        pub rows: u32,
        pub width: u32,
    }
}

impl Matrix {
    /// The rows that are stored of `rows`: an even number of vectors.
    pub fn stored_rows(rows: usize) -> usize {
        rows.next_multiple_of(2 * LANES)
    }

    /// Its even and its odd vectors side by side. The padding must be there twice.
    pub fn paired(self) -> Self {
        Self { rows: self.rows / 2, width: 2 * self.width, ..self }
    }
}

/// A chip in use, and where its data is while its shard is on the device.
#[derive(Clone, Copy, Debug)]
pub struct Chip<'a> {
    pub circuit: &'a Circuit,
    pub table: Table,
    /// From its zerocheck on: `eq` at its point, for each vector.
    pub vector_weights: Pointer<Ext>,
    /// From then on, for each committed or rotated column: the sum of its vectors with those
    /// weights, and its last vector with its weight.
    pub by_lane: Pointer<Ext>,
}

impl Chip<'_> {
    /// The vectors of `by_lane` that a column has.
    pub const VECTORS_PER_COLUMN: usize = 2;

    pub fn rows(&self) -> usize {
        self.table.rows as usize
    }

    pub fn vectors(&self) -> usize {
        self.rows().div_ceil(LANES)
    }
}
