//! What the rows of a chip must satisfy.

use alloc::string::String;
use alloc::vec::Vec;

use crate::{Expr, F, Identity, Pattern, Polynomial, Record};

/// The part of a chip that the verifier sees. All of it applies to every row alike.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Circuit {
    /// Shown in errors.
    pub name: String,
    /// How many rows it has.
    pub height: Height,
    /// The columns that expressions refer to, by index.
    pub columns: Vec<Column>,
    /// Expressions that must be zero.
    pub constraints: Vec<Constraint>,
    /// The polynomials that identities refer to, by index.
    pub polynomials: Vec<Polynomial>,
    /// Sums of their products that must be zero.
    pub identities: Vec<Identity>,
    /// Records taken off a bus.
    pub reads: Vec<Record>,
    /// Records put on a bus.
    pub writes: Vec<Record>,
    /// Records that must be entries of some table.
    pub lookups: Vec<Record>,
    /// Records offered to lookups.
    pub entries: Vec<Entry>,
}

/// The number of rows of a chip that a shard uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Height {
    /// As many as the prover likes, within the key's limits.
    #[default]
    Free,
    /// Two to this power.
    Log2(u32),
    /// One for each instruction that the shard takes from the key.
    Code,
    /// Any number of groups of two to this power, which is at most four.
    Groups(u32),
}

impl Height {
    /// The rows in a group. Without groups, each row is one.
    pub fn group(self) -> usize {
        if let Self::Groups(bits) = self { 1usize.checked_shl(bits).unwrap_or(1) } else { 1 }
    }

    /// The row that is `by` rows after `row`, round its group.
    pub fn rotate(self, row: usize, by: usize) -> usize {
        row - row % self.group() + (row + by) % self.group()
    }
}

/// A named column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    /// Shown in errors.
    pub name: String,
    /// Who supplies its cells.
    pub source: Source,
}

/// Where the verifier gets a column from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// The prover commits to it.
    Committed,
    /// A function of the row index, in a chip of [`Height::Log2`].
    Pattern(Pattern),
    /// This field of the key's instructions, in a chip of [`Height::Code`].
    Code(usize),
    /// The shard's tag, which is one more than its index, on every row.
    ShardTag,
    /// These cells in each group, in a chip of [`Height::Groups`].
    Periodic(Vec<F>),
    /// Another row's cell, in a chip of [`Height::Groups`].
    Rotated {
        /// An earlier, committed column.
        column: usize,
        /// How many rows later the cell is. The first row of a group comes after its last.
        by: usize,
    },
}

/// An expression that is zero on every row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    /// Shown in errors.
    pub name: String,
    /// What must be zero.
    pub expr: Expr,
}

/// A row's offer to lookups.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// What it offers.
    pub record: Record,
    /// How many lookups it answers.
    pub multiplicity: Expr,
}

impl Circuit {
    /// The indices of the committed columns.
    pub fn committed(&self) -> impl Iterator<Item = usize> {
        let columns = self.columns.iter().enumerate();
        columns.filter(|(_, column)| column.source == Source::Committed).map(|(index, _)| index)
    }

    /// The indices of the committed and the rotated columns: those that the verifier cannot compute.
    pub fn private(&self) -> impl Iterator<Item = usize> {
        let is_private = |source: &_| matches!(source, Source::Committed | Source::Rotated { .. });
        (0..).zip(&self.columns).filter(move |(_, column)| is_private(&column.source)).map(|c| c.0)
    }

    /// The number of its constraints, with one for each coefficient of an identity.
    pub fn equations(&self) -> usize {
        let lengths = self.identities.iter().map(|identity| identity.length(&self.polynomials));
        lengths.fold(self.constraints.len(), usize::saturating_add)
    }

    /// Everything that a row puts on or takes off a bus.
    pub fn records(&self) -> impl Iterator<Item = &Record> {
        let entries = self.entries.iter().map(|entry| &entry.record);
        self.reads.iter().chain(&self.writes).chain(&self.lookups).chain(entries)
    }

    /// The index of the column called `name`.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }
}
