//! Copying and filling memory, in place of the compiler's routines, whose loops are not unrolled.
//!
//! In both, `a3` is the cursor and `a2` becomes the end of the destination.

use std::arch::naked_asm;

/// Copies bytes until the destination is aligned, then words, then the last bytes.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn memcpy(destination: *mut u8, source: *const u8, length: usize) -> *mut u8 {
    naked_asm!(
        "   mv a3, a0",
        "   or t0, a0, a1",
        "   andi t0, t0, 3",
        "   bnez t0, 6f",
        // Both are aligned: eight words at a time, then one.
        "2: andi a4, a2, -32",
        "   add a2, a2, a3",
        "   beqz a4, 3f",
        "   add a4, a4, a3",
        "22:",
        ".irp offset, 0, 4, 8, 12, 16, 20, 24, 28",
        "   lw t0, \\offset(a1)",
        "   sw t0, \\offset(a3)",
        ".endr",
        "   addi a1, a1, 32",
        "   addi a3, a3, 32",
        "   bne a3, a4, 22b",
        "3: andi a4, a2, -4",
        "   beq a3, a4, 4f",
        "33: lw t0, 0(a1)",
        "   sw t0, 0(a3)",
        "   addi a1, a1, 4",
        "   addi a3, a3, 4",
        "   bne a3, a4, 33b",
        // The last bytes.
        "4: beq a3, a2, 5f",
        "44: lbu t0, 0(a1)",
        "   sb t0, 0(a3)",
        "   addi a1, a1, 1",
        "   addi a3, a3, 1",
        "   bne a3, a2, 44b",
        "5: ret",
        // One is not aligned. A short copy goes by bytes; a long one aligns the destination.
        "6: sltiu t0, a2, 12",
        "   add a2, a2, a3",
        "   bnez t0, 4b",
        "   andi t0, a3, 3",
        "   beqz t0, 7f",
        "66: lbu t0, 0(a1)",
        "   sb t0, 0(a3)",
        "   addi a1, a1, 1",
        "   addi a3, a3, 1",
        "   andi t0, a3, 3",
        "   bnez t0, 66b",
        "7: andi a5, a1, 3",
        "   bnez a5, 8f",
        "   sub a2, a2, a3",
        "   j 2b",
        // Each word is made of two aligned words of the source, both holding bytes to copy.
        "8: sub a1, a1, a5",
        "   slli a6, a5, 3",
        "   neg a7, a6",
        "   andi a4, a2, -4",
        "   lw t0, 0(a1)",
        "88: srl t1, t0, a6",
        "   lw t0, 4(a1)",
        "   sll t2, t0, a7",
        "   or t1, t1, t2",
        "   sw t1, 0(a3)",
        "   addi a1, a1, 4",
        "   addi a3, a3, 4",
        "   bne a3, a4, 88b",
        "   add a1, a1, a5",
        "   j 4b",
    )
}

/// Fills bytes until the destination is aligned, then words, then the last bytes.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn memset(destination: *mut u8, byte: i32, length: usize) -> *mut u8 {
    naked_asm!(
        "   mv a3, a0",
        "   sltiu t0, a2, 4",
        "   add a2, a2, a0",
        "   bnez t0, 4f",
        "   andi t0, a3, 3",
        "   beqz t0, 2f",
        "12: sb a1, 0(a3)",
        "   addi a3, a3, 1",
        "   andi t0, a3, 3",
        "   bnez t0, 12b",
        // Aligned: eight words at a time, then one.
        "2: andi a1, a1, 255",
        "   slli t0, a1, 8",
        "   or a1, a1, t0",
        "   slli t0, a1, 16",
        "   or a1, a1, t0",
        "   sub a4, a2, a3",
        "   andi a4, a4, -32",
        "   beqz a4, 3f",
        "   add a4, a4, a3",
        "22:",
        ".irp offset, 0, 4, 8, 12, 16, 20, 24, 28",
        "   sw a1, \\offset(a3)",
        ".endr",
        "   addi a3, a3, 32",
        "   bne a3, a4, 22b",
        "3: andi a4, a2, -4",
        "   beq a3, a4, 4f",
        "33: sw a1, 0(a3)",
        "   addi a3, a3, 4",
        "   bne a3, a4, 33b",
        // The last bytes.
        "4: beq a3, a2, 5f",
        "44: sb a1, 0(a3)",
        "   addi a3, a3, 1",
        "   bne a3, a2, 44b",
        "5: ret",
    )
}
