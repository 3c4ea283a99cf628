//! What every precompile's chip does: run the `ecall`, and access the memory of its operands.
//!
//! Its event is that of a call, the value and time of each operand's register, then for each word
//! in the order of [`schedule`] its value, writability, time and new value, and last its advice.

use zk_circuit::machine::CLOCK_STEP;
use zk_circuit::{Bus, Chip, Expr, Word};
use zk_syscalls::precompile::{Operand, Precompile};

use super::gates::{Gates, limbs_of};
use crate::gadgets::U32;
use crate::rv32im::{A0, Access, start_call};

/// The indices of the operands of `precompile` in the order of their accesses, each with its tick.
///
/// Each operand that is only read has a tick of its own, so they may overlap each other and the
/// results. All that are written share the last: as a cell's times must increase, written operands
/// that overlap have no witness.
pub fn schedule(precompile: Precompile) -> impl Iterator<Item = (usize, u32)> {
    let operands = precompile.operands().enumerate();
    let read = operands.clone().filter(|(_, operand)| matches!(operand, Operand::Read(_)));
    let written = operands.filter(|(_, operand)| operand.is_written());
    let tick = |(rank, (index, _)): (u32, (usize, _))| {
        assert!(rank < CLOCK_STEP, "more operands than ticks");
        (index, rank)
    };
    (1..).zip(read).map(tick).chain(written.map(|(index, _)| (index, CLOCK_STEP)))
}

/// Builds the chip of a precompile.
pub struct Call {
    pub gates: Gates,
    /// Tells this call from every other of its shard.
    pub clock: Expr,
    precompile: Precompile,
    operands: Vec<Argument>,
}

/// An operand of the call.
struct Argument {
    name: String,
    /// An address, or a flag.
    register: Expr,
    words: Vec<WordEvent>,
    /// Its limbs before and after the call, once the chip has given them.
    old: Option<Vec<Expr>>,
    new: Option<Vec<Expr>>,
}

struct WordEvent {
    before: Word,
    writable: Word,
    time: Word,
    after: Word,
}

impl Call {
    pub fn new(precompile: Precompile) -> Self {
        let mut cpu = start_call(&precompile.to_string(), precompile.number());
        let argument = |(index, operand): (u32, Operand)| {
            let name = format!("a{index}");
            cpu.share_tick();
            let value = cpu.read_register(&name, A0 + index);
            if operand == Operand::Flag {
                cpu.chip.constrain(format!("{name} is a bit"), &value.low * (&value.low - 1));
                cpu.chip.constrain(format!("{name}.high is zero"), value.high.clone());
            } else {
                cpu.chip.lookup(
                    format!("{name} is below 2^30"),
                    Bus::Range14,
                    [value.high.clone()],
                );
            }
            Argument { name, register: value.packed(), words: Vec::new(), old: None, new: None }
        };
        let mut operands: Vec<Argument> = (0..).zip(precompile.operands()).map(argument).collect();
        cpu.advance();

        let sizes: Vec<usize> = precompile.operands().map(Operand::words).collect();
        for (index, _) in schedule(precompile) {
            let word = |_| {
                let [before, writable, time, after] = [(); 4].map(|()| cpu.chip.event_word());
                WordEvent { before, writable, time, after }
            };
            operands[index].words = (0..sizes[index]).map(word).collect();
        }
        Self { gates: Gates::new(cpu.chip), clock: cpu.clock, precompile, operands }
    }

    /// The value of an operand that is a flag.
    pub fn flag(&self, operand: usize) -> Expr {
        self.operands[operand].register.clone()
    }

    /// The limbs of an operand before the call.
    pub fn read_limbs(&mut self, operand: usize) -> Vec<Expr> {
        let Argument { name, words, old, .. } = &mut self.operands[operand];
        let before = words.iter().map(|word| word.before.clone());
        old.get_or_insert_with(|| self.gates.unchecked_limbs(name, before)).clone()
    }

    /// The bytes of an operand before the call.
    pub fn read_bytes(&mut self, operand: usize) -> Vec<Expr> {
        self.read_split(operand, self.operands[operand].words.len()).0
    }

    /// The bytes of the first `count` words of an operand before the call, and the limbs of the rest.
    pub fn read_split(&mut self, operand: usize, count: usize) -> (Vec<Expr>, Vec<Expr>) {
        let Argument { name, words, old, .. } = &mut self.operands[operand];
        let mut before = words.iter().map(|word| word.before.clone());
        let bytes = self.gates.bytes(name, before.by_ref().take(count));
        let limbs = self.gates.unchecked_limbs(name, before);
        assert!(old.replace([limbs_of(&bytes), limbs.clone()].concat()).is_none(), "read twice");
        (bytes, limbs)
    }

    /// The words of an operand before the call, for a recipe.
    pub fn input_words(&self, operand: usize) -> Vec<Word> {
        self.operands[operand].words.iter().map(|word| word.before.clone()).collect()
    }

    /// The words of an operand after the call, for a recipe.
    pub fn result_words(&self, operand: usize) -> Vec<Word> {
        self.operands[operand].words.iter().map(|word| word.after.clone()).collect()
    }

    /// Replaces an operand by bytes of the prover's choice, which the caller must constrain.
    pub fn write_free_bytes(&mut self, operand: usize) -> Vec<Expr> {
        let name = format!("{}.new", self.operands[operand].name);
        let bytes = self.gates.bytes(&name, self.result_words(operand));
        self.write_limbs(operand, limbs_of(&bytes));
        bytes
    }

    /// Replaces an operand by `limbs`, which the caller must keep below `2^16`.
    pub fn write_limbs(&mut self, operand: usize, limbs: Vec<Expr>) {
        assert_eq!(limbs.len(), 2 * self.operands[operand].words.len());
        self.operands[operand].new = Some(limbs);
    }

    /// Only aligned, mapped addresses have a record to read, so no other pointer has a witness.
    pub fn finish(mut self) -> Chip {
        for (index, tick) in schedule(self.precompile) {
            let old = self.read_limbs(index);
            let Argument { name, register, words, new, .. } = &self.operands[index];
            assert_eq!(new.is_some(), tick == CLOCK_STEP, "just the written operands are replaced");
            let chip = &mut self.gates.chip;
            for (position, word) in words.iter().enumerate() {
                let name = format!("{name}[{position}]");
                let [before, after] = [&old, new.as_ref().unwrap_or(&old)]
                    .map(|limbs| U32::new(&limbs[2 * position], &limbs[2 * position + 1]));
                let writable = match new {
                    Some(_) => 1.into(),
                    None => chip.column(format!("{name}.writable"), word.writable.clone()),
                };
                let last = chip.column(format!("{name}.time"), word.time.clone());
                let access = Access {
                    bus: Bus::Memory,
                    at: register + 4 * position as u32,
                    times: [last, &self.clock + tick],
                    values: [&before, &after],
                    flag: Some(writable),
                };
                access.constrain(chip, &name);
            }
        }
        self.gates.finish()
    }
}
