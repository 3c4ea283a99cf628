//! Which guest registers live in host registers, at each instruction.
//!
//! One choice, the *common* one, holds wherever control arrives through a register, and in most
//! other places. A loop without calls has its own, and long straight code changes it as it goes.
//!
//! `rax` and `rcx` are scratch, `r14` is the budget and `r15` the guest's address 0. The upper half
//! of a host register that holds a guest register is always zero.

use std::cmp::Reverse;
use std::ops::Range;

use dynasmrt::x64::Rq;

use super::arena::REGISTERS;
use super::blocks::is_branch;
use crate::instruction::{Instruction, Op};
use crate::program::{CodeWord, Program};

pub(super) const HOSTS: [Rq; 11] = {
    use Rq::*;
    [RBX, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, RDX]
};
/// A backward jump over more instructions than this is not taken for a hot loop.
const MAX_LOOP: usize = 256;
/// How many uses outside a loop one inside is worth, in bits, and the most loops that count.
const LOOP_BITS: u32 = 2;
const MAX_DEPTH: i32 = 4;
/// Shorter straight code would not earn back the moves that restore its registers.
const LEAST_STRAIGHT: usize = 40;
const RETURN_ADDRESS: u8 = 1;

/// The guest register in each of [`HOSTS`]. They differ, and none is `x0`.
pub(super) type Hosting = [u8; HOSTS.len()];

pub(super) struct Allocation {
    pub common: Hosting,
    /// For each code word. That of a `jalr` is the common one.
    pub at: Vec<Hosting>,
}

/// The offset of a register in the arena. `x0` is there too, and is never written.
pub(super) fn slot(register: u8) -> i8 {
    REGISTERS + 4 * register as i8
}

pub(super) fn allocate(program: &Program) -> Allocation {
    let code = program.code();
    let depths = loop_depths(program);
    let common = busiest(std::array::from_fn(|i| i as u8 + 1), code, &vec![0; code.len()]);
    let mut at = vec![common; code.len()];
    for words in stretches(code.len(), |index| depths[index] > 0) {
        at[words.clone()].fill(busiest(common, &code[words.clone()], &depths[words]));
    }
    let is_straight = |index: usize| {
        let op = code[index].instruction.op;
        !is_branch(op) && !matches!(op, Op::Jal | Op::Jalr | Op::Ecall | Op::Ebreak | Op::Illegal)
    };
    for words in stretches(code.len(), is_straight).filter(|words| words.len() >= LEAST_STRAIGHT) {
        follow_uses(&code[words.clone()], &mut at[words]);
    }
    for (hosting, _) in at.iter_mut().zip(code).filter(|(_, word)| word.instruction.op == Op::Jalr)
    {
        *hosting = common;
    }
    Allocation { common, at }
}

/// The longest ranges of the indices below `length` that all have a property.
fn stretches(length: usize, has: impl Fn(usize) -> bool) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = (end..length).find(|&index| has(index))?;
        end = (start..length).find(|&index| !has(index)).unwrap_or(length);
        Some(start..end)
    })
}

/// For each code word, how many short loops without calls are around it.
fn loop_depths(program: &Program) -> Vec<i32> {
    let code = program.code();
    let (mut depths, mut after_call) = (vec![0; code.len() + 1], 0);
    for (index, CodeWord { pc, instruction: Instruction { op, rd, rs1, imm, .. } }) in
        code.iter().copied().enumerate()
    {
        let jumps = matches!(op, Op::Jal | Op::Jalr);
        if jumps && rd != 0 || op == Op::Jalr && rs1 != RETURN_ADDRESS {
            after_call = index + 1;
        } else if (is_branch(op) || op == Op::Jal)
            && let Some(top) = program.index_of(pc.wrapping_add(imm))
            && (after_call..=index).contains(&top)
            && index - top < MAX_LOOP
        {
            depths[top] += 1;
            depths[index + 1] -= 1;
        }
    }
    for index in 1..depths.len() {
        depths[index] += depths[index - 1];
    }
    depths
}

fn named(word: &CodeWord) -> [u8; 3] {
    [word.instruction.rs1, word.instruction.rs2, word.instruction.rd]
}

/// `hosting`, changed no more than it must be to hold the registers that `words` use most.
fn busiest(mut hosting: Hosting, words: &[CodeWord], depths: &[i32]) -> Hosting {
    let mut uses = [0_u64; 32];
    for (word, &depth) in words.iter().zip(depths) {
        // A result in memory also delays whatever uses it, so it counts twice.
        for (register, weight) in named(word).into_iter().zip([1, 1, 2]) {
            uses[usize::from(register)] += weight << (LOOP_BITS * depth.min(MAX_DEPTH) as u32);
        }
    }
    for register in 1..32 {
        if uses[usize::from(register)] > 0 && !hosting.contains(&register) {
            let idlest = hosting.iter_mut().min_by_key(|held| uses[usize::from(**held)]);
            let idlest = idlest.expect("there are hosts");
            if uses[usize::from(*idlest)] < uses[usize::from(register)] {
                *idlest = register;
            }
        }
    }
    hosting
}

/// Changes the hosting of straight code as it goes: a register that is named takes the place of the
/// one that is next named latest, if it is itself named again sooner.
fn follow_uses(words: &[CodeWord], at: &mut [Hosting]) {
    // Going backward leaves in `next` where each register is first named.
    let (mut next, mut again) = ([usize::MAX; 32], vec![[0; 3]; words.len()]);
    for (index, word) in words.iter().enumerate().rev() {
        again[index] = named(word).map(|register| next[usize::from(register)]);
        named(word).into_iter().for_each(|register| next[usize::from(register)] = index);
    }
    let mut hosting = at[0];
    for ((word, again), at) in words.iter().zip(again).zip(at) {
        let uses = named(word).into_iter().zip(again);
        for (register, again) in uses.clone() {
            if register != 0 && !hosting.contains(&register) {
                let latest = hosting.iter_mut().min_by_key(|it| Reverse(next[usize::from(**it)]));
                let latest = latest.expect("there are hosts");
                if again < next[usize::from(*latest)] {
                    *latest = register;
                }
            }
        }
        uses.for_each(|(register, again)| next[usize::from(register)] = again);
        *at = hosting;
    }
}
