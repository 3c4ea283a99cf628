//! The events of a recorded script, and how its prover means to cheat.

use zk_chips::{ChipId, Events, RoundFunction};
use zk_circuit::{Chip, F};
use zk_syscalls::precompile::{Operand, Precompile};
use zk_vm::Program;

use super::script::{Call, Operands, Script};

/// The positions in a call's event of its clock, and of the time of `a7`.
pub const CLOCK: usize = 1;
pub const A7_TIME: usize = 2;

/// The positions in the event of a word of memory.
const BEFORE: usize = 0;
const TIME: usize = 2;
const AFTER: usize = 3;

/// One of the two chips of a precompile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Call,
    Rounds,
}

impl Part {
    pub fn id(self, precompile: Precompile) -> Option<ChipId> {
        match self {
            Self::Call => Some(ChipId::Precompile(precompile)),
            Self::Rounds => RoundFunction::of(precompile).map(ChipId::Rounds),
        }
    }

    /// How an objection of this chip is written.
    pub fn name(self, check: &str) -> String {
        if self == Self::Call { check.into() } else { format!("rounds: {check}") }
    }
}

/// What becomes of a cell.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    Set(F),
    Add(F),
    FlipLowestBit,
}

/// A departure from a recipe, from which the later cells follow.
#[derive(Clone, Debug)]
pub struct Lie {
    pub part: Part,
    pub row: usize,
    pub column: String,
    pub change: Change,
}

/// With nothing changed, the plan of an honest prover.
#[derive(Clone)]
pub struct Plot {
    pub precompile: Precompile,
    pub program: Program,
    pub events: Events,
    pub cycles: u32,
    /// The address and the value of a store after the calls.
    pub store: Option<(u32, u32)>,
    pub lies: Vec<Lie>,
    /// Whether each call takes as its result whatever ends the group under its clock.
    pub follows_rounds: bool,
    /// An identity, a power and an amount: its quotient and carries leave that amount times 256 to
    /// that power over.
    pub excess: Option<(String, usize, i64)>,
    /// What is then added to quotients and carries of the first call.
    pub shifts: Vec<(String, F)>,
    /// Whether the excess of a wide carry goes to its high part, or else to its low one.
    pub overflows_high: bool,
}

/// The operands of `precompile` with their indices, as they come in its event.
pub fn access_order(precompile: Precompile) -> impl Iterator<Item = (usize, Operand)> {
    let mut operands: Vec<_> = precompile.operands().enumerate().collect();
    operands.sort_by_key(|(_, kind)| kind.is_written());
    operands.into_iter()
}

impl Plot {
    pub fn new(precompile: Precompile, program: Program, events: Events, cycles: u32) -> Self {
        let (store, lies, follows_rounds, excess, shifts, overflows_high) = Default::default();
        Self {
            precompile,
            program,
            events,
            cycles,
            store,
            lies,
            follows_rounds,
            excess,
            shifts,
            overflows_high,
        }
    }

    /// One call on `operands`.
    pub fn of(precompile: Precompile, operands: &Operands) -> Self {
        Self::with(precompile, operands, |_| {})
    }

    /// The same after `change`.
    pub fn with(
        precompile: Precompile,
        operands: &Operands,
        change: impl FnOnce(&mut Call),
    ) -> Self {
        let mut script = Script::new(precompile, std::slice::from_ref(operands));
        change(&mut script.calls[0]);
        script.record()
    }

    pub fn chip(&self, part: Part) -> &'static Chip {
        part.id(self.precompile).unwrap().chip()
    }

    /// The index of a chip in the key.
    pub fn index(&self, part: Part) -> usize {
        self.events.catalog.position(part.id(self.precompile).unwrap()).unwrap()
    }

    /// The events of all rows of a chip.
    pub fn words(&mut self, part: Part) -> &mut Vec<u32> {
        let index = self.index(part);
        &mut self.events.words[index]
    }

    pub fn event(&mut self, part: Part, row: usize) -> &mut [u32] {
        let size = self.chip(part).recipe.event_words;
        &mut self.words(part)[row * size..][..size]
    }

    /// The start of a call's event, the events of its words of memory, and its advice.
    pub fn split(&mut self, call: usize) -> (&mut [u32], &mut [u32], &mut [u32]) {
        let kinds = self.precompile.operands();
        let (start, rest) =
            self.event(Part::Call, call).split_at_mut(3 + 2 * kinds.clone().count());
        let (memory, advice) = rest.split_at_mut(4 * kinds.map(Operand::words).sum::<usize>());
        (start, memory, advice)
    }

    pub fn advice(&mut self) -> &mut [u32] {
        self.split(0).2
    }

    fn field(&mut self, call: usize, operand: usize, at: usize) -> impl Iterator<Item = &mut u32> {
        let earlier = access_order(self.precompile).take_while(|(index, _)| *index != operand);
        let skipped = earlier.map(|(_, kind)| kind.words()).sum();
        let count = self.precompile.operands().nth(operand).unwrap().words();
        self.split(call).1.chunks_mut(4).skip(skipped).take(count).map(move |word| &mut word[at])
    }

    pub fn after(&mut self, call: usize, operand: usize) -> Vec<u32> {
        self.field(call, operand, AFTER).map(|word| *word).collect()
    }

    pub fn set_before(&mut self, call: usize, operand: usize, words: &[u32]) {
        self.field(call, operand, BEFORE).zip(words).for_each(|(old, new)| *old = *new);
    }

    pub fn set_after(&mut self, call: usize, operand: usize, words: &[u32]) {
        self.field(call, operand, AFTER).zip(words).for_each(|(old, new)| *old = *new);
    }

    /// For each word of an operand, the time of the record that it reads.
    pub fn times(&mut self, call: usize, operand: usize) -> impl Iterator<Item = &mut u32> {
        self.field(call, operand, TIME)
    }

    /// The rows of a chip for each call.
    pub fn group(&self, part: Part) -> usize {
        self.chip(part).circuit.height.group()
    }

    /// Lies in the first call's row, or in the last row of its group.
    pub fn lie(&mut self, part: Part, column: &str, change: Change) {
        self.follows_rounds |= part == Part::Rounds;
        self.lies.push(Lie { part, row: self.group(part) - 1, column: column.into(), change });
    }
}
