//! What an observer is told about a run.

use zk_syscalls::precompile::Precompile;

use crate::instruction::Instruction;
use crate::layout::BLOCK_WORDS;
use crate::program::CodeWord;

/// How much a [`Tracer`] must see. Unless that is every step, native code may run, and then only
/// the instructions that it leaves to the interpreter are steps. Every `ecall` is among those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    /// Nothing.
    Nothing,
    /// What native code [discarded](Tracer::discarded), and:
    Outline {
        /// Each instruction that is not a step, in order, by [`Tracer::straight`].
        path: bool,
        /// The first access to each block of memory, as a step. It is the first since the machine
        /// began, or since [`Machine::watch_blocks_anew`](crate::Machine::watch_blocks_anew).
        blocks: bool,
    },
    /// Every instruction, as a step.
    Steps,
}

/// Observes a run. The interpreter is compiled once for each tracer, with `step` inlined.
pub trait Tracer {
    /// How much it must see.
    const NEEDS: Needs = Needs::Steps;

    /// Called after each instruction that completes: the halting `ecall` does, a trapping
    /// instruction does not.
    fn step(&mut self, step: Step);

    /// Called just before the `step` of an `ecall` that is a precompile.
    ///
    /// `accesses` has each word of each operand, in their order. `before` is the word before the
    /// call; `after` is the same unless that operand is written. A question for advice is not
    /// among them.
    #[inline(always)]
    fn precompile(&mut self, precompile: Precompile, accesses: &[MemoryAccess]) {
        let _ = (precompile, accesses);
    }

    /// Native code completed `words`, the first of which has the index `first` in
    /// [`Program::code`](crate::Program::code). Only the last of them can be a jump or a branch.
    #[inline(always)]
    fn straight(&mut self, first: u32, words: &[CodeWord]) {
        let _ = (first, words);
    }

    /// The block at `address`, which a step has accessed and which now holds `words`, may from here
    /// on be accessed unseen.
    #[inline(always)]
    fn block_opened(&mut self, address: u32, words: [u32; BLOCK_WORDS]) {
        let _ = (address, words);
    }

    /// The last result that native code has computed for `x0` since the last step. That of a
    /// `fence` is 0.
    #[inline(always)]
    fn discarded(&mut self, value: u32) {
        let _ = value;
    }
}

/// Observes nothing.
impl Tracer for () {
    const NEEDS: Needs = Needs::Nothing;

    #[inline(always)]
    fn step(&mut self, _: Step) {}
}

/// Records every step.
impl Tracer for Vec<Step> {
    #[inline]
    fn step(&mut self, step: Step) {
        self.push(step);
    }
}

/// One completed instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// Its index in [`Program::code`](crate::Program::code).
    pub index: u32,
    /// Its address.
    pub pc: u32,
    /// The instruction.
    pub instruction: Instruction,
    /// The value computed for `rd`, even if that is `x0`; for `ecall`, `a0` after the call; else 0.
    pub result: u32,
    /// The word that a load or store touched; all zero for other instructions.
    pub memory: MemoryAccess,
}

/// The effect of a load, a store or a precompile on a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MemoryAccess {
    /// The address of the aligned word.
    pub address: u32,
    /// The whole word before the access.
    pub before: u32,
    /// The whole word after the access.
    pub after: u32,
}
