//! What the fuzz targets share. Each file in `bin` is a target: it makes its own seeds, and its
//! first comment says what counts as a finding.

pub mod executors;
pub mod heap;
pub mod proofs;
pub mod seeds;
