//! The prover's side of each step of the protocol, on the CPU.

pub mod layout;
pub mod leaves;
pub mod merkle;
pub mod opening;
pub mod rotation;
pub mod sumcheck;
pub mod tower;
pub mod transcript;
pub mod weighted_sum;
mod workspace;
pub mod zerocheck;
