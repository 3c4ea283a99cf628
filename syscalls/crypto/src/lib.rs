//! Hashes, signatures and pairings for cargo-zk guests, on its precompiles.
//!
//! Every function also runs on the host, with the same result. Invalid input gives an [`Error`],
//! as Ethereum defines it, and a run that meets one still has a proof.
//!
//! Nothing here takes constant time: on the host, keep it away from secrets.
#![no_std]

extern crate alloc;

mod error;

pub use error::Error;
