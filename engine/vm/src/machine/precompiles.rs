//! What the precompiles do to a machine, as [`zk_syscalls::precompile`] specifies it.

use zk_syscalls::precompile::software::{self, MAX_WORDS};
use zk_syscalls::precompile::{Operand, Precompile};

use super::calls::A0;
use super::{LogStream, Machine};
use crate::error::{Access, PrecompileFault};
use crate::text::escape;
use crate::trace::MemoryAccess;

/// A longer label of a mark is cut to this many bytes.
pub const MAX_LABEL_BYTES: u32 = 256;

impl Machine<'_> {
    /// Performs a precompile, and leaves what it touched in `self.accesses`. Memory changes only
    /// once nothing can fail.
    pub(super) fn precompile(&mut self, precompile: Precompile) -> Result<(), PrecompileFault> {
        if !self.program.declares(precompile) {
            return Err(PrecompileFault::Undeclared { number: precompile.number() });
        }
        let flag = self.read_operands(precompile)?;
        let mut words = [0; MAX_WORDS];
        let words = &mut words[..self.accesses.len()];
        words.iter_mut().zip(&self.accesses).for_each(|(word, access)| *word = access.before);
        match precompile {
            Precompile::Mark => {}
            Precompile::Advice => {
                let question = self.registers[A0 + 1];
                self.advice.give(words, question, &mut self.memory, &mut self.hints.calls)?
            }
            _ if self.hints.calls.take_call(precompile, words, flag) => {}
            _ => software::compute(precompile, words, flag)?,
        }

        let mut results = self.accesses.iter_mut().zip(words);
        for operand in precompile.operands() {
            for (access, word) in results.by_ref().take(operand.words()) {
                if operand.is_written() {
                    access.after = *word;
                    self.memory.store::<4>(access.address, *word).expect("it was found writable");
                }
            }
        }
        Ok(())
    }

    /// Checks the operands, lists their words in `self.accesses`, and returns the flag.
    fn read_operands(&mut self, precompile: Precompile) -> Result<bool, PrecompileFault> {
        let operands = precompile.operands().zip(self.registers[A0..].iter().copied());
        let mut flag = false;
        self.accesses.clear();
        for (register, (operand, value)) in operands.clone().enumerate() {
            if operand == Operand::Flag {
                if value > 1 {
                    return Err(PrecompileFault::BadFlag { register, value });
                }
                flag = value == 1;
                continue;
            }
            if !value.is_multiple_of(4) {
                return Err(PrecompileFault::Misaligned { register, address: value });
            }
            let (words, access) =
                (operand.words(), if operand.is_written() { Access::Store } else { Access::Load });
            let note = |address, before| {
                self.accesses.push(MemoryAccess { address, before, after: before });
            };
            if let Err(address) = self.memory.visit_words(access, value, words, note) {
                return Err(match self.memory.load::<4>(address) {
                    Some(_) => PrecompileFault::ReadOnly { register, address },
                    None => PrecompileFault::Unmapped { register, address, words },
                });
            }
        }
        match software::overlap(operands.map(|(operand, value)| (operand, value.into()))) {
            Some([first, second]) => Err(PrecompileFault::Overlap { first, second }),
            None => Ok(flag),
        }
    }

    /// Logs the line of the mark at `pc`, which follows `cycle` instructions.
    pub(super) fn log_mark(&mut self, pc: u32, cycle: u64, log: &mut dyn FnMut(LogStream, &[u8])) {
        let (address, length) = (self.registers[A0], self.registers[A0 + 1].min(MAX_LABEL_BYTES));
        let label = escape(&self.memory.text(address, length), &[]);
        log(LogStream::Stderr, format!("{label}: pc {pc:#010x}, cycle {cycle}\n").as_bytes());
    }
}
