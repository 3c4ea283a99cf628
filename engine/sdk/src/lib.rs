//! Executes, proves and verifies cargo-zk guests from Rust.
//!
//! ```
//! use zk_sdk::{Input, Program};
//!
//! # let elf = zk_testkit::guests::adder();
//! let adder = Program::from_elf(&elf)?;
//! let proof = adder.prove(&Input::new().with(&[2_u32, 3])?)?;
//! let verified = zk_sdk::verify(adder.key(), &proof)?;
//! assert_eq!(verified.output.decode::<u32>()?, 5);
//! # Ok::<(), zk_sdk::Error>(())
//! ```
//!
//! The ELF comes from `cargo zk build`, or from a build script and [`include_elf!`].
//! [`Program::run`] has the limits, progress and cancellation of a run, and [`Verifier`] the options
//! of a check. A program that only verifies can depend on `zk-verifier` alone.
//!
//! **Proofs are not yet hiding:** whoever holds a proof may learn the private input, a short secret
//! outright.
//!
//! Long runs execute as native code on x86-64. The variable `ZK_EXECUTOR`, as `interpreter` or
//! `native`, forces either when a program is loaded.
//!
//! The prover picks its vector instructions when it is compiled, so build with
//! `-Ctarget-cpu=native`, and optimise dependencies in every profile that proves.
#![deny(unsafe_code)]

mod backend;
#[doc(hidden)]
pub mod cache;
#[doc(hidden)]
pub mod diagnostics;
mod error;
#[doc(hidden)]
pub mod escape;
mod executor;
mod expected;
pub mod hints;
mod input;
mod output;
mod plan;
mod program;
mod proof;
#[doc(hidden)]
pub mod proof_stream;
#[cfg(feature = "remote")]
pub mod remote;
mod run;
mod verifier;

pub use backend::Backend;
pub use error::{Error, GuestFailure};
pub use expected::Expected;
pub use input::Input;
pub use output::{Output, Values};
pub use plan::{Plan, Progress};
pub use program::Program;
pub use proof::Proof;
pub use run::{Execution, Run};
pub use verifier::{Verified, Verifier, verify};
pub use zk_prover::Cancellation;
pub use zk_verifier::{Key, ProgramId};
pub use zk_vm::LogStream;

/// The bytes of the ELF of the guest binary `name`, which this package's build script compiled
/// with `zk_build::embed_guest`.
#[macro_export]
macro_rules! include_elf {
    ($name:literal) => {
        ::core::include_bytes!(::core::env!(
            ::core::concat!("ZK_ELF_", $name),
            "no guest of this name was built; call `zk_build::embed_guest` in build.rs, and give \
             `include_elf!` the name of the guest's binary"
        ))
    };
}
