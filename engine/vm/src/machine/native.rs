//! Runs native code, and the interpreter wherever that stops.

use super::{LogStream, Machine, Status};
use crate::error::ExecutionError;
use crate::instruction::Op;
use crate::layout::BLOCK_BYTES;
use crate::native::{Code, MAX_BLOCK, Offer, Translation};
use crate::trace::{Needs, Tracer};

impl Machine<'_> {
    /// Does what [`Self::interpret`] does, by native code where that pays.
    pub(super) fn run_fastest<T: Tracer>(
        &mut self,
        budget: u64,
        log: &mut dyn FnMut(LogStream, &[u8]),
        tracer: &mut T,
    ) -> Result<Status, ExecutionError> {
        let translation = match T::NEEDS {
            Needs::Nothing => Translation::Plain,
            Needs::Outline { .. } => Translation::Traced,
            Needs::Steps => return self.interpret(budget, log, tracer),
        };
        let (program, end) = (self.program, self.cycles.saturating_add(budget));
        let mut status = Status::Paused;
        while status == Status::Paused && self.cycles < end {
            let until = match program.offer(translation, self.cycles) {
                Offer::Native(code) if self.memory.flatten() => {
                    return self.run_native(code, end, log, tracer);
                }
                Offer::Native(_) => end,
                Offer::InterpretUntil(cycles) => cycles.min(end),
            };
            status = self.interpret(until - self.cycles, log, tracer)?;
        }
        Ok(status)
    }

    fn run_native<T: Tracer>(
        &mut self,
        code: &Code,
        end: u64,
        log: &mut dyn FnMut(LogStream, &[u8]),
        tracer: &mut T,
    ) -> Result<Status, ExecutionError> {
        let watches_blocks = matches!(T::NEEDS, Needs::Outline { blocks: true, .. });
        if watches_blocks {
            self.memory.flat().close_pages();
        }
        while end - self.cycles > MAX_BLOCK as u64 {
            self.stint(code, end, tracer);

            // It has left at least a cycle. If it stopped at an access, that may be only because
            // the memory was not open.
            let (index, access) = (self.index(), self.next_access());
            let steps = code.words_to_entry(index).min(end - self.cycles);
            let status = self.interpret(steps, log, tracer)?;
            if status != Status::Paused {
                return Ok(status);
            }
            match access {
                Some(address) if watches_blocks => {
                    let address = address - address % BLOCK_BYTES;
                    tracer.block_opened(address, self.block(address).expect("it was accessed"));
                    self.memory.flat().open_block(address);
                }
                Some(address) => self.memory.flat().open_page(address),
                None => {}
            }
        }
        self.interpret(end - self.cycles, log, tracer)
    }

    /// Runs `code` for as far as it goes, which may be nowhere.
    #[inline(always)]
    fn stint<T: Tracer>(&mut self, code: &Code, end: u64, tracer: &mut T) {
        let (index, words) = (self.index(), self.program.code());
        let registers = self.registers.first_chunk_mut().expect("there are 32 registers");
        let arena = &mut self.memory.flat().arena;
        let Some(stint) = code.run(arena, registers, index, end - self.cycles) else { return };
        self.pc = stint.pc;
        self.cycles += stint.cycles;
        self.native_cycles += stint.cycles;
        if let Needs::Outline { path, .. } = T::NEEDS {
            if path {
                arena.follow_trail(&stint, |run| tracer.straight(run.start as u32, &words[run]));
            }
            if let Some(value) = arena.discarded() {
                tracer.discarded(value);
            }
        }
    }

    fn index(&self) -> usize {
        self.program.index_of(self.pc).expect("the pc is always in code")
    }

    /// The address that the next instruction loads from or stores to.
    fn next_access(&self) -> Option<u32> {
        let instruction = self.program.code()[self.index()].instruction;
        (Op::Lb..=Op::Sw)
            .contains(&instruction.op)
            .then(|| self.registers[usize::from(instruction.rs1)].wrapping_add(instruction.imm))
    }

    /// From here on, a tracer of [blocks](Needs::Outline) sees the first access to each again.
    pub fn watch_blocks_anew(&mut self) {
        self.memory.close();
    }

    /// How many of the [`Self::cycles`] ran as native code.
    pub fn native_cycles(&self) -> u64 {
        self.native_cycles
    }
}
