//! Arithmetic on big numbers. Every chip here states its result as sums of products that are zero,
//! or multiples of a modulus, and [`equations`] turns those into constraints.

mod equations;
pub mod integers;
pub mod points;
mod sum;
pub mod tower;
