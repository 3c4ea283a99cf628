//! The prover and the verifier together.

mod honest;
mod protocol;
mod shards;
