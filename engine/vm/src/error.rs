//! The ways in which a run fails.

use std::fmt;

use zk_syscalls::memory_map::MAX_OUTPUT_BYTES;
use zk_syscalls::precompile::Precompile;
use zk_syscalls::precompile::question::Question;
use zk_syscalls::precompile::software::Undefined;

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
    #[error("the guest got no hint at {location}: {cause}")]
    Hints { cause: String, location: Location },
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
    #[error("precompile `{precompile}`: {fault}")]
    Precompile { precompile: Precompile, fault: PrecompileFault },
}

/// What was wrong with the call of a precompile. Registers are counted from `a0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum PrecompileFault {
    #[error(
        "the program does not declare it, so its key lacks the chip; put the instruction \
         `li a7, {number:#x}` anywhere in the code, or call it through `zk-syscalls`"
    )]
    Undeclared { number: u32 },
    #[error("`a{register}` holds the misaligned address {address:#010x}; align it to four bytes")]
    Misaligned { register: usize, address: u32 },
    #[error(
        "the operand in `a{register}` reaches unmapped address {address:#010x}; pass the address \
         of {words} words, and check that the stack has not overflowed"
    )]
    Unmapped { register: usize, address: u32, words: usize },
    #[error(
        "the operand in `a{register}` is written, and address {address:#010x} is read-only; pass \
         a copy on the stack or the heap"
    )]
    ReadOnly { register: usize, address: u32 },
    #[error(
        "the operands in `a{first}` and `a{second}` overlap, and both are written; give each its \
         own memory"
    )]
    Overlap { first: usize, second: usize },
    #[error("the flag in `a{register}` is {value}; pass 0 or 1")]
    BadFlag { register: usize, value: u32 },
    #[error(transparent)]
    Undefined(#[from] Undefined),
    #[error(
        "the question in `a1` leads to address {address:#010x}, which is misaligned or unmapped; \
         ask through `zk_syscalls::advice`"
    )]
    UnreadableQuestion { address: u32 },
    #[error("no question has the number {number}; ask through `zk_syscalls::advice`")]
    UnknownQuestion { number: u32 },
    #[error(
        "{question} takes numbers of at most {} words, not {words}; ask about shorter ones",
        question.max_words()
    )]
    QuestionTooLong { question: Question, words: usize },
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
