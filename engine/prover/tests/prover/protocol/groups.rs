//! Chips of groups: a rotated column is the rotation, a periodic one is the key's, and no group is cut.

use zk_circuit::Height;
use zk_verifier::protocol::Check;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::multilinear::LANE_BITS;

use super::case::{Case, idle_chip, table};
use super::liar::{Lie, Through};

/// The bits of a group, and the rows: less than a vector, whole ones, a part, and several blocks.
const SHAPES: [(u32, u32); 6] = [(1, 2), (2, 4), (2, 20), (3, 24), (4, 16), (4, 528)];

fn cell(row: u32) -> u32 {
    row * row + 1
}

/// Chip 1 has a column, its rotation by one row, another column, and the rotation of that `by` some.
/// Nothing but the rotation argument looks at the rotations, which show the rows that `shown` says.
fn rotating(bits: u32, rows: u32, by: u32, shown: impl Fn(u32, u32) -> u32) -> Case {
    let (mut chip, [x]) = idle_chip(Height::Groups(bits));
    chip.rotated(&x, 1);
    let y = chip.event_column("y");
    chip.rotated(&y, by as usize);
    let row = |row| [cell(row), cell(shown(row, 1)), 3 * cell(row), 3 * cell(shown(row, by))];
    Case::toy().with(chip, table(rows as usize, row))
}

fn round_the_group(bits: u32) -> impl Fn(u32, u32) -> u32 {
    move |row, by| (row >> bits << bits) + (row + by) % (1 << bits)
}

fn honest(bits: u32, rows: u32) -> Case {
    rotating(bits, rows, (1 << bits) - 1, round_the_group(bits))
}

/// The same with one cell of chip 1 off by `change`.
fn shifted(case: &Case, row: u32, column: usize, change: i32) -> Case {
    case.changed(|case| {
        let (table, row) = (&mut case.trace.tables[1], row as usize);
        table.set(row, column, table.get(row, column) + crate::forge::field(change));
    })
}

#[test]
fn every_rotation_of_every_group_proves() {
    for (bits, rows) in SHAPES {
        for by in 1..1 << bits {
            let case = rotating(bits, rows, by, round_the_group(bits));
            assert_eq!(case.verdict(), Ok(()), "{rows} rows, by {by}");
        }
    }
}

#[test]
fn one_wrong_cell_of_a_rotated_column_is_found() {
    for (bits, rows) in SHAPES {
        let case = honest(bits, rows);
        for (row, column) in [(0, 1), (0, 3), (rows / 2, 0), (rows - 1, 1), (rows - 1, 3)] {
            let verdict = shifted(&case, row, column, 1).verdict();
            assert_eq!(verdict, Err(Check::Rotation), "{rows} rows: {row}, {column}");
        }
    }
}

#[test]
fn a_rotation_goes_forward_and_stays_in_its_group() {
    let within = round_the_group(2);
    let others: [&dyn Fn(u32, u32) -> u32; 4] =
        [&|row, _| row, &|row, by| within(row, 4 - by), &|row, by| (row + by) % 32, &|row, by| {
            within(row, by) ^ 16
        }];
    for (index, shown) in others.into_iter().enumerate() {
        assert_eq!(rotating(2, 32, 1, shown).verdict(), Err(Check::Rotation), "number {index}");
    }
}

#[test]
fn errors_in_rotated_columns_do_not_cancel() {
    let case = shifted(&honest(2, 8), 2, 1, 1);
    for (row, column) in [(2, 3), (3, 1), (6, 1)] {
        assert_eq!(shifted(&case, row, column, -1).verdict(), Err(Check::Rotation));
    }
}

#[test]
fn a_rotated_column_is_zero_past_the_last_row() {
    assert_eq!(shifted(&honest(2, 4), 4, 1, 1).lying(Lie::None), Err(Check::Rotation));
}

#[test]
fn a_lying_round_of_the_rotation_argument_is_found() {
    let case = honest(3, 24);
    assert_eq!(case.lying(Lie::RotationRound(LANE_BITS)), Ok(()), "there is no such round");
    for round in 0..LANE_BITS {
        assert_eq!(case.lying(Lie::RotationRound(round)), Err(Check::Rotation), "{round}");
    }
}

#[test]
fn the_rotation_argument_ends_at_the_committed_columns() {
    let case = honest(3, 24);
    assert_eq!(case.lying(Lie::RotationValue), Ok(()), "there is nothing to bend");
    assert_eq!(shifted(&case, 5, 1, 1).lying(Lie::RotationValue), Err(Check::Opening));

    // The second column, which no record binds, is another in the commitment.
    let tables = |_: &Fingerprint| case.trace.tables.clone();
    let verdict = shifted(&case, 5, 2, 1).lying(Lie::Tables(&tables, Through::Zerocheck));
    assert_eq!(verdict, Err(Check::Opening));
}

/// Chip 1 has a column that must equal a periodic one.
fn periodic(bits: u32, rows: u32) -> Case {
    let (mut chip, [x]) = idle_chip(Height::Groups(bits));
    let constant = chip.periodic("constant", |row| cell(row as u32));
    chip.constrain("x is the constant", x - constant);
    Case::toy().with(chip, table(rows as usize, |row| [cell(row % (1 << bits)); 2]))
}

#[test]
fn a_periodic_column_is_the_keys() {
    for (bits, rows) in SHAPES {
        let case = periodic(bits, rows);
        assert_eq!(case.verdict(), Ok(()), "{rows} rows");
        for row in [0, rows - 1] {
            let wrong = shifted(&shifted(&case, row, 0, 1), row, 1, 1);
            assert_eq!(wrong.verdict(), Err(Check::Zerocheck), "{rows} rows: {row}");
        }
    }
}

#[test]
fn rows_are_whole_groups() {
    for (bits, rows) in SHAPES {
        let case = periodic(bits, rows);
        let body = case.body();
        for rows in [1, rows - 1, rows + 1, rows + (1 << bits) / 2] {
            let cut = case.changed(|case| case.trace.shard.rows[1] = rows as usize);
            assert_eq!(cut.judge(&cut.with_body(&body)), Err(Check::Height), "{rows} rows");
        }
    }
}
