//! The steps of the protocol, and the definitions that the prover shares with them.
//!
//! This module is internal to cargo-zk: its API may change in any release.

pub mod boundary;
pub mod buses;
pub mod chain;
pub mod fusion;
pub mod layout;
pub mod merkle;
pub mod multilinear;
pub mod opening;
pub mod parameters;
pub mod rotation;
pub mod security;
pub mod shard;
pub mod sumcheck;
pub mod tower;
pub mod transcript;
pub mod zerocheck;

pub use crate::codec::Reader;
pub use crate::error::Check;
pub use crate::frames::frame;
pub use crate::key::{ImageBlock, KeyContents, ProgramImage, ZeroWindow};
