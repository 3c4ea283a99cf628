//! The tables of a forged run. They answer every lookup that they can, and count no other.

use std::sync::LazyLock;

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_chips::{ChipId, chips, wide_range_event};
use zk_circuit::machine::CodeRow;
use zk_circuit::{Bus, Circuit, Entry, F, Height, Source};
use zk_prover::Table;

use super::{Row, sole_column};

/// What the wide range chip does about a lookup of more than 28 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WideRange {
    /// Nothing.
    Honest,
    /// Offers it, with the excess in the low half.
    OverflowLow,
    /// Offers it, with the excess in the high half.
    OverflowHigh,
}

/// A chip of fixed height, and its table with nothing counted.
struct Fixed {
    chip: usize,
    circuit: &'static Circuit,
    table: Table,
}

static FIXED: LazyLock<[Fixed; 2]> = LazyLock::new(|| {
    [ChipId::ByteTable, ChipId::ShiftTable].map(ChipId::index).map(|chip| {
        let circuit = &chips()[chip].circuit;
        let Height::Log2(bits) = circuit.height else { panic!("{} has no height", circuit.name) };
        let mut table = Table::new(1 << bits, circuit.columns.len());
        for (index, column) in circuit.columns.iter().enumerate() {
            if let Source::Pattern(pattern) = &column.source {
                (0..).zip(pattern.expand(bits)).for_each(|(row, cell)| table.set(row, index, cell));
            }
        }
        Fixed { chip, circuit, table }
    })
});

/// The chip, row and entry that answer a lookup, leaving the wide range chip aside.
fn answer(code: &[CodeRow], bus: Bus, fields: &[F]) -> Option<(usize, usize, &'static Entry)> {
    if bus == Bus::Code {
        static CHIP: LazyLock<usize> = LazyLock::new(|| ChipId::CodeTable.index());
        let row = code.iter().position(|row| row.map(F::new) == fields)?;
        return Some((*CHIP, row, &chips()[*CHIP].circuit.entries[0]));
    }
    let Fixed { chip, circuit, table } = &FIXED[usize::from(bus == Bus::Shift)];
    let entry = circuit.entries.iter().find(|entry| entry.record.bus == bus)?;
    let row = match bus {
        Bus::Bytes | Bus::And => fields[0] + fields[1] * F::new(256),
        Bus::Shift => fields[0] + fields[1] * F::new(32),
        _ => fields[0],
    };
    let row = Some(row.as_canonical_u32() as usize).filter(|row| *row < table.rows())?;
    let offered = entry.record.fields.iter().map(|f| f.evaluate(&|column| table.get(row, column)));
    offered.eq(fields.iter().copied()).then_some((*chip, row, entry))
}

/// Whether an honest table can answer a lookup.
pub fn holds(code: &[CodeRow], bus: Bus, fields: &[F]) -> bool {
    match bus {
        Bus::Range28 => fields[0].as_canonical_u32() < 1 << 28,
        _ => answer(code, bus, fields).is_some(),
    }
}

/// The table of every chip. The code table lists all of `code`.
pub fn build(code: &[CodeRow], mut rows: Vec<Row>, wide_range: WideRange) -> Vec<Table> {
    let mut wide = Vec::new();
    for (bus, fields) in rows.iter().flat_map(lookups) {
        let value = fields[0].as_canonical_u32();
        if bus == Bus::Range28 && value >= 1 << 16 {
            let halves = match (holds(code, bus, &fields), wide_range) {
                (true, _) | (_, WideRange::OverflowHigh) => wide_range_event(value),
                (_, WideRange::OverflowLow) => [value, 0],
                (_, WideRange::Honest) => continue,
            };
            wide.push(Row::fill(ChipId::WideRange.index(), &halves, &[], &[], |_| None));
        }
    }
    rows.extend(wide);
    let listed = |row: &CodeRow| Row::fill(ChipId::CodeTable.index(), &[], row, &[], |_| None);
    rows.extend(code.iter().map(listed));

    let mut tables: Vec<Table> = (0..chips().len()).map(|chip| table_of(chip, &rows)).collect();
    FIXED.iter().for_each(|fixed| tables[fixed.chip] = fixed.table.clone());
    for (bus, fields) in rows.iter().flat_map(lookups) {
        count_lookup(code, &mut tables, bus, &fields);
    }
    tables
}

/// Adds a lookup to the count of the row that answers it, if there is one.
pub fn count_lookup(code: &[CodeRow], tables: &mut [Table], bus: Bus, fields: &[F]) {
    if let Some((chip, row, entry)) = answer(code, bus, fields) {
        let column = sole_column(&entry.multiplicity).expect("a count has a column");
        let count = tables[chip].get(row, column);
        tables[chip].set(row, column, count + F::ONE);
    }
}

fn lookups(row: &Row) -> impl Iterator<Item = (Bus, Vec<F>)> {
    row.circuit().lookups.iter().map(|lookup| (lookup.bus, row.fields(lookup)))
}

fn table_of(chip: usize, rows: &[Row]) -> Table {
    let rows: Vec<_> = rows.iter().filter(|row| row.chip == chip).collect();
    let mut table = Table::new(rows.len(), chips()[chip].circuit.columns.len());
    for (index, row) in rows.iter().enumerate() {
        (0..).zip(&row.cells).for_each(|(column, cell)| table.set(index, column, *cell));
    }
    table
}
