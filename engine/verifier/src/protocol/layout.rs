//! Where each chip's cells lie in the one committed polynomial.
//!
//! A column is padded to whole blocks and cut into pieces whose lengths are distinct powers of two.
//! All pieces are laid end to end, longest first, so each starts at a multiple of its length and
//! the verifier can evaluate its weights in closed form. The result is cut into stripes.

use alloc::vec::Vec;
use core::cmp::Reverse;

use p3_field::PrimeCharacteristicRing;
use zk_circuit::Ext;

use super::KeyContents;
use super::multilinear::{LANE_BITS, eq_at, evaluate_from, prefix_eq};
use super::parameters::Parameters;
use super::shard::Shard;

/// Bits of a row's index that give its place in a block.
pub const BLOCK_BITS: usize = 8;
/// Rows in a block: the unit of padding, and of the prover's work.
pub const BLOCK_ROWS: usize = 1 << BLOCK_BITS;

/// The cells that a column of `rows` rows takes.
pub fn padded_rows(rows: u64) -> u64 {
    rows.next_multiple_of(BLOCK_ROWS as u64)
}

/// The committed columns of a chip are claimed to have these values at this point.
#[derive(Clone, Debug)]
pub struct Claim {
    /// In the order of the bits of a row's index.
    pub point: Vec<Ext>,
    /// One for each committed column. Before the rotation argument, rotated ones are among them.
    pub values: Vec<Ext>,
}

/// A committed matrix: stripes of `2^row_bits` vectors each.
///
/// Each lane of each stripe is encoded on its own, and a leaf holds one vector of every stripe. The
/// number of stripes need not be a power of two, which keeps padding below one stripe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The logarithm of the vectors in a stripe.
    pub row_bits: usize,
    /// The number of stripes.
    pub stripes: usize,
}

impl Shape {
    /// The shape with the shortest stripes that holds `cells` cells.
    pub fn of_cells(cells: u64, parameters: &Parameters) -> Self {
        let stripe = cells.div_ceil(parameters.max_stripes as u64).next_power_of_two();
        let stripe = stripe.max(BLOCK_ROWS as u64);
        let row_bits = stripe.trailing_zeros() as usize - LANE_BITS;
        Self { row_bits, stripes: cells.div_ceil(stripe).max(1) as usize }
    }

    /// The variables that index a leaf of this many stripes: its lanes, then its stripes.
    pub fn fold_variables_of(stripes: usize) -> usize {
        LANE_BITS + stripes.next_power_of_two().trailing_zeros() as usize
    }
}

/// The same rows of every committed column of one chip, column after column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    /// The chip's position among those in use.
    pub chip: usize,
    /// The first of the rows.
    pub first_row: usize,
    /// The logarithm of the number of rows, padding included.
    pub bits: usize,
    /// The rows that are not padding.
    pub rows: usize,
    /// The chip's committed columns.
    pub columns: usize,
    /// The index of its first cell in the committed polynomial.
    pub offset: usize,
}

/// The place of every committed cell of a shard.
#[derive(Clone, Debug)]
pub struct Layout {
    /// In the order of their offsets.
    pub pieces: Vec<Piece>,
    /// The matrix that holds them.
    pub shape: Shape,
}

impl Layout {
    /// The layout of a shard that has passed its check.
    pub fn of(key: &KeyContents, shard: &Shard) -> Self {
        let tables = shard.chips(key).map(|(_, circuit, rows)| (rows, circuit.committed().count()));
        Self::of_tables(tables, &key.parameters)
    }

    /// The layout of tables with these numbers of rows and columns.
    pub fn of_tables(
        tables: impl Iterator<Item = (usize, usize)>,
        parameters: &Parameters,
    ) -> Self {
        let mut pieces = Vec::new();
        for (chip, (all_rows, columns)) in tables.enumerate() {
            let mut first_row = 0;
            while first_row < all_rows {
                let rest = all_rows - first_row;
                let bits = padded_rows(rest as u64).ilog2() as usize;
                let rows = rest.min(1 << bits);
                pieces.push(Piece { chip, first_row, bits, rows, columns, offset: 0 });
                first_row += rows;
            }
        }
        pieces.sort_by_key(|piece| Reverse(piece.bits));
        let mut cells = 0;
        for piece in &mut pieces {
            piece.offset = cells;
            cells += piece.columns << piece.bits;
        }
        Self { pieces, shape: Shape::of_cells(cells as u64, parameters) }
    }

    /// The polynomial of weights at `point`, which is in the order of the bits of a cell's index.
    ///
    /// A cell's weight is its column's coefficient times `eq` of its row at its chip's point, and
    /// zero if it is padding. The weighted sum of the cells is thus the combination of the claims.
    pub fn weights_at(&self, claims: &[Claim], coefficients: &[Vec<Ext>], point: &[Ext]) -> Ext {
        let weight = |piece: &Piece| {
            let mut row_point = claims.get(piece.chip)?.point.clone();
            // A short chip lacks some of a block's variables: its rows are where they are zero.
            row_point.resize(row_point.len().max(piece.bits), Ext::ZERO);
            let (row_low, row_high) = row_point.split_at_checked(piece.bits)?;
            let (low, high) = point.split_at_checked(piece.bits)?;
            let coefficients = coefficients.get(piece.chip)?;
            Some(
                prefix_eq(piece.rows, row_low, low)
                    * eq_at(row_high, piece.first_row >> piece.bits)
                    * evaluate_from(piece.offset >> piece.bits, coefficients, high),
            )
        };
        self.pieces.iter().filter_map(weight).sum()
    }
}

/// For each claim, the coefficients of its columns: the powers of `challenge`, each used once.
pub fn coefficients(claims: &[Claim], challenge: Ext) -> Vec<Vec<Ext>> {
    let mut powers = challenge.powers();
    claims.iter().map(|claim| powers.by_ref().take(claim.values.len()).collect()).collect()
}
