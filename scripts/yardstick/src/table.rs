//! 2^20 rows of 32 columns, with 16 four-element lookups and 4 boolean constraints on each.

use p3_air::{Air, AirBuilder, BaseAir, WindowAccess};
use p3_field::{PrimeCharacteristicRing, PrimeField32};
use p3_lookup::InteractionBuilder;
use p3_matrix::dense::RowMajorMatrix;
use p3_sumcheck::layout::Table;

use crate::commitment::Base;

pub const LOG_ROWS: usize = 20;
pub const ROWS: usize = 1 << LOG_ROWS;
pub const COLUMNS: usize = 32;
const HALF: usize = COLUMNS / 2;
const BOOLEAN_COLUMNS: usize = 4;
const TUPLE: usize = 4;

/// The left half of a row sends eight tuples, and the right half receives eight.
pub struct LeanInstruction;

impl BaseAir<Base> for LeanInstruction {
    fn width(&self) -> usize {
        COLUMNS
    }

    fn main_next_row_columns(&self) -> Vec<usize> {
        Vec::new()
    }
}

impl<AB: AirBuilder<F = Base> + InteractionBuilder> Air<AB> for LeanInstruction {
    fn eval(&self, builder: &mut AB) {
        let main = builder.main();
        let row = main.current_slice();
        for &cell in &row[..BOOLEAN_COLUMNS] {
            builder.assert_bool(cell);
        }
        for (half, count) in [(&row[..HALF], 1), (&row[HALF..], -1)] {
            for start in (0..HALF).step_by(2) {
                let tuple = (start..start + TUPLE).map(|column| half[column % HALF]);
                builder.push_interaction("bus", tuple, count);
            }
        }
    }
}

/// A seeded trace whose right half is its left half upside down, so that the bus balances.
pub fn trace() -> Table<Base> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut cells = Vec::with_capacity(COLUMNS * ROWS);
    for column in 0..HALF {
        let bound = if column < BOOLEAN_COLUMNS { 2 } else { Base::ORDER_U32 };
        cells.extend((0..ROWS).map(|_| Base::from_u32(rng.u32(..bound))));
    }
    cells.extend_from_within(..);
    cells[HALF * ROWS..].chunks_mut(ROWS).for_each(<[Base]>::reverse);
    Table::new(RowMajorMatrix::new(cells, ROWS))
}
