//! What the interpreter tells an observer about each instruction.

use zk_syscalls::precompile::Precompile;

use crate::instruction::Instruction;

/// Observes a run. The interpreter is compiled once for each tracer, with `step` inlined.
pub trait Tracer {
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
}

/// Observes nothing.
impl Tracer for () {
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
