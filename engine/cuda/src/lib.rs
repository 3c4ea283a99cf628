//! The CUDA backend: commits, proves and opens a shard on an NVIDIA GPU.
//!
//! The driver and NVRTC are loaded at run time, so nothing of CUDA is needed to build. The kernels
//! in `kernels/` are compiled for the card when it is opened. None knows any chip: that comes as a
//! tape, which is generated from its circuit. Each step under `protocol` sends the messages of the
//! step of the same name in `zk-prover`.
//!
//! **It has been compiled and emulated, but has never run on a GPU.**
//!
//! This crate is internal to cargo-zk: its API may change in any release.

mod backend;
pub mod compiler;
mod driver;
mod error;
mod estimates;
mod protocol;
pub mod self_test;
mod shard;

pub use backend::{Cuda, describe};
pub use error::CudaError;
