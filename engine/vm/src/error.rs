//! The ways in which a run fails.

use std::fmt;

use zk_syscalls::memory_map::MAX_OUTPUT_BYTES;

use crate::machine::MAX_INPUT_BYTES;
use crate::program::Location;
use crate::summary::UNIMP;
use crate::text::escape;

/// Why a run ended without halting. Such a run has no proof.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum ExecutionError {
    #[error("the input is {bytes} bytes, and the limit is {MAX_INPUT_BYTES}")]
    InputTooLarge { bytes: usize },
    #[error("the guest did not halt within the limit of {limit} cycles; it was at {location}")]
    CycleLimit { limit: u64, location: Location },
    /// `message` is the guest's own text: only the `Display` form escapes it.
    #[error("the guest aborted at {location}: {}", escape(message, &['\n', '\t']))]
    Aborted { message: String, location: Location },
    #[error(
        "the guest committed more than the limit of {} MiB of public output, at {location}; \
         commit a hash of it instead", MAX_OUTPUT_BYTES >> 20
    )]
    OutputTooLarge { location: Location },
    #[error("the guest trapped at {location}: {trap}")]
    Trap { trap: Trap, location: Location },
}

/// Something that an instruction may not do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum Trap {
    #[error("misaligned {size}-byte {access} address {address:#010x}")]
    Misaligned { access: Access, address: u32, size: u32 },
    #[error("{access} unmapped address {address:#010x}")]
    Unmapped { access: Access, address: u32 },
    #[error("write to code at address {address:#010x}")]
    WriteToCode { address: u32 },
    #[error("write to read-only memory at address {address:#010x}")]
    WriteToReadOnly { address: u32 },
    #[error(
        "stack overflow: address {address:#010x} is below the stack of {stack_size} bytes; look \
         for endless recursion, or keep large values on the heap"
    )]
    StackOverflow { address: u32, stack_size: u32 },
    #[error("breakpoint (`ebreak`)")]
    Breakpoint,
    #[error("illegal instruction {word:#010x}: {}", explain_illegal(*word))]
    IllegalInstruction { word: u32 },
    #[error("unknown call number {number} ({number:#x}) in `a7`")]
    UnknownCall { number: u32 },
    #[error("jump to misaligned address {target:#010x}")]
    MisalignedJump { target: u32 },
    /// Running off the end of the code counts as a jump.
    #[error("jump to address {target:#010x}, which is not code")]
    JumpOutsideCode { target: u32 },
}

fn explain_illegal(word: u32) -> &'static str {
    match word {
        UNIMP => "this is `unimp`, which marks an abort or unreachable code",
        _ => "only RV32IM is supported",
    }
}

/// The direction of a memory access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A read.
    Load,
    /// A write.
    Store,
}

impl fmt::Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Access::Load => "load from",
            Access::Store => "store to",
        })
    }
}
