//! What the rest of the verifier assumes of a key. Whether its chips are those of RV32IM cannot be
//! checked here: that is what the program id vouches for.

use alloc::vec::Vec;
use core::ops::Range;

use zk_circuit::machine::{ADDRESS_LIMIT, BLOCK_BYTES, CODE_FIELDS};
use zk_circuit::{Affine, Circuit, Column, Expr, Height, Record, Source};

use super::{KeyContents, ProgramImage};
use crate::protocol::multilinear::LANE_BITS;

/// The most columns, and the most records and equations, of one chip.
pub const MAX_CHIP_ITEMS: usize = 1 << 14;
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

pub fn circuit(circuit: &Circuit) -> Verdict {
    let (columns, records) = (circuit.columns.len(), circuit.records().count());
    let small = columns.max(records.saturating_add(circuit.equations())) <= MAX_CHIP_ITEMS;
    require(small, "a chip is too large")?;
    require(records > 0 && circuit.committed().count() > 0, "a chip is empty")?;
    let height_in_range = match circuit.height {
        Height::Free | Height::Code => true,
        Height::Log2(bits) => (LANE_BITS as u32..=MAX_TABLE_BITS).contains(&bits),
        Height::Groups(bits) => (1..=LANE_BITS as u32).contains(&bits),
    };
    require(height_in_range, "a height is out of range")?;

    let group = circuit.height.group();
    let has_source = |(index, column): (usize, &Column)| match (&column.source, circuit.height) {
        (Source::Committed | Source::ShardTag, _) => true,
        (Source::Pattern(pattern), Height::Log2(bits)) => {
            pattern.terms.iter().all(|(mask, _)| mask >> bits == 0)
        }
        (Source::Code(field), Height::Code) => *field < CODE_FIELDS,
        (Source::Periodic(cells), Height::Groups(_)) => cells.len() == group,
        (&Source::Rotated { column, by }, Height::Groups(_)) => {
            let shown = circuit.columns.get(column).filter(|_| column < index);
            shown.is_some_and(|shown| shown.source == Source::Committed) && (1..group).contains(&by)
        }
        _ => false,
    };
    let sourced = circuit.columns.iter().enumerate().all(has_source);
    require(sourced, "a public column does not fit its chip")?;

    let exists = |index: usize| circuit.polynomials.get(index).is_some_and(|p| !p.is_empty());
    let mut terms = circuit.identities.iter().flat_map(|identity| &identity.terms);
    let complete = terms.all(|term| exists(term.left) && exists(term.right));
    require(complete, "an identity names a missing polynomial")?;

    let fits = |record: &Record| (1..=Record::MAX_FIELDS).contains(&record.fields.len());
    require(circuit.records().all(fits), "a record has too many or too few fields")?;

    let has_columns = |affine: &Affine| affine.terms.iter().all(|(column, _)| *column < columns);
    let in_chip = |expr: &Expr| {
        expr.products.iter().flat_map(|(a, b)| [a, b]).chain([&expr.affine]).all(has_columns)
    };
    let mut exprs = (circuit.records().flat_map(|record| &record.fields))
        .chain(circuit.constraints.iter().map(|constraint| &constraint.expr))
        .chain(circuit.entries.iter().map(|entry| &entry.multiplicity));
    let named = exprs.all(in_chip) && circuit.polynomials.iter().flatten().all(has_columns);
    require(named, "an expression names a missing column")
}
