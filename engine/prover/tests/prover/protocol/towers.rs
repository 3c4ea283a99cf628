//! Towers and zerochecks of every shape.

use p3_field::PrimeField32;
use zk_circuit::{Bus, Height};
use zk_verifier::protocol::Check;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::multilinear::{LANE_BITS, variables};
use zk_verifier::protocol::tower::Level;

use super::case::{Case, chip, idle_chip, table};
use super::liar::{self, Lie, Through};

/// Around the sizes of a vector and of a block, and one that is cut into two pieces.
const HEIGHTS: [usize; 8] = [1, 15, 16, 17, 255, 256, 257, 513];

/// Reads, writes, lookups and entries.
const SHAPES: [[u32; 4]; 9] = [
    [1, 0, 0, 0],
    [0, 1, 0, 0],
    [0, 0, 1, 0],
    [0, 0, 0, 1],
    [0, 0, 2, 0],
    [0, 0, 3, 0],
    [1, 1, 1, 0],
    [0, 3, 4, 1],
    [5, 2, 7, 3],
];

/// Chip 1 has this shape. Chip 2 answers each of its records, in the opposite order of rows.
fn mirrored(shape: [u32; 4], rows: usize) -> Case {
    let ((mut near, [x]), (mut far, [_])) = (chip(), chip());
    for (kind, count) in (0..).zip(shape) {
        for index in 0..count {
            let fields = || [&x * &x + index, kind.into()];
            let (taker, giver) =
                if kind % 2 == 0u32 { (&mut near, &mut far) } else { (&mut far, &mut near) };
            if kind < 2 {
                taker.read("record", Bus::Memory, fields());
                giver.write("record", Bus::Memory, fields());
            } else {
                taker.lookup("record", Bus::Bytes, fields());
                giver.offer("record", Bus::Bytes, fields(), 1.into());
            }
        }
    }
    let case = Case::toy().with(near, table(rows, |row| [row + 1]));
    case.with(far, table(rows, |row| [rows as u32 - row]))
}

fn all_shapes() -> impl Iterator<Item = ([u32; 4], usize)> {
    SHAPES.into_iter().flat_map(|shape| HEIGHTS.map(|rows| (shape, rows)))
}

#[test]
fn every_shape_proves_as_the_plain_prover_does() {
    for (shape, rows) in all_shapes() {
        let case = mirrored(shape, rows);
        let proof = case.proof();
        assert_eq!(case.judge(&proof), Ok(()), "{shape:?}, {rows} rows");
        assert!(proof == liar::prove(&case, Lie::None), "{shape:?}, {rows} rows");
    }
}

#[test]
fn the_first_and_last_row_of_every_shape_count() {
    for (shape, rows) in all_shapes() {
        let check = if shape[0] + shape[1] > 0 { Check::Records } else { Check::Lookups };
        for row in [0, rows - 1] {
            let case = mirrored(shape, rows).with_cell(1, row, 0, 9999);
            assert_eq!(case.verdict(), Err(check), "{shape:?}, row {row} of {rows}");
        }
    }
}

#[test]
fn a_top_that_balances_the_buses_is_caught_wherever_the_lie_ends() {
    for (shape, rows) in all_shapes().filter(|(_, rows)| [1, 17, 257].contains(rows)) {
        let honest = mirrored(shape, rows);
        let case = honest.with_cell(1, rows - 1, 0, 9999);
        let balanced = |_: &Fingerprint| honest.trace.tables.clone();
        let layers = Level::all(&case.key.circuits[1]).0.len() + variables(rows) - LANE_BITS;
        let in_tower = (0..layers).map(|bent| (Through::Top(bent), Check::Tower));
        for (through, check) in in_tower.chain([
            (Through::Top(layers), Check::Zerocheck),
            (Through::Tower, Check::Zerocheck),
            (Through::Zerocheck, Check::Opening),
            (Through::Opening, Check::Opening),
        ]) {
            let verdict = case.lying(Lie::Tables(&balanced, through));
            assert_eq!(verdict, Err(check), "{shape:?}, {rows} rows, {through:?}");
        }
    }
}

/// Chip 1 requires its second and third columns to be one, and puts neither on a bus.
fn constrained(rows: usize) -> Case {
    let (mut chip, [x, a, b]) = idle_chip(Height::Free);
    chip.constrain("a is one", a - 1);
    chip.constrain("b is one", &x * &b - &x);
    Case::toy().with(chip, table(rows, |_| [1, 1, 1]))
}

#[test]
fn each_constraint_holds_on_the_first_and_last_row() {
    for rows in HEIGHTS {
        let honest = constrained(rows);
        assert_eq!(honest.verdict(), Ok(()), "{rows} rows");
        for (row, column) in [(0, 1), (0, 2), (rows - 1, 1), (rows - 1, 2)] {
            let case = honest.with_cell(1, row, column, 0);
            assert_eq!(case.verdict(), Err(Check::Zerocheck), "row {row} of {rows}");
            let sound = |_: &Fingerprint| honest.trace.tables.clone();
            let verdict = case.lying(Lie::Tables(&sound, Through::Opening));
            assert_eq!(verdict, Err(Check::Opening), "row {row} of {rows}");
        }
    }
}

#[test]
fn errors_do_not_cancel_across_rows_or_constraints() {
    let one_above = constrained(40).with_cell(1, 0, 1, 2);
    for (row, column) in [(1, 1), (16, 1), (0, 2)] {
        assert_eq!(one_above.with_cell(1, row, column, 0).verdict(), Err(Check::Zerocheck));
    }
}

#[test]
fn a_pattern_column_is_the_keys() {
    let (mut chip, [_]) = idle_chip(Height::Log2(5));
    let square = chip.pattern_column("square", |row| row * row);
    chip.read("in", Bus::Block, [square.clone()]);
    chip.write("out", Bus::Block, [square]);
    let case = Case::toy().with(chip, table(32, |row| [row, row * row]));
    assert_eq!(case.verdict(), Ok(()));
    assert_eq!(case.with_cell(1, 31, 1, 5).verdict(), Err(Check::Zerocheck));
}

#[test]
fn a_code_column_is_the_keys_at_the_shards_ranges() {
    let (mut chip, [_]) = idle_chip(Height::Code);
    let field = chip.code_column("field", 6);
    chip.read("in", Bus::Code, [field.clone()]);
    chip.write("out", Bus::Code, [field]);
    let toy = Case::toy().changed(|case| case.trace.shard.code = vec![0..2, 4..20]);
    let cell = |row: usize| toy.key.program.code[if row < 2 { row } else { row + 2 }][6];
    let rows = table(18, |row| [row, cell(row as usize).as_canonical_u32()]);
    let case = toy.with(chip, rows);
    assert_eq!(case.verdict(), Ok(()));
    assert_eq!(case.with_cell(1, 17, 1, 5).verdict(), Err(Check::Zerocheck));
    let shifted = case.changed(|case| case.trace.shard.code = vec![1..3, 4..20]);
    assert_eq!(shifted.verdict(), Err(Check::Zerocheck));
}
