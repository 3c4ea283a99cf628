//! Checks cargo-zk proofs.
//!
//! [`verify`] takes a [`Key`] and the bytes of a proof, and returns what was proved: that on some
//! private input and advice the key's program halted with this exit code and output. The key is
//! trusted input: compare its [`ProgramId`] with the one that you expect.
#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(
        clippy::expect_used,
        clippy::indexing_slicing,
        clippy::panic,
        clippy::unreachable,
        clippy::unwrap_used
    )
)]

extern crate alloc;

mod codec;
mod error;
mod file;
mod frames;
mod key;
mod mock;
#[doc(hidden)]
pub mod protocol;
mod statement;
mod verify;

pub use error::Error;
pub use file::{FORMAT_VERSION, FileKind, MAX_KEY_BYTES};
pub use frames::MAX_FRAME_BYTES;
pub use key::{Key, ProgramId};
pub use statement::{Statement, claimed_statement};
pub use verify::{verify, verify_one_shard, verify_stream};
