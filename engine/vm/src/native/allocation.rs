//! Which guest registers live in host registers. One choice holds for the whole program.
//!
//! `rax` and `rcx` are scratch, `r14` is the budget and `r15` the guest's address 0. The upper half
//! of a host register that holds a guest register is always zero.

use std::cmp::Reverse;

use dynasmrt::x64::Rq;

use super::arena::REGISTERS;
use super::blocks::is_branch;
use crate::program::Program;

const HOSTS: [Rq; 11] = {
    use Rq::*;
    [RBX, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, RDX]
};
/// A backward branch over more instructions than this is not taken for a hot loop.
const MAX_LOOP: usize = 256;
/// How many uses outside loops one inside a loop is worth.
const LOOP_WEIGHT: u64 = 16;

/// Where a guest register is.
#[derive(Clone, Copy)]
pub(super) enum Place {
    /// In the host register of this number.
    Host(u8),
    /// In the arena, at this offset. `x0` is there, and is never written.
    Slot(i8),
}

/// The offset of a register in the arena.
pub(super) fn slot(register: usize) -> i8 {
    REGISTERS + 4 * register as i8
}

/// Gives the host's registers to those that the code names most often.
pub(super) fn allocate(program: &Program) -> [Place; 32] {
    let code = program.code();
    let mut loops_opened = vec![0i32; code.len() + 1];
    for (index, word) in code.iter().enumerate().filter(|(_, w)| is_branch(w.instruction.op)) {
        let target = program.index_of(word.pc.wrapping_add(word.instruction.imm));
        if let Some(top) = target.filter(|&top| top <= index && index - top < MAX_LOOP) {
            loops_opened[top] += 1;
            loops_opened[index + 1] -= 1;
        }
    }
    let (mut uses, mut depth) = ([0; 32], 0);
    for (word, opened) in code.iter().zip(loops_opened) {
        depth += opened;
        for register in [word.instruction.rd, word.instruction.rs1, word.instruction.rs2] {
            uses[usize::from(register)] += if depth > 0 { LOOP_WEIGHT } else { 1 };
        }
    }

    let mut ranking: Vec<usize> = (1..32).collect();
    ranking.sort_by_key(|&register| Reverse(uses[register]));
    let mut places = std::array::from_fn(|register| Place::Slot(slot(register)));
    for (register, host) in ranking.into_iter().zip(HOSTS) {
        places[register] = Place::Host(host as u8);
    }
    places
}
