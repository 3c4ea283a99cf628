//! A dishonest prover.
//!
//! A [`Forgery`] runs a program on the chips themselves: each row is computed by its recipe from the
//! records that earlier rows wrote. A [`Lie`] changes a cell, and everything after it follows from
//! the changed value: the rest of the row, later reads, the final registers, the statement and the
//! multiplicities. So only the check that the lie breaks can object, which [`Forged`] asserts.

mod cells;
mod harm;
mod machine;
mod memory;
mod plan;
mod row;
mod tables;
mod verdict;

pub use harm::Harm;
pub use machine::{Machine, Run};
pub use memory::{Chain, block_of};
pub use plan::{Forgery, Site};
pub use row::{Lie, Row, evaluate, field, fields, sole_column};
pub use tables::{WideRange, count_lookup, holds};
pub use verdict::{BOUNDARY, Forged};
