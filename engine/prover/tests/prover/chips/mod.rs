//! The chips against a dishonest prover, and on the edge cases of an honest one.

mod cases;
mod edge_cases;
mod every_check;
mod every_record;
mod execution;
mod instructions;
mod memory;
mod scripted;
mod search;
