//! Hand-made guests.

use zk_syscalls::memory_map::INPUT_START;
use zk_syscalls::number::{COMMIT_WORD, INPUT_AVAILABLE};

use crate::Asm;
use crate::reg::*;

/// Commits the sum of two words of input.
pub fn adder_asm() -> Asm {
    let mut asm = Asm::new();
    asm.li(A0, 8).syscall(INPUT_AVAILABLE);
    asm.li(T0, INPUT_START).lw(A0, 0, T0).lw(T1, 4, T0).add(A0, A0, T1).syscall(COMMIT_WORD);
    asm.li(A0, 0).halt();
    asm
}

/// The ELF of [`adder_asm`].
pub fn adder() -> Vec<u8> {
    adder_asm().elf()
}

/// The adder has no branch, so it executes each of its instructions once.
pub fn adder_cycles() -> usize {
    adder_asm().code().len() / 4
}

/// Halts at once with `code`.
pub fn exits_with(code: u32) -> Vec<u8> {
    Asm::new().li(A0, code).halt().elf()
}

/// Prints `text` on its standard output.
pub fn printer(text: &[u8]) -> Vec<u8> {
    let mut asm = Asm::new();
    let address = asm.data(text);
    asm.write(1, address, text.len() as u32).li(A0, 0).halt().elf()
}

/// Never halts.
pub fn endless() -> Vec<u8> {
    let mut asm = Asm::new();
    let top = asm.here();
    asm.jal(ZERO, top).elf()
}

/// In each of `passes`, adds one to a word in each of `blocks` blocks of memory, which takes five
/// cycles a block. Then commits the last word, which is `passes`.
pub fn sweeper(blocks: u32, passes: u32) -> Vec<u8> {
    const BLOCK_BYTES: u32 = 32;
    let mut asm = Asm::new();
    let start = asm.bss(blocks * BLOCK_BYTES);
    asm.li(A1, passes).li(T1, start + blocks * BLOCK_BYTES);
    let pass = asm.here();
    let block = asm.li(T0, start).here();
    asm.lw(A0, 0, T0).addi(A0, A0, 1).sw(A0, 0, T0);
    asm.addi(T0, T0, BLOCK_BYTES as i32).bne(T0, T1, block);
    asm.addi(A1, A1, -1).bne(A1, ZERO, pass);
    asm.syscall(COMMIT_WORD).li(A0, 0).halt().elf()
}
