//! One row of a circuit as premises: its constraints, identities and lookups in the fixed tables.

use std::collections::BTreeMap;

use p3_field::PrimeField32;
use zk_circuit::{Bus, Circuit, Expr, F, Record, Source};

use super::field::Field;
use super::query::{Query, Term};
use crate::ChipId;

/// A record, with each field as an integer below the field's order.
#[derive(Clone, Debug)]
pub struct Fields {
    pub bus: Bus,
    pub fields: Vec<Term>,
}

/// What a row does on the buses.
#[derive(Debug, Default)]
pub struct Row {
    pub cells: Vec<Term>,
    pub reads: Vec<Fields>,
    pub writes: Vec<Fields>,
    pub entries: Vec<Fields>,
    pub fetches: Vec<Vec<Term>>,
    /// Its lookups in the table of shifts, which are left to a case for each entry.
    pub shifts: Vec<Vec<Term>>,
    /// Its lookups in the other tables, by name.
    pub lookups: BTreeMap<String, Vec<Term>>,
}

impl Row {
    /// Adds any row that satisfies `circuit` to `query`.
    pub fn export(query: &mut Query, circuit: &Circuit) -> Self {
        let mut field = Field::new(query, circuit.columns.len());
        let mut record = |query: &mut Query, record: &Record| {
            let fields = record.fields.iter().map(|expr| field.value(query, expr)).collect();
            Fields { bus: record.bus, fields }
        };
        let mut row = Self::default();
        for lookup in &circuit.lookups {
            match record(query, lookup) {
                Fields { bus: Bus::Code, fields } => row.fetches.push(fields),
                Fields { bus: Bus::Shift, fields } => row.shifts.push(fields),
                entry => {
                    query.assume(in_table(&entry));
                    row.lookups.insert(lookup.name.clone(), entry.fields);
                }
            }
        }
        row.reads = circuit.reads.iter().map(|it| record(query, it)).collect();
        row.writes = circuit.writes.iter().map(|it| record(query, it)).collect();
        row.entries = circuit.entries.iter().map(|it| record(query, &it.record)).collect();
        let identities = (circuit.identities.iter())
            .flat_map(|it| it.multiply_out(&circuit.polynomials, |it| Expr::from(it.clone())));
        for expr in circuit.constraints.iter().map(|it| it.expr.clone()).chain(identities) {
            field.assume_zero(query, &expr);
        }
        Self { cells: field.cells, ..row }
    }

    /// Claims that it reads, writes and offers on no other buses than these.
    pub fn claim_buses(&self, query: &mut Query, allowed: [&[Bus]; 3]) {
        let mut sides = [&self.reads, &self.writes, &self.entries].into_iter().zip(allowed);
        let holds = sides.all(|(records, buses)| records.iter().all(|it| buses.contains(&it.bus)));
        query.claim("it does nothing else", holds.to_string());
    }
}

/// That a record is an entry of its table. Tests below hold the tables to this.
fn in_table(Fields { bus, fields }: &Fields) -> Term {
    match (bus, &fields[..]) {
        (Bus::Range14, [x]) => format!("(below {x} {})", 1 << 14),
        (Bus::Range16, [x]) => format!("(below {x} {})", 1 << 16),
        (Bus::Range28, [x]) => format!("(below {x} {})", 1 << 28),
        (Bus::Bytes, [a, b]) => format!("(and (below {a} 256) (below {b} 256))"),
        (Bus::And, [a, b, and]) => {
            format!(
                "(and (below {a} 256) (below {b} 256) (= {and} (and8 {a} {b})) (bitwise {a} {b}))"
            )
        }
        _ => panic!("the export knows no table for {bus:?}"),
    }
}

/// All that a table of `2^bits` rows offers.
pub fn entries(table: ChipId, bits: u32) -> impl Iterator<Item = (Bus, Vec<u32>)> {
    let circuit = &table.chip().circuit;
    assert_eq!(circuit.height, zk_circuit::Height::Log2(bits));
    let expand = |column: &zk_circuit::Column| match &column.source {
        Source::Pattern(pattern) => pattern.expand(bits),
        // Multiplicities, which no field may use.
        _ => Vec::new(),
    };
    let columns: Vec<Vec<F>> = circuit.columns.iter().map(expand).collect();
    let rows =
        (0..1 << bits).flat_map(|row| circuit.entries.iter().map(move |it| (row, &it.record)));
    rows.map(move |(row, record): (usize, _)| {
        let field = |expr: &Expr| expr.evaluate(&|column| columns[column][row]).as_canonical_u32();
        (record.bus, record.fields.iter().map(field).collect())
    })
}

#[test]
fn the_byte_table_offers_only_what_the_export_assumes() {
    for (bus, entry) in entries(ChipId::ByteTable, 16) {
        let holds = match (bus, &entry[..]) {
            (Bus::Range14, &[x]) => x < 1 << 14,
            (Bus::Range16 | Bus::Range28, &[x]) => x < 1 << 16,
            (Bus::Bytes, &[a, b]) => a < 256 && b < 256,
            (Bus::And, &[a, b, and]) => a < 256 && b < 256 && and == a & b,
            _ => false,
        };
        assert!(holds, "{bus:?}: {entry:?}");
    }
}

#[test]
fn no_other_chip_offers_entries_of_those_tables() {
    let every = zk_syscalls::precompile::Precompile::all().collect::<Vec<_>>();
    for &id in crate::Catalog::with(&every).ids() {
        for entry in &id.chip().circuit.entries {
            let offers = match entry.record.bus {
                Bus::Range28 => [ChipId::ByteTable, ChipId::WideRange].contains(&id),
                Bus::Range14 | Bus::Range16 | Bus::Bytes | Bus::And => id == ChipId::ByteTable,
                Bus::Shift => id == ChipId::ShiftTable,
                Bus::Code => id == ChipId::CodeTable,
                _ => true,
            };
            assert!(offers, "{id:?} offers {:?}", entry.record.bus);
        }
    }
}
