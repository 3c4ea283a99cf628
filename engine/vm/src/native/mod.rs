//! A program's code, translated to x86-64.
//!
//! Native code does only what is ordinary. Before a call, a trap, an access to memory that is not
//! yet open to it or a jump to a place that it has no entry for, and near the end of its budget, it
//! stops, and the interpreter goes on to the next entry. So the interpreter alone decides every
//! trap, limit and message.
//!
//! The code is position-independent, needs no extension of x86-64, and is a function of the
//! program alone. It starts with a table that gives each code word the offset of its entry, or
//! zero, as a `u32`. The routine that enters it comes next.
#![allow(clippy::useless_conversion, reason = "the assembler's macro converts every register")]

mod allocation;
pub(crate) mod arena;
mod arithmetic;
mod blocks;
mod code;
mod emitter;
mod supply;
mod translate;

pub(crate) use blocks::MAX_BLOCK;
pub(crate) use code::Code;
pub use supply::{CodeStore, Executor};
pub(crate) use supply::{Offer, Supply};

use crate::program::Program;

/// Tells translators apart, even two of one version: it is a hash of their sources.
pub const TRANSLATOR: u64 = fnv1a(&[
    include_bytes!("allocation.rs"),
    include_bytes!("arena.rs"),
    include_bytes!("arithmetic.rs"),
    include_bytes!("blocks.rs"),
    include_bytes!("code.rs"),
    include_bytes!("emitter.rs"),
    include_bytes!("translate.rs"),
    include_bytes!("../elf.rs"),
    include_bytes!("../instruction.rs"),
    include_bytes!("../program.rs"),
]);

/// The two translations of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Translation {
    /// It only executes.
    Plain,
    /// It also leaves what a tracer of the [outline](crate::Needs::Outline) is told.
    Traced,
}

impl Translation {
    /// Both.
    pub const ALL: [Translation; 2] = [Translation::Plain, Translation::Traced];

    /// A length that no translation of `program` exceeds.
    pub fn max_bytes(program: &Program) -> usize {
        1024 + 448 * program.code().len()
    }
}

/// Why a program has no native code. The interpreter runs it all the same.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum NativeError {
    #[error("native code needs an x86-64 CPU and a Unix")]
    Unsupported,
    #[error("the system refused executable memory: {0}")]
    NotExecutable(std::io::Error),
    #[error("the system refused 5 GiB of address space: {0}")]
    NoAddressSpace(std::io::Error),
}

const fn fnv1a(mut files: &[&[u8]]) -> u64 {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    while let [file, others @ ..] = files {
        let mut bytes = *file;
        while let [byte, rest @ ..] = bytes {
            hash = (hash ^ *byte as u64).wrapping_mul(0x100_0000_01b3);
            bytes = rest;
        }
        files = others;
    }
    hash
}
