//! Lists of paths that the verifier refuses from a shard's header alone.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use zk_circuit::Circuit;
use zk_prover::Trace;
use zk_testkit::Asm;
use zk_testkit::reg::*;
use zk_verifier::protocol::fusion::{FusedChip, Fusion, fuser};
use zk_verifier::protocol::shard::Shard;
use zk_verifier::protocol::{Check, frame};
use zk_verifier::{Error, FileKind, Key, verify};

use super::key_of;
use super::programs::{EVERY_ITEM, looped_program};
use crate::honest::traced;

/// Indices into the code of [`ELF`].
const LUI: u32 = 0;
const DIV: u32 = 1;
const ECALL: u32 = 3;
const EBREAK: u32 = 4;
const ILLEGAL: u32 = 5;
const END: u32 = 6;

static ELF: LazyLock<Vec<u8>> =
    LazyLock::new(|| Asm::new().lui(T0, 1).div(T1, T1, T2).halt().ebreak().word(u32::MAX).elf());
static RUN: LazyLock<(Key, Trace)> = LazyLock::new(|| traced(&ELF, &[]));

/// The paths of each chip.
type Chips = Vec<Vec<Vec<u32>>>;

/// The shard of [`RUN`], with one row of each of `chips` too.
fn shard(chips: Chips) -> Shard {
    let mut shard = RUN.1.shard.clone();
    shard.rows.extend(chips.iter().map(|_| 1));
    shard
        .fused
        .extend(chips.into_iter().map(|paths| FusedChip { paths, circuit: Circuit::default() }));
    shard
}

/// The check that refuses a proof which ends after the first `length` bytes of the header of `shard`
/// and then `more`. None does if the verifier reads on to its end.
fn verdict_on(key: &Key, shard: &Shard, length: usize, more: &[u8]) -> Result<(), Check> {
    let mut statement = RUN.1.statement.clone();
    statement.program_id = key.program_id();
    let header = shard.header(&statement);
    let bytes = [&header[..length.min(header.len())], more].concat();
    match verify(key, &[statement.file_start(), frame(&bytes)].concat()) {
        Err(Error::Truncated(FileKind::Proof)) => Ok(()),
        Err(Error::Rejected(check)) => Err(check),
        other => panic!("{other:?}"),
    }
}

fn verdict(shard: &Shard) -> Result<(), Check> {
    verdict_on(&RUN.0, shard, usize::MAX, &[])
}

/// Chips whose paths have these lengths.
fn of_lengths(chips: &[&[usize]]) -> Shard {
    shard(chips.iter().map(|paths| paths.iter().map(|&n| vec![LUI; n]).collect()).collect())
}

#[test]
fn each_limit_on_paths_admits_just_what_the_book_says() {
    let sixteen_full = [&[256][..]; 16];
    for (most, too_many) in [
        (of_lengths(&[&[1][..]; 128]), of_lengths(&[&[1][..]; 129])),
        (of_lengths(&[&[256]]), of_lengths(&[&[257]])),
        (of_lengths(&[&[200, 56]]), of_lengths(&[&[200, 57]])),
        (of_lengths(&[&[1; 256]]), of_lengths(&[&[1; 257]])),
        (of_lengths(&sixteen_full), of_lengths(&[&sixteen_full[..], &[&[1]]].concat())),
    ] {
        assert_eq!((verdict(&most), verdict(&too_many)), (Ok(()), Err(Check::Limits)));
    }
}

#[test]
fn huge_counts_are_refused_before_their_items_are_read() {
    let (plain, statement) = (shard(vec![]), &RUN.1.statement);
    let headers = plain.header(statement).into_iter().zip(of_lengths(&[&[1]]).header(statement));
    let start = headers.take_while(|(a, b)| a == b).count();
    // Of chips, of a chip's paths, and of a path's instructions.
    for before in [&[][..], &[1], &[1, 1]] {
        let with = |count: &[u8]| verdict_on(&RUN.0, &plain, start, &[before, count].concat());
        assert_eq!(with(&[100]), Ok(()));
        assert_eq!(with(&[0xff, 0xff, 0xff, 0xff, 0x0f]), Err(Check::Limits));
    }
}

#[test]
fn nothing_is_derived_until_all_paths_are_within_the_limits() {
    assert_eq!(verdict(&shard(vec![vec![vec![END]], vec![vec![LUI; 257]]])), Err(Check::Limits));
}

#[test]
fn a_path_has_instructions_of_the_key_that_can_be_fused() {
    assert_eq!(RUN.0.contents().program.code.len(), END as usize);
    assert_eq!(verdict(&shard(vec![vec![vec![LUI, DIV]]])), Ok(()));
    for bad in [ECALL, EBREAK, ILLEGAL, END, u32::MAX] {
        for paths in [vec![vec![bad]], vec![vec![LUI, bad]], vec![vec![LUI], vec![bad, LUI]]] {
            assert_eq!(verdict(&shard(vec![paths.clone()])), Err(Check::Path), "{paths:?}");
        }
    }
}

#[test]
fn neither_a_path_nor_a_chip_is_empty() {
    for lengths in [&[][..], &[0], &[1, 0], &[0, 1]] {
        assert_eq!(verdict(&of_lengths(&[&[1], lengths])), Err(Check::Path), "{lengths:?}");
    }
}

#[test]
fn a_fused_chip_has_a_height_that_is_not_zero() {
    let changes: [fn(&mut Vec<usize>); 3] =
        [|rows| _ = rows.pop(), |rows| rows.push(1), |rows| *rows.last_mut().unwrap() = 0];
    for change in changes {
        let mut shard = of_lengths(&[&[1]]);
        change(&mut shard.rows);
        assert_eq!(verdict(&shard), Err(Check::Height));
    }
}

#[test]
fn rows_times_instructions_cannot_wrap_the_clock() {
    let plain: usize = RUN.1.shard.rows.iter().sum();
    let most = (RUN.0.contents().parameters.limits.rows as usize - plain) / 256;
    for lengths in [&[256][..], &[100, 156]] {
        for (rows, expected) in [
            (most, Ok(())),
            (most + 1, Err(Check::Limits)),
            (u32::MAX as usize, Err(Check::Limits)),
        ] {
            let mut shard = of_lengths(&[lengths]);
            *shard.rows.last_mut().unwrap() = rows;
            assert_eq!(verdict(&shard), expected, "{rows} rows");
        }
    }
}

#[test]
fn fused_rows_count_towards_the_limits_on_cells_and_records() {
    let fits = |cells, records, rows| {
        let key = key_of(&ELF, |key| {
            (key.parameters.limits.cells, key.parameters.limits.records) = (cells, records);
        });
        let mut shard = shard(vec![vec![vec![DIV]]]);
        *shard.rows.last_mut().unwrap() = rows;
        verdict_on(&key, &shard, usize::MAX, &[])
    };
    assert_eq!(fits(1 << 20, 1 << 20, 1), Ok(()));
    assert_eq!(fits(1 << 30, 1 << 30, 1 << 17), Ok(()));
    assert_eq!(fits(1 << 20, 1 << 30, 1 << 17), Err(Check::Limits));
    assert_eq!(fits(1 << 30, 1 << 20, 1 << 17), Err(Check::Limits));
}

#[test]
fn a_fused_chip_is_no_larger_than_the_security_of_the_key_assumes() {
    let fusion = Fusion { chip_instructions: 1024, ..Fusion::STANDARD };
    let key = key_of(&ELF, |key| key.parameters.fusion = fusion);
    for (length, expected) in [(256, Ok(())), (1024, Err(Check::Path))] {
        let shard = shard(vec![vec![vec![DIV]; length]]);
        assert_eq!(verdict_on(&key, &shard, usize::MAX, &[]), expected);
    }
}

/// The prover does not check the size of what it derives.
#[test]
fn the_largest_chip_of_each_instruction_is_within_that_size() {
    let key = key_of(&looped_program(0, EVERY_ITEM, 1), |_| {});
    let (fuser, code) = (fuser(key.contents()), &key.contents().program.code);
    let mut seen = BTreeSet::new();
    for instruction in 0..code.len() as u32 {
        if let Some(chip) = fuser.chip_of(instruction).filter(|chip| seen.insert(*chip)) {
            // Each field of a read that is cancelled may leave an equation.
            let plain = &key.contents().circuits[chip];
            let equations: usize = plain.reads.iter().map(|read| read.fields.len()).sum();
            let items = plain.records().count() + plain.equations() + equations;
            let most = items.max(plain.columns.len()) * Fusion::STANDARD.chip_instructions as usize;
            assert!(most <= 1 << 14, "{} may have {most}", plain.name);
        }
    }
}
