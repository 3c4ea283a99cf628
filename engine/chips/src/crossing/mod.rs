//! Carrying memory between shards, by a multiset hash.
//!
//! Each block that enters or leaves a shard is hashed to a point of the curve, and an export takes
//! the negative of the point of the same import. Each shard proves the sum of its points, and the
//! verifier requires the sums of all shards to cancel.

mod hash;
mod roots;
mod sum;

pub use hash::{Crossing, Direction, curve_point};
use p3_field::PrimeField32;
pub use sum::{curve_sum, sum_events};
use zk_circuit::curve::Point;
use zk_circuit::septic::Septic;
use zk_circuit::{ChipBuilder, Expr};

/// Columns for the next seven words of the event.
fn septic_columns(chip: &mut ChipBuilder, name: &str) -> Septic<Expr> {
    Septic(std::array::from_fn(|index| chip.event_column(format!("{name}{index}"))))
}

/// The words of an event that fill [`septic_columns`].
fn septic_words(value: Septic) -> [u32; 7] {
    value.0.map(|coefficient| coefficient.as_canonical_u32())
}

fn constrain_equal(chip: &mut ChipBuilder, name: &str, left: Septic<Expr>, right: Septic<Expr>) {
    for (index, difference) in (left - right).0.into_iter().enumerate() {
        chip.constrain(format!("{name} {index}"), difference);
    }
}

/// The fields of a record on [`Bus::Point`](zk_circuit::Bus::Point).
fn point_record(count: Expr, point: Point<Expr>) -> Vec<Expr> {
    [count].into_iter().chain(point.x.0).chain(point.y.0).collect()
}
