//! Shapes that the key does not allow, each in a proof that holds in every other way.

use std::ops::Range;

use zk_circuit::machine::ADDRESS_LIMIT;
use zk_circuit::{Bus, Expr, Height};
use zk_verifier::protocol::buses::Side;
use zk_verifier::protocol::parameters::Limits;
use zk_verifier::protocol::shard::Shard;
use zk_verifier::protocol::{Check, boundary, frame};
use zk_verifier::{Error, FileKind, Statement, verify};

use super::case::{Case, Verdict, chip, idle_chip, table};

fn idle(height: Height, rows: usize) -> Case {
    Case::toy().with(idle_chip::<1>(height).0, table(rows, |row| [row]))
}

#[test]
fn a_chip_of_fixed_height_has_that_height() {
    assert_eq!(idle(Height::Log2(5), 32).verdict(), Ok(()));
    for rows in [1, 16, 31, 33, 64] {
        assert_eq!(idle(Height::Log2(5), rows).verdict(), Err(Check::Height), "{rows} rows");
    }
}

#[test]
fn the_code_table_has_one_row_for_each_instruction_taken() {
    for (rows, expected) in [(4, Err(Check::Height)), (5, Ok(())), (6, Err(Check::Height))] {
        let case = idle(Height::Code, rows).changed(|c| c.trace.shard.code = vec![0..2, 7..10]);
        assert_eq!(case.verdict(), expected, "{rows} rows");
    }
}

#[test]
fn every_chip_has_a_height() {
    let case = idle(Height::Free, 0);
    assert_eq!(case.verdict(), Ok(()));
    assert_eq!(
        case.changed(|case| case.trace.shard.rows.truncate(1)).verdict(),
        Err(Check::Height)
    );
}

#[test]
fn each_limit_admits_just_what_it_says() {
    let (mut chip, [position, _]) = chip();
    chip.write("byte", Bus::Output, [position.clone(), 0.into()]);
    chip.lookup("position", Bus::Range16, [position.clone()]);
    chip.offer("position", Bus::Range16, [position], 1.into());
    let mut case = Case::toy().with(chip, table(300, |row| [row, 0]));
    case.trace.statement.output = vec![0; 300];
    let exact = Limits {
        cycles: 1,
        rows: 301,
        cells: 256 + 2 * 512,
        records: 902,
        output_bytes: 300,
        shards: 1,
    };
    let verdict = |limits| case.changed(|case| case.key.parameters.limits = limits).verdict();
    assert_eq!(verdict(exact.clone()), Ok(()));
    for limits in [
        Limits { cycles: 0, ..exact },
        Limits { rows: 300, ..exact },
        Limits { cells: 1279, ..exact },
        Limits { records: 901, ..exact },
        Limits { output_bytes: 299, ..exact },
        Limits { shards: 0, ..exact },
    ] {
        assert_eq!(verdict(limits.clone()), Err(Check::Limits), "{limits:?}");
    }
}

#[test]
fn a_shard_runs_at_least_one_instruction() {
    let (mut instant, [pc]) = chip();
    instant.read("state", Bus::State, [pc, 0.into()]);
    instant.write("halt", Bus::Halt, [0, 0, 0].map(Expr::from));
    let case = Case::toy().changed(|case| {
        case.key.circuits[0] = instant.finish().circuit;
        case.trace.statement.cycles = 0;
    });
    assert_eq!(case.verdict(), Err(Check::Limits));
}

#[test]
fn the_next_pc_is_an_address() {
    let case = Case::toy();
    let check =
        |pc| Shard { next_pc: Some(pc), ..case.shard() }.check(&case.key, &case.statement());
    assert_eq!(check(ADDRESS_LIMIT - 4), Ok(()));
    assert_eq!(check(ADDRESS_LIMIT), Err(Error::Rejected(Check::Window)));
}

#[test]
fn a_statement_beyond_the_limits_is_refused_before_any_shard_is_read() {
    let changes: [fn(&mut Statement); 2] = [|it| it.output = vec![0; 9], |it| it.shards = 2];
    for change in changes {
        let case = Case::toy().changed(|case| change(&mut case.trace.statement));
        let mut start = case.file(&[]);
        start.truncate(start.len() - frame(&[]).len());
        assert_eq!(case.judge(&start), Err(Check::Limits));
    }
}

#[test]
fn huge_heights_are_refused_from_the_header_alone() {
    let real = Case::real();
    for rows in [1 << 25, 1 << 31, u32::MAX as usize] {
        let case = real.changed(|case| {
            let chips = case.key.circuits.iter().zip(&mut case.trace.shard.rows);
            chips.filter(|chip| chip.0.height == Height::Free).for_each(|chip| *chip.1 = rows);
        });
        assert_eq!(case.judge(&case.with_body(&[])), Err(Check::Limits), "{rows} rows");
    }
}

#[test]
fn lookups_cannot_be_as_many_as_the_characteristic() {
    // 15 * 2^27 + 1 lookups of one value would add up to nothing.
    let (mut many, [x]) = chip();
    (0..120).for_each(|_| many.lookup("x", Bus::Range16, [x.clone()]));
    let (mut one, [x]) = chip();
    one.lookup("x", Bus::Range16, [x]);
    let mut case = Case::toy().with(many, table(1, |_| [0])).with(one, table(1, |_| [0]));
    let limits = &mut case.key.parameters.limits;
    (limits.rows, limits.cells, limits.records) = (1 << 25, 1 << 25, 15 << 27);
    case.trace.shard.rows[1] = 1 << 24;
    assert_eq!(case.judge(&case.with_body(&[])), Err(Check::Limits));

    case.trace.shard.rows[1] -= 1;
    assert_eq!(verify(&case.key(), &case.with_body(&[])), Err(Error::Truncated(FileKind::Proof)));
}

/// The verdict on a shard with these `ranges`, under a chip that takes whatever memory it is given.
fn taking(list: fn(&mut Shard) -> &mut Vec<Range<u32>>, ranges: &[(u32, u32)]) -> Verdict {
    let mut case = Case::toy();
    *list(&mut case.trace.shard) = ranges.iter().map(|&(start, end)| start..end).collect();
    let (mut chip, [_]) = idle_chip(Height::Free);
    let trace = &case.trace;
    boundary::visit(&case.key.program, &trace.statement, &trace.shard, |side, bus, fields| {
        let fields: Vec<Expr> = fields.iter().map(|&field| field.into()).collect();
        match (side, bus) {
            (_, Bus::State | Bus::Halt | Bus::Register) => {}
            (Side::Read, _) => chip.write("memory", bus, fields),
            (Side::Write, _) => chip.read("memory", bus, fields),
        }
    });
    case.with(chip, table(1, |_| [0])).verdict()
}

#[test]
fn code_and_image_are_taken_from_the_key_at_most_once() {
    type List = fn(&mut Shard) -> &mut Vec<Range<u32>>;
    let lists: [(List, u32); 2] = [(|shard| &mut shard.code, 20), (|shard| &mut shard.image, 4)];
    for (list, length) in lists {
        assert_eq!(taking(list, &[(0, 1), (2, length)]), Ok(()));
        for ranges in [
            &[(0, length + 1)][..],
            &[(0, u32::MAX)],
            &[(1, 1)],
            &[(2, 1)],
            &[(0, 1), (0, 1)],
            &[(0, 2), (1, 3)],
            &[(2, 3), (0, 1)],
        ] {
            assert_eq!(taking(list, ranges), Err(Check::Window), "{ranges:?}");
        }
    }
}

#[test]
fn zeros_are_taken_from_one_window_at_most_once() {
    let verdict = |ranges| taking(|shard| &mut shard.zero, ranges);
    assert_eq!(verdict(&[(10, 20), (30, 40)]), Ok(()));
    for ranges in [
        &[(9, 20)][..],
        &[(10, 21)],
        &[(10, 40)],
        &[(20, 30)],
        &[(30, 41)],
        &[(1, 2)],
        &[(50, 51)],
        &[(12, 12)],
        &[(15, 12)],
        &[(10, 15), (14, 20)],
        &[(30, 40), (10, 20)],
    ] {
        assert_eq!(verdict(ranges), Err(Check::Window), "{ranges:?}");
    }
}

#[test]
fn input_is_taken_from_its_window() {
    let verdict = |range| taking(|shard| &mut shard.input, &[range]);
    assert_eq!(verdict((50, 60)), Ok(()));
    for range in [(49, 60), (50, 61), (10, 20), (1, 2), (55, 55), (56, 55)] {
        assert_eq!(verdict(range), Err(Check::Window), "{range:?}");
    }
}

#[test]
fn no_list_is_longer_than_the_key_allows() {
    let ranges = |count: u32| (0..count).map(|index| index..index + 1).collect();
    let changes: [&dyn Fn(&mut Shard); 5] = [
        &|shard| shard.rows.push(0),
        &|shard| shard.code = ranges(21),
        &|shard| shard.image = ranges(5),
        &|shard| shard.zero = ranges(3),
        &|shard| shard.input = ranges(2),
    ];
    for change in changes {
        let case = Case::toy().changed(|case| change(&mut case.trace.shard));
        let error = Error::Malformed(FileKind::Proof, "a list is too long");
        assert_eq!(verify(&case.key(), &case.with_body(&[])), Err(error));
    }
}
