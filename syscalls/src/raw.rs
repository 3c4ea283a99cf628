//! The machine's calls, one `ecall` each. They exist only on the guest target; `zk-rt` wraps them
//! in functions that also work on the host.

use core::arch::asm;

use crate::number;

/// Makes the [`WRITE`](number::WRITE) call.
#[inline(always)]
pub fn write(stream: u32, bytes: &[u8]) {
    // SAFETY: the call only reads `bytes`, and changes only `a0`.
    unsafe {
        asm!("ecall", in("a7") number::WRITE, inout("a0") stream => _, in("a1") bytes.as_ptr(),
            in("a2") bytes.len(), options(nostack, readonly));
    }
}

/// Makes the [`HALT`](number::HALT) call.
#[inline(always)]
pub fn halt(exit_code: u32) -> ! {
    // SAFETY: the call never returns.
    unsafe { asm!("ecall", in("a7") number::HALT, in("a0") exit_code, options(nostack, noreturn)) }
}

/// Makes the [`COMMIT_WORD`](number::COMMIT_WORD) call.
#[inline(always)]
pub fn commit_word(word: u32) {
    // SAFETY: the call changes no register and no memory.
    unsafe { asm!("ecall", in("a7") number::COMMIT_WORD, in("a0") word, options(nostack, nomem)) }
}

/// Makes the [`COMMIT_BYTE`](number::COMMIT_BYTE) call.
#[inline(always)]
pub fn commit_byte(byte: u8) {
    // SAFETY: the call changes no register and no memory.
    unsafe {
        asm!("ecall", in("a7") number::COMMIT_BYTE, in("a0") u32::from(byte),
            options(nostack, nomem));
    }
}

/// Makes the [`INPUT_AVAILABLE`](number::INPUT_AVAILABLE) call. The prover chooses the answer.
#[inline(always)]
pub fn input_available(wanted: u32) -> u32 {
    let available;
    // SAFETY: the call changes only `a0`.
    unsafe {
        asm!("ecall", in("a7") number::INPUT_AVAILABLE, inout("a0") wanted => available,
            options(nostack, nomem));
    }
    available
}

/// Makes the [`ABORT`](number::ABORT) call.
#[inline(always)]
pub fn abort(message: &[u8]) -> ! {
    // SAFETY: the call only reads `message`. Where it returns, as under Linux, `unimp` traps.
    unsafe {
        asm!("ecall", "unimp", in("a7") number::ABORT, in("a0") message.as_ptr(),
            in("a1") message.len(), options(nostack, noreturn));
    }
}
