//! Writing a chip: its circuit and its recipe at once.

use alloc::string::String;
use alloc::vec::Vec;

use crate::{
    Bus, Circuit, Column, Constraint, Entry, Expr, Height, Pattern, Recipe, Record, Rule, Source,
    Word,
};

/// A table of the machine.
#[derive(Clone, Debug, Default)]
pub struct Chip {
    /// What its rows must satisfy.
    pub circuit: Circuit,
    /// How its rows are computed.
    pub recipe: Recipe,
}

/// Collects the columns, constraints and records of a [`Chip`].
#[derive(Debug)]
pub struct ChipBuilder {
    chip: Chip,
}

impl ChipBuilder {
    /// An empty chip.
    pub fn new(name: &str, height: Height) -> Self {
        let circuit = Circuit { name: name.into(), height, ..Circuit::default() };
        Self { chip: Chip { circuit, recipe: Recipe::default() } }
    }

    /// The finished chip.
    pub fn finish(self) -> Chip {
        self.chip
    }

    /// Claims the next word of the chip's event.
    pub fn event_word(&mut self) -> Word {
        self.chip.recipe.event_words += 1;
        Word::Event(self.chip.recipe.event_words - 1)
    }

    /// A committed column. Nothing constrains it yet.
    pub fn column(&mut self, name: impl Into<String>, rule: impl Into<Rule>) -> Expr {
        self.push_column(name.into(), Source::Committed, rule.into())
    }

    /// A committed column that holds the next word of the event. Nothing constrains it yet.
    pub fn event_column(&mut self, name: impl Into<String>) -> Expr {
        let word = self.event_word();
        self.column(name, word)
    }

    /// A public column that is `cell(row)`.
    ///
    /// # Panics
    ///
    /// If the chip's height is not [`Height::Log2`].
    pub fn pattern_column(&mut self, name: &str, cell: impl Fn(u32) -> u32) -> Expr {
        let Height::Log2(bits) = self.chip.circuit.height else {
            panic!("a pattern needs a fixed height");
        };
        let pattern = Pattern::interpolate(bits, cell);
        self.push_column(name.into(), Source::Pattern(pattern), Rule::Pattern)
    }

    /// A public column that holds `field` of the key's instructions.
    pub fn code_column(&mut self, name: impl Into<String>, field: usize) -> Expr {
        self.push_column(name.into(), Source::Code(field), Word::Code(field).into())
    }

    /// A public column that holds the shard's tag, as the next word of the event must.
    pub fn shard_tag_column(&mut self) -> Expr {
        let word = self.event_word();
        self.push_column("shard".into(), Source::ShardTag, word.into())
    }

    /// Requires `expr` to be zero.
    pub fn constrain(&mut self, name: impl Into<String>, expr: Expr) {
        self.chip.circuit.constraints.push(Constraint { name: name.into(), expr });
    }

    /// Takes a record off `bus`.
    pub fn read(&mut self, name: impl Into<String>, bus: Bus, fields: impl Into<Vec<Expr>>) {
        self.chip.circuit.reads.push(record(name, bus, fields));
    }

    /// Puts a record on `bus`.
    pub fn write(&mut self, name: impl Into<String>, bus: Bus, fields: impl Into<Vec<Expr>>) {
        self.chip.circuit.writes.push(record(name, bus, fields));
    }

    /// Requires a record to be an entry on `bus`.
    pub fn lookup(&mut self, name: impl Into<String>, bus: Bus, fields: impl Into<Vec<Expr>>) {
        self.chip.circuit.lookups.push(record(name, bus, fields));
    }

    /// Offers a record to `multiplicity` lookups on `bus`.
    pub fn offer(
        &mut self,
        name: &str,
        bus: Bus,
        fields: impl Into<Vec<Expr>>,
        multiplicity: Expr,
    ) {
        self.chip.circuit.entries.push(Entry { record: record(name, bus, fields), multiplicity });
    }

    fn push_column(&mut self, name: String, source: Source, rule: Rule) -> Expr {
        self.chip.circuit.columns.push(Column { name, source });
        self.chip.recipe.rules.push(rule);
        Expr::column(self.chip.circuit.columns.len() - 1)
    }
}

fn record(name: impl Into<String>, bus: Bus, fields: impl Into<Vec<Expr>>) -> Record {
    Record { name: name.into(), bus, fields: fields.into() }
}
