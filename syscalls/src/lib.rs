//! The guest ABI of cargo-zk, defined once for guests, the executor and the prover.
//!
//! The `syscall_` functions also work on the host, so that a guest can be tested natively.
#![no_std]

#[cfg(any(unix, windows))]
extern crate std;

mod log;
pub mod memory_map;
pub mod number;
#[doc(hidden)]
pub mod precompile;
#[cfg(target_os = "zkvm")]
pub mod raw;

pub use log::syscall_phantom_log_pc_cycle;
