//! What the rest of the verifier assumes of a key. Whether its chips are those of RV32IM cannot be
//! checked here: that is what the program id vouches for.

use alloc::vec::Vec;
use core::ops::Range;

use zk_circuit::machine::{ADDRESS_LIMIT, BLOCK_BYTES, CODE_FIELDS};
use zk_circuit::{Circuit, Expr, Height, Record, Source};

use super::{KeyContents, ProgramImage};
use crate::protocol::multilinear::LANE_BITS;

/// The most columns, and the most records and constraints, of one chip.
const MAX_CHIP_ITEMS: usize = 1 << 14;
const MAX_TABLE_BITS: u32 = 24;

type Verdict = Result<(), &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise) }
}

pub fn contents(key: &KeyContents) -> Verdict {
    require(key.parameters.are_in_range(), "a parameter is out of range")?;
    require(key.program.entry < ADDRESS_LIMIT, "its entry is out of range")?;
    memory_map(&key.program)?;
    key.circuits.iter().try_for_each(circuit)
}

/// No block has two origins, and every address is one field element.
fn memory_map(program: &ProgramImage) -> Verdict {
    let blocks = program.blocks.iter().map(|block| block.index..block.index.saturating_add(1));
    let windows = program.zero_windows.iter().map(|window| window.blocks.clone());
    let sorted = blocks.clone().is_sorted_by_key(|range| range.start)
        && windows.clone().is_sorted_by_key(|range| range.start);
    require(sorted, "its memory is out of order")?;

    let mut ranges: Vec<Range<u32>> =
        blocks.chain(windows).chain([program.input_window.clone()]).collect();
    ranges.sort_by_key(|range| range.start);
    let mut end = 0;
    for range in ranges {
        require(end <= range.start && !range.is_empty(), "its memory overlaps")?;
        end = range.end;
    }
    require(end <= ADDRESS_LIMIT / BLOCK_BYTES, "its memory is out of range")
}

fn circuit(circuit: &Circuit) -> Verdict {
    let (columns, records) = (circuit.columns.len(), circuit.records().count());
    let small = columns.max(records + circuit.constraints.len()) <= MAX_CHIP_ITEMS;
    require(small, "a chip is too large")?;
    require(records > 0 && circuit.committed().count() > 0, "a chip is empty")?;
    if let Height::Log2(bits) = circuit.height {
        require((LANE_BITS as u32..=MAX_TABLE_BITS).contains(&bits), "a height is out of range")?;
    }

    let has_source = |source: &Source| match (source, circuit.height) {
        (Source::Committed | Source::ShardTag, _) => true,
        (Source::Pattern(pattern), Height::Log2(bits)) => {
            pattern.terms.iter().all(|(mask, _)| mask >> bits == 0)
        }
        (Source::Code(field), Height::Code) => *field < CODE_FIELDS,
        _ => false,
    };
    let sourced = circuit.columns.iter().all(|column| has_source(&column.source));
    require(sourced, "a public column does not fit its chip")?;

    let fits = |record: &Record| (1..=Record::MAX_FIELDS).contains(&record.fields.len());
    require(circuit.records().all(fits), "a record has too many or too few fields")?;

    let in_chip = |expr: &Expr| {
        let mut factors = expr.products.iter().flat_map(|(a, b)| [a, b]).chain([&expr.affine]);
        factors.all(|affine| affine.terms.iter().all(|(column, _)| *column < columns))
    };
    let mut exprs = (circuit.records().flat_map(|record| &record.fields))
        .chain(circuit.constraints.iter().map(|constraint| &constraint.expr))
        .chain(circuit.entries.iter().map(|entry| &entry.multiplicity));
    require(exprs.all(in_chip), "an expression names a missing column")
}
