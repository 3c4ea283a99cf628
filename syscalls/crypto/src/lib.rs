//! Hashes, signatures and pairings for cargo-zk guests, on its precompiles.
//!
//! Every function also runs on the host, with the same result. Invalid input gives an [`Error`],
//! as Ethereum defines it, and a run that meets one still has a proof.
//!
//! Nothing here takes constant time: on the host, keep it away from secrets.
//!
//! [`digest`] is version 0.11 in every release. The traits of later versions may be implemented
//! beside its own.
#![no_std]

extern crate alloc;

mod advice;
pub mod bls12_381;
pub mod bn254;
mod curve;
mod ecdsa;
mod error;
mod hash;
mod hint;
pub mod kzg;
mod modexp;
pub mod p256;
mod pairing;
pub mod secp256k1;

pub use digest::{self, Digest};
pub use error::Error;
pub use hash::{Blake2b256, Blake2b512, Keccak256, Sha256, blake2b_compress, keccak256, sha256};
pub use modexp::modexp;
