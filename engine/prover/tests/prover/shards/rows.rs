//! Reading, computing and judging single rows.

use std::array::from_fn;

use p3_field::PrimeField32;
use zk_chips::{ChipId, chips};
use zk_circuit::septic::Septic;
use zk_circuit::{Bus, Circuit, F, Record, Rule};
use zk_prover::Trace;

use crate::forge::{evaluate, fields};

pub fn circuit(chip: ChipId) -> &'static Circuit {
    &chips()[chip.index()].circuit
}

pub fn row_of(trace: &Trace, chip: ChipId, row: usize) -> Vec<F> {
    let table = &trace.tables[chip.index()];
    (0..table.width()).map(|column| table.get(row, column)).collect()
}

pub fn set_row(trace: &mut Trace, chip: ChipId, row: usize, cells: &[F]) {
    let table = &mut trace.tables[chip.index()];
    cells.iter().enumerate().for_each(|(column, &cell)| table.set(row, column, cell));
}

pub fn set_cell(trace: &mut Trace, chip: ChipId, row: usize, column: &str, cell: F) {
    trace.tables[chip.index()].set(row, circuit(chip).column(column).unwrap(), cell);
}

/// The seven cells from the column called `first` on.
pub fn septic_at(chip: ChipId, row: &[F], first: &str) -> Septic {
    let first = circuit(chip).column(first).unwrap();
    Septic(from_fn(|index| row[first + index]))
}

/// The row of `event` by the chip's recipe, where each cell passes through `change`, with the name
/// of its column, before later ones are computed from it.
pub fn compute_row(chip: ChipId, event: &[u32], change: &dyn Fn(&str, F) -> F) -> Vec<F> {
    let mut row = Vec::new();
    for (column, rule) in circuit(chip).columns.iter().zip(&chips()[chip.index()].recipe.rules) {
        let Rule::Word(word) = rule else { panic!("{} is no word", column.name) };
        row.push(change(&column.name, F::new(evaluate(word, event, &[], &row))));
    }
    row
}

/// The constraints and the lookups of ranges that `row` breaks.
pub fn broken(chip: ChipId, row: &[F]) -> Vec<&'static str> {
    let out_of_range = |lookup: &&Record| {
        let bits = match lookup.bus {
            Bus::Bytes => 8,
            Bus::Range14 => 14,
            Bus::Range16 => 16,
            Bus::Range28 => 28,
            other => panic!("{other:?} is no range"),
        };
        fields(lookup, row).iter().any(|field| field.as_canonical_u32() >> bits != 0)
    };
    let Circuit { constraints, lookups, .. } = circuit(chip);
    let false_ones = constraints.iter().filter(|c| c.expr.evaluate(&|at| row[at]) != F::new(0));
    let lookups = lookups.iter().filter(out_of_range).map(|lookup| lookup.name.as_str());
    false_ones.map(|constraint| constraint.name.as_str()).chain(lookups).collect()
}

/// Asserts that `attacked` are all the constraints and lookups of `chip`.
#[track_caller]
pub fn assert_covers(chip: ChipId, attacked: impl IntoIterator<Item = String>) {
    let Circuit { constraints, lookups, .. } = circuit(chip);
    let names = constraints.iter().map(|c| &c.name).chain(lookups.iter().map(|l| &l.name));
    let mut all: Vec<_> = names.cloned().collect();
    let mut attacked = Vec::from_iter(attacked);
    all.sort();
    attacked.sort();
    assert_eq!(attacked, all);
}
