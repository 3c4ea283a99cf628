//! Real proofs, and hostile ones made from them.

pub mod edit;
pub mod file;
pub mod plugin;
pub mod steps;
