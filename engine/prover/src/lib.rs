//! Makes keys, traces runs and proves them.
//!
//! [`trace`] executes a program and fills each chip's table. [`prove`] commits to the tables, proves
//! each chip on its own transcript, and opens the commitment. Each step under [`protocol`] has its
//! checking side, and its description, under the same name in `zk-verifier`.
//!
//! This crate is internal to cargo-zk: its API may change in any release.

mod check;
mod error;
pub mod kernels;
mod keygen;
mod progress;
pub mod protocol;
mod prove;
mod trace;

pub use check::{Violation, check_constraints};
pub use error::ProveError;
pub use kernels::vector::simd;
pub use keygen::keygen;
pub use progress::{Phase, Progress};
pub use prove::{Proved, prove};
pub use trace::{Table, Trace, trace};

/// The number of threads that prove.
pub fn threads() -> usize {
    rayon::current_num_threads()
}
