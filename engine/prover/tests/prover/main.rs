//! The prover and the verifier together.

mod chips;
mod forge;
mod fusion;
mod honest;
mod mutation;
mod precompiles;
mod protocol;
mod shards;
