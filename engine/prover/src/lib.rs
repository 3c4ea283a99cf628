//! Makes keys, traces runs and proves them.
//!
//! [`plan`] executes a program and cuts the run into shards. Each shard's [`Checkpoint`] gives its
//! [`Trace`], which a [`Prover`] commits to, proves chip by chip, and opens, on its [`backend`].
//! Each step under [`protocol`] has its checking side, and its description, under the same name in
//! `zk-verifier`. [`fusion`] chooses a shard's fused paths, [`schedule`] runs its chips side by side,
//! and [`kernels`] has the arithmetic on vectors.
//!
//! This crate is internal to cargo-zk: its API may change in any release. Only [`Cancellation`]
//! stays, as `zk-sdk` re-exports it.

pub mod backend;
mod cancellation;
mod check;
mod checkpoint;
mod error;
pub mod fusion;
pub mod kernels;
mod keygen;
mod plan;
mod progress;
pub mod protocol;
mod prove;
mod run;
pub mod schedule;
mod size;
mod trace;

pub use cancellation::Cancellation;
pub use check::{Violation, check_constraints};
pub use checkpoint::Checkpoint;
pub use error::ProveError;
pub use fusion::Fuse;
pub use kernels::vector::simd;
pub use keygen::keygen;
pub use plan::{Checkpoints, Limits, Plan, Start, plan, plan_until};
pub use progress::{Progress, ShardTimings, Timings};
pub use prove::{Prover, ShardProof};
pub use schedule::meter::Metered;
pub use schedule::settings::Settings;
pub use size::parse_size;
pub use trace::{ColumnBlock, Span, Table, Trace, fill};
