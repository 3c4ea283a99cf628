//! The precompiles' chips, with an honest prover and a dishonest one.
//!
//! A [`script`] of calls is recorded as a [`plot`], which an attack changes. The [`forgery`] fills
//! the tables so that all else follows from the change, and the [`judge`] sees who objects.

mod arithmetic;
mod calls;
mod every_check;
mod forgery;
mod hashes;
mod honest;
pub mod judge;
pub mod mutants;
mod numbers;
mod operands;
mod plot;
mod ranges;
mod script;
