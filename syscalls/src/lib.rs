//! The precompiles and the [`advice`] of cargo-zk's machine.
//!
//! The `syscall_` functions also work on the host, so that a guest can be tested natively.
//!
//! They work in place on their first argument. Numbers are little-endian words; a point is x, then
//! y; an element of Fp2 is its real part, then its imaginary one. An operand at or above its
//! modulus counts as its remainder, and every result is below the modulus. Nothing checks that a
//! point is on its curve. Where a result is undefined, a guest stops without a proof, and the host
//! panics.
//!
//! The hidden modules define the machine's ABI once for the runtime, the executor and the prover.
//! They are internal to cargo-zk, and may change in any release.
#![no_std]

#[cfg(any(unix, windows))]
extern crate std;

pub mod advice;
mod arithmetic;
mod hashes;
#[doc(hidden)]
pub mod hint;
mod log;
#[doc(hidden)]
pub mod memory_map;
#[doc(hidden)]
pub mod number;
#[doc(hidden)]
pub mod precompile;
#[cfg(target_os = "zkvm")]
#[doc(hidden)]
pub mod raw;

pub use arithmetic::*;
pub use hashes::*;
pub use log::syscall_phantom_log_pc_cycle;
