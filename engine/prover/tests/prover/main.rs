//! The prover and the verifier together.

mod chips;
mod forge;
mod honest;
mod protocol;
mod shards;
