//! The list of all chips, in the order of the key.

use std::sync::{LazyLock, OnceLock};

use zk_circuit::Chip;
use zk_syscalls::number;
use zk_syscalls::precompile::Precompile;
use zk_vm::{Op, Program};

use crate::{RoundFunction, crossing, memory, precompiles, rv32im, tables};

/// Names a chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChipId {
    /// Runs the instructions with this opcode.
    Instruction(Op),
    /// Runs `ecall` with this number.
    Call(u32),
    /// Initialises blocks of zeros.
    ZeroInit,
    /// Initialises blocks of private input.
    InputInit,
    /// Opens a block into words, for the last time.
    Block,
    /// Opens a block into words, and exports it.
    ExportedBlock,
    /// Takes a block from another shard.
    Import,
    /// Exports a block that was initialised but not used.
    Forward,
    /// Hashes an import or export to the curve.
    CurvePoint,
    /// Adds two points.
    CurveSum,
    /// Offers the 28-bit numbers that the byte table lacks.
    WideRange,
    /// Offers ranges and bitwise results.
    ByteTable,
    /// Offers the multipliers of shifts.
    ShiftTable,
    /// Offers the program's instructions.
    CodeTable,
    /// Runs `ecall` with the number of this precompile.
    Precompile(Precompile),
    /// Computes the rounds of a hash for its precompiles.
    Rounds(RoundFunction),
    /// Offers SHA-256's sigma functions.
    SigmaTable,
}

/// The chips that follow those of the opcodes.
const OTHERS: [ChipId; 17] = [
    ChipId::Call(number::HALT),
    ChipId::Call(number::WRITE),
    ChipId::Call(number::COMMIT_WORD),
    ChipId::Call(number::COMMIT_BYTE),
    ChipId::Call(number::INPUT_AVAILABLE),
    ChipId::ZeroInit,
    ChipId::InputInit,
    ChipId::Block,
    ChipId::ExportedBlock,
    ChipId::Import,
    ChipId::Forward,
    ChipId::CurvePoint,
    ChipId::CurveSum,
    ChipId::WideRange,
    ChipId::ByteTable,
    ChipId::ShiftTable,
    ChipId::CodeTable,
];

/// The opcodes that have a chip of their own.
fn opcodes() -> impl Iterator<Item = Op> {
    let has_chip = |op: &Op| rv32im::opcode(*op) == *op && rv32im::body(*op).is_some();
    Op::ALL.into_iter().filter(has_chip)
}

impl ChipId {
    /// The chips that only carry memory between shards.
    pub const CARRIERS: [Self; 4] = [Self::Import, Self::Forward, Self::CurvePoint, Self::CurveSum];

    /// The chips that every key has, in the order of [`chips`].
    pub fn all() -> impl Iterator<Item = Self> {
        opcodes().map(Self::Instruction).chain(OTHERS)
    }

    /// Its position in [`chips`]. Opcodes that share a chip have the same.
    ///
    /// # Panics
    ///
    /// If it is not there: what always traps has no chip, and precompiles are in a [`Catalog`].
    pub fn index(self) -> usize {
        self.position().expect("what traps has no chip")
    }

    pub(crate) fn position(self) -> Option<usize> {
        let id = match self {
            Self::Instruction(op) => Self::Instruction(rv32im::opcode(op)),
            other => other,
        };
        Self::all().position(|other| other == id)
    }

    /// The chip itself, which is built when it is first needed.
    pub fn chip(self) -> &'static Chip {
        static OPTIONAL: [OnceLock<Chip>; RoundFunction::ALL.len() + Precompile::INDICES + 1] =
            [const { OnceLock::new() }; _];
        let slot = match self {
            Self::Rounds(function) => function as usize,
            Self::Precompile(precompile) => RoundFunction::ALL.len() + precompile.index(),
            Self::SigmaTable => OPTIONAL.len() - 1,
            _ => return &chips()[self.index()],
        };
        OPTIONAL[slot].get_or_init(|| self.build())
    }

    fn build(self) -> Chip {
        match self {
            Self::Instruction(op) => rv32im::instruction(op),
            Self::Call(number) => rv32im::call(number),
            Self::ZeroInit => memory::zero_init(),
            Self::InputInit => memory::input_init(),
            Self::Block => memory::block(),
            Self::ExportedBlock => memory::exported_block(),
            Self::Import => memory::import(),
            Self::Forward => memory::forward(),
            Self::CurvePoint => crossing::curve_point(),
            Self::CurveSum => crossing::curve_sum(),
            Self::WideRange => tables::wide_range(),
            Self::ByteTable => tables::byte_table(),
            Self::ShiftTable => tables::shift_table(),
            Self::CodeTable => tables::code_table(),
            Self::Precompile(precompile) => precompiles::call(precompile),
            Self::Rounds(function) => function.build(),
            Self::SigmaTable => precompiles::sigma_table(),
        }
    }
}

/// The chips that every key has.
pub fn chips() -> &'static [Chip] {
    static CHIPS: LazyLock<Vec<Chip>> =
        LazyLock::new(|| ChipId::all().map(ChipId::build).collect());
    &CHIPS
}

/// The chips of one program's key: those of [`chips`], then those of its precompiles.
#[derive(Clone, Debug)]
pub struct Catalog(Vec<ChipId>);

impl Catalog {
    /// The chips that `program` can use.
    pub fn of(program: &Program) -> Self {
        Self::with(program.precompiles())
    }

    /// The chips of a program that has these `precompiles`.
    pub fn with(precompiles: &[Precompile]) -> Self {
        let is_called = |f: &RoundFunction| f.callers().iter().any(|p| precompiles.contains(p));
        let calls = precompiles.iter().copied().map(ChipId::Precompile);
        let rounds = RoundFunction::ALL.into_iter().filter(is_called);
        let table = rounds.clone().any(RoundFunction::has_sigmas).then_some(ChipId::SigmaTable);
        Self(ChipId::all().chain(calls).chain(rounds.map(ChipId::Rounds)).chain(table).collect())
    }

    /// Its chips, in the order of the key.
    pub fn ids(&self) -> &[ChipId] {
        &self.0
    }

    /// The index of a chip in the key.
    pub fn position(&self, id: ChipId) -> Option<usize> {
        self.0.iter().rposition(|other| *other == id)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn names_identify_chips_columns_and_checks() {
        fn assert_distinct<'a>(chip: &str, names: impl Iterator<Item = &'a String>) {
            let mut seen = HashSet::new();
            names.for_each(|name| assert!(seen.insert(name), "{chip} repeats {name}"));
        }
        let catalog = Catalog::with(&Precompile::all().collect::<Vec<_>>());
        let chips = catalog.ids().iter().map(|id| id.chip());
        assert_distinct("the catalog", chips.clone().map(|chip| &chip.circuit.name));
        for Chip { circuit, .. } in chips {
            assert_distinct(&circuit.name, circuit.columns.iter().map(|column| &column.name));
            let constraints = circuit.constraints.iter().map(|constraint| &constraint.name);
            let identities = circuit.identities.iter().map(|identity| &identity.name);
            let records = circuit.records().map(|record| &record.name);
            assert_distinct(&circuit.name, constraints.chain(identities).chain(records));
        }
    }
}
