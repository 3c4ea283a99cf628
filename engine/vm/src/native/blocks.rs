//! Cuts code into blocks: fixed jumps reach only the top of one, and any branch may leave it.
//!
//! A block has an entry at its top and after each branch. A jump through a register may land
//! elsewhere all the same. That costs only time: the interpreter runs as far as the next entry.

use std::ops::Range;

use crate::instruction::Op;
use crate::program::{CodeWord, Program};

/// The most instructions in a block.
pub(crate) const MAX_BLOCK: usize = 64;

pub(super) fn is_branch(op: Op) -> bool {
    matches!(op, Op::Beq | Op::Bne | Op::Blt | Op::Bge | Op::Bltu | Op::Bgeu)
}

/// Where the last of `words` jumps or branches to, if that is fixed once they are run in order.
pub(super) fn fixed_target(words: &[CodeWord]) -> Option<u32> {
    let (CodeWord { pc, instruction: jump }, earlier) = words.split_last()?;
    if jump.op == Op::Jal || is_branch(jump.op) {
        return Some(pc.wrapping_add(jump.imm));
    }
    // A far call.
    let CodeWord { pc, instruction: upper } = earlier.last()?;
    (jump.op == Op::Jalr && upper.op == Op::Auipc && upper.rd == jump.rs1 && upper.rd != 0)
        .then(|| pc.wrapping_add(upper.imm).wrapping_add(jump.imm) & !1)
}

/// Whether the code word after the one at `index` is also the next in memory.
pub(super) fn has_successor(code: &[CodeWord], index: usize) -> bool {
    code.get(index + 1).is_some_and(|next| next.pc == code[index].pc + 4)
}

/// The blocks, in order, as indices into the code. Every fixed target that is code starts one.
pub(super) fn cut(program: &Program) -> Vec<Range<usize>> {
    let code = program.code();
    let fixed = (0..code.len()).filter_map(|i| fixed_target(&code[i.saturating_sub(1)..=i]));
    // Jump tables and function pointers are among these.
    let data = program.image().iter().flat_map(|block| block.words);
    let mut is_target = vec![false; code.len()];
    for index in fixed.chain(data).chain([program.entry()]).filter_map(|pc| program.index_of(pc)) {
        is_target[index] = true;
    }

    let (mut blocks, mut start) = (Vec::new(), 0);
    for (index, word) in code.iter().enumerate() {
        let end = index + 1;
        let op = word.instruction.op;
        if matches!(op, Op::Jal | Op::Jalr | Op::Ecall | Op::Ebreak | Op::Illegal)
            || !has_successor(code, index)
            || is_target[end]
            || end - start == MAX_BLOCK
        {
            blocks.push(start..end);
            start = end;
        }
    }
    blocks
}
