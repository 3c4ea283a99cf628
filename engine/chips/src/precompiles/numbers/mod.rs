//! Arithmetic on big numbers. Every chip here states its result as sums of products that are zero,
//! or multiples of a modulus, and [`equations`] turns those into constraints.

pub mod equations;
pub mod integers;
pub mod points;
pub mod sum;
pub mod tower;
