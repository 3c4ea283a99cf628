//! The list of all chips, in the order of the key.

use std::sync::LazyLock;

use zk_circuit::Chip;
use zk_syscalls::number;
use zk_vm::Op;

use crate::{crossing, memory, rv32im, tables};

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

    /// Every chip, in the order of [`chips`].
    pub fn all() -> impl Iterator<Item = Self> {
        opcodes().map(Self::Instruction).chain(OTHERS)
    }

    /// Its position in [`chips`]. Opcodes that share a chip have the same.
    ///
    /// # Panics
    ///
    /// If it names an instruction or call that always traps, and so has no chip.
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
        }
    }
}

/// Every chip of the machine.
pub fn chips() -> &'static [Chip] {
    static CHIPS: LazyLock<Vec<Chip>> =
        LazyLock::new(|| ChipId::all().map(ChipId::build).collect());
    &CHIPS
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
        assert_distinct("the catalog", chips().iter().map(|chip| &chip.circuit.name));
        for Chip { circuit, .. } in chips() {
            assert_distinct(&circuit.name, circuit.columns.iter().map(|column| &column.name));
            let constraints = circuit.constraints.iter().map(|constraint| &constraint.name);
            let records = circuit.records().map(|record| &record.name);
            assert_distinct(&circuit.name, constraints.chain(records));
        }
    }
}
