//! The library on the host and in a guest, against independent crates and public vectors.

mod advice;
mod cases;
mod curves;
mod hints;
mod machine;
#[path = "../guest/src/operations.rs"]
mod operations;
mod vectors;
