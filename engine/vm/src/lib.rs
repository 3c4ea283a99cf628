//! Loads, decodes and executes RV32IM programs. It knows nothing of proofs.
//!
//! This crate is internal to cargo-zk: its API may change in any release. Only [`LogStream`] stays,
//! as `zk-sdk` re-exports it.
//!
//! [`Program::from_elf`] turns a static executable into decoded code and a memory map, and
//! [`execute`] runs it, showing each instruction to a [`Tracer`]. [`Machine`] does the same a
//! bounded number of cycles at a time, by the interpreter or by native code: see [`Executor`].
#![deny(unsafe_code)]

mod call_log;
mod elf;
mod error;
mod instruction;
mod layout;
mod machine;
mod memory;
mod native;
mod program;
mod summary;
mod symbols;
pub mod text;
mod trace;

pub use call_log::CallLog;
pub use elf::{LoadError, MAX_CODE_BYTES, MAX_IMAGE_BYTES, MAX_SEGMENTS, Segment};
pub use error::{Access, ExecutionError, PrecompileFault, Trap};
pub use instruction::{Instruction, Op};
pub use layout::{BLOCK_BYTES, BLOCK_WORDS, ImageBlock, Window};
pub use machine::hints::{HintSource, Site};
pub use machine::{
    DEFAULT_MAX_CYCLES, Execution, LogStream, MAX_ABORT_MESSAGE_BYTES, MAX_INPUT_BYTES,
    MAX_LABEL_BYTES, Machine, Status, execute,
};
pub use native::{CodeStore, Executor, NativeError, TRANSLATOR, Translation};
pub use program::{CodeWord, Location, Program};
pub use summary::{ElfSummary, UnprovableWord};
pub use symbols::{Function, Section};
pub use trace::{MemoryAccess, Needs, Step, Tracer};
