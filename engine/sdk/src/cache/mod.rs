//! Compiled code, kept between processes. Internal to cargo-zk.

#[cfg(feature = "cuda")]
pub(crate) mod kernels;
mod roms;
mod sealed;

pub use roms::RomCache;
