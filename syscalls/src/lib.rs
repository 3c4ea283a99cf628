//! The guest ABI of cargo-zk, defined once for guests, the executor and the prover.
#![no_std]

pub mod memory_map;
pub mod number;
