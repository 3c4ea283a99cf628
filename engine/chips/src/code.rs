//! Instructions as the key holds them. Whatever depends on the instruction alone is computed here,
//! once, and not constrained on every row.

use zk_circuit::machine::{ADDRESS_LIMIT, CodeRow, OPERANDS, SINK_REGISTER, limbs};
use zk_vm::{CodeWord, Instruction, Op};

use crate::rv32im::{Direction, opcode, shift_operands};

/// Added to a 12-bit offset to make it non-negative.
pub(crate) const OFFSET_BIAS: u32 = 2048;

/// Which register an instruction's result goes to.
#[inline]
pub(crate) fn destination(rd: u8) -> usize {
    if rd == 0 { SINK_REGISTER } else { rd.into() }
}

/// Whether the chip of `op` writes its result to a [`destination`].
#[inline]
pub fn has_result(op: Op) -> bool {
    use Op::*;
    !matches!(op, Beq | Bne | Blt | Bge | Bltu | Bgeu | Sb | Sh | Sw | Ecall)
}

/// The row that the chip of `word` fetches.
pub fn code_row(word: &CodeWord) -> CodeRow {
    use Op::*;
    let CodeWord { pc, instruction: Instruction { op, rd, rs1, rs2, imm } } = *word;
    let (rd, rs1, rs2) = (destination(rd) as u32, rs1.into(), rs2.into());
    let [imm_low, imm_high] = limbs(imm);
    let [link_low, link_high] = limbs(pc + 4);
    let offset = imm.wrapping_add(OFFSET_BIAS);
    let relative = pc.wrapping_add(imm);
    // A target that is no field element becomes zero, where there is no code either.
    let target = if relative < ADDRESS_LIMIT { relative } else { 0 };
    let shift = |direction| {
        let [low, high, far] = shift_operands(direction, imm);
        [rd, rs1, low, high, far]
    };
    let operands: [u32; OPERANDS] = match op {
        Add | Sub | And | Or | Xor | Sll | Srl | Sra | Slt | Sltu => [rd, rs1, rs2, 0, 0],
        Mul | Mulh | Mulhsu | Mulhu | Div | Divu | Rem | Remu => [rd, rs1, rs2, 0, 0],
        Addi | Andi | Ori | Xori | Slti | Sltiu => [rd, rs1, imm_low, imm_high, 0],
        Slli => shift(Direction::Left),
        Srli | Srai => shift(Direction::Right),
        Lui | Fence => [rd, imm_low, imm_high, pc + 4, 0],
        Auipc => [rd, limbs(relative)[0], limbs(relative)[1], pc + 4, 0],
        Jal => [rd, link_low, link_high, target, 0],
        Jalr => [rd, rs1, offset, link_low, link_high],
        Beq | Bne | Blt | Bge | Bltu | Bgeu => [rs1, rs2, target, 0, 0],
        Lb | Lh | Lw | Lbu | Lhu => [rd, rs1, offset, 0, 0],
        Sb | Sh | Sw => [rs1, rs2, offset, 0, 0],
        Ecall | Ebreak | Illegal => [0; OPERANDS],
    };
    let [a, b, c, d, e] = operands;
    [pc, opcode(op) as u32, a, b, c, d, e]
}
