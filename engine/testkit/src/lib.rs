//! Makes RV32IM programs for tests, and runs them under QEMU for the expected results. Also
//! stands in for a GPU.
//!
//! This crate is internal to cargo-zk: its API may change in any release. It shares no code with the
//! decoder that it helps to test, and it panics on misuse, since that is a fault in a test.
#![deny(unsafe_code)]

mod asm;
mod elf;
pub mod gpu;
pub mod guests;
pub mod qemu;
mod random;
pub mod reg;

pub use asm::{Asm, Label};
pub use elf::{Elf, Permissions, Segment, Symbol};
pub use random::{EDGE_VALUES, random_program};
