//! The file of pins, which `cargo zk build --pin` writes, and the plugin and the service read.
//!
//! This crate is internal to cargo-zk: its API may change in any release.
#![forbid(unsafe_code)]

mod file;
mod pin;

pub use file::PinFile;
pub use pin::Pin;
