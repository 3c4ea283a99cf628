//! The hints stream: requests that a native run of the guest emits, so that a pool can compute them
//! ahead of the executor.
//!
//! `zk-crypto` emits by itself, and `cargo zk hints` and `--native-hints` open and close the stream,
//! so most guests need nothing from here. [`custom`] and [`precomputed`] add hints of the guest's
//! own. The other functions exist only on a Unix host.
//!
//! The native run must make the same requests, in the same order, as the run in the machine. Threads,
//! the order of a `HashMap` and the width of `usize` are what usually breaks that.

mod custom;
#[cfg(unix)]
mod ffi;
#[cfg(all(unix, zisk_hints))]
mod launched;
#[cfg(unix)]
mod socket;
#[cfg(unix)]
mod stream;
#[cfg(unix)]
mod writer;

pub use custom::{custom, precomputed};
#[cfg(unix)]
pub use ffi::*;
#[cfg(unix)]
pub(crate) use stream::note_input;
#[cfg(unix)]
pub use stream::{close_hints, init_hints_file, init_hints_socket};
