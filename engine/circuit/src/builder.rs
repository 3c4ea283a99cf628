//! Writing a chip: its circuit and its recipe at once.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::{
    Bus, Circuit, Column, Constraint, Entry, Expr, F, Height, Identity, Pattern, Recipe, Record,
    Rule, Source, Term, Word,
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
        self.push_column(name.into(), Source::Pattern(pattern), Rule::Source)
    }

    /// What is `cell(row)` on each row of a group: a public column, unless it is a constant.
    pub fn periodic(&mut self, name: impl Into<String>, cell: impl Fn(usize) -> u32) -> Expr {
        let rows = 0..self.chip.circuit.height.group();
        if rows.clone().all(|row| cell(row) == cell(0)) {
            return cell(0).into();
        }
        let cells = rows.map(|row| F::new(cell(row))).collect();
        self.push_column(name.into(), Source::Periodic(cells), Rule::Source)
    }

    /// What `expr`, which is affine in committed columns, is `by` rows later in the group.
    ///
    /// # Panics
    ///
    /// If it is not affine.
    pub fn rotated(&mut self, expr: &Expr, by: usize) -> Expr {
        assert!(expr.products.is_empty(), "only affine expressions are rotated");
        if by == 0 {
            return expr.clone();
        }
        let terms = expr.affine.terms.iter().map(|&(column, coefficient)| {
            let (source, columns) = (Source::Rotated { column, by }, &self.chip.circuit.columns);
            let rotated = match columns.iter().rposition(|other| other.source == source) {
                Some(index) => Expr::column(index),
                None => {
                    let name = format!("{}@{by}", columns[column].name);
                    self.push_column(name, source, Rule::Source)
                }
            };
            rotated * coefficient
        });
        terms.sum::<Expr>() + expr.affine.constant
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

    /// The index of the polynomial with these `coefficients`.
    ///
    /// # Panics
    ///
    /// If one is not affine.
    pub fn polynomial(&mut self, coefficients: impl IntoIterator<Item = Expr>) -> usize {
        let affine = |expr: Expr| {
            assert!(expr.products.is_empty(), "coefficients are affine");
            expr.affine
        };
        let polynomial: Vec<_> = coefficients.into_iter().map(affine).collect();
        let known = &mut self.chip.circuit.polynomials;
        known.iter().position(|other| *other == polynomial).unwrap_or_else(|| {
            known.push(polynomial);
            known.len() - 1
        })
    }

    /// Requires the sum of `terms` to be the zero polynomial.
    pub fn identity(&mut self, name: impl Into<String>, terms: Vec<Term>) {
        self.chip.circuit.identities.push(Identity { name: name.into(), terms });
    }

    /// The circuit so far.
    pub fn circuit(&self) -> &Circuit {
        &self.chip.circuit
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
