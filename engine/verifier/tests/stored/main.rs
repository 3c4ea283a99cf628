//! The stored key and proofs of format 1. This is a binary of its own, as it counts allocations.

mod accepted;
mod damaged;
mod fixtures;
mod interface;
mod memory;
mod meter;
mod parts;
