//! The prover's side of each step of the protocol, as launches on a stream.
//!
//! A struct that is declared with `device_struct!` has its description with its twin in `kernels/`.

pub mod columns;
pub mod combinations;
pub mod encode;
pub mod gates;
pub mod grinding;
pub mod layout;
pub mod matrices;
pub mod merkle;
pub mod opening;
pub mod rotation;
pub mod sumcheck;
pub mod tape;
pub mod tower;
pub mod weighted_sum;
pub mod zerocheck;
