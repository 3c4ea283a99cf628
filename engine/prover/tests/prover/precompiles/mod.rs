//! The precompiles' chips, with an honest prover and a dishonest one.

mod calls;
mod honest;
