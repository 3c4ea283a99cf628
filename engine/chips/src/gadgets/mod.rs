//! Pieces of circuit that several chips share.
//!
//! Each says why its constraints admit one answer. "As integers" means that both sides of an
//! equation are known to be too small to wrap around the field's order, which is above `2^30`.

mod arithmetic;
mod compare;
mod poseidon2;
mod word;

pub use arithmetic::{carry_chain, negate_if, partial_products, wrapping_add, wrapping_sub};
pub use compare::{Signedness, less_than, not_equal, sign_bit};
pub use poseidon2::{POSEIDON2_WIDTH, poseidon2};
pub use word::{LIMB, U32, bit, define, limb, select, split_limb};
