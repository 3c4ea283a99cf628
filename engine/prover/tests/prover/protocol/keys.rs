//! Keys that are damaged, or that break what the verifier assumes.

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use rayon::prelude::*;
use zk_circuit::machine::{ADDRESS_LIMIT, BLOCK_BYTES, CODE_FIELDS};
use zk_circuit::{Bus, Circuit, Constraint, Expr, F, Height, Pattern, Record, Source, Term};
use zk_verifier::protocol::parameters::{Code, Parameters};
use zk_verifier::protocol::{KeyContents, ProgramImage};
use zk_verifier::{Error, FileKind, Key, MAX_KEY_BYTES, verify};

use super::case::{Case, idle_chip, key_with_every_chip, table};
use super::proof_files::{flipped, sample};

const CHECKSUM_BYTES: usize = 32;

/// Chip 1 has a pattern column and every kind of record; chip 2 has a code column; chip 3 has
/// groups of four rows, a periodic and a rotated column, and an identity.
fn varied() -> Case {
    let (mut fixed, [x]) = idle_chip(Height::Log2(4));
    let row = fixed.pattern_column("row", |row| row);
    fixed.constrain("x is the row", &x * &x - &row * &row);
    fixed.lookup("x", Bus::Range16, [x]);
    fixed.offer("row", Bus::Range16, [row], 1.into());
    let (mut code, [_]) = idle_chip(Height::Code);
    code.code_column("pc", 0);
    let mut case = Case::toy().with(fixed, table(16, |row| [row; 2]));
    case.trace.shard.code.push(0..3);
    let (mut groups, [y]) = idle_chip(Height::Groups(2));
    let place = groups.periodic("place", |row| row as u32);
    groups.rotated(&y, 1);
    let [left, right] = [[&y - &place, 0.into()], [y, 1.into()]].map(|p| groups.polynomial(p));
    groups.identity("y is the place", vec![Term { scale: F::ONE, left, right }]);
    let case = case.with(code, table(3, |row| [0, row + 1]));
    case.with(groups, table(4, |row| [row, row, (row + 1) % 4]))
}

fn bytes_after(change: impl FnOnce(&mut KeyContents)) -> Vec<u8> {
    let mut key = varied().key;
    change(&mut key);
    key.to_bytes()
}

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    let (contents, checksum) = bytes.split_last_chunk_mut::<CHECKSUM_BYTES>().unwrap();
    *checksum = blake3::hash(contents).into();
    bytes
}

#[track_caller]
fn assert_malformed(bytes: &[u8], reason: &'static str) {
    assert_eq!(Key::from_bytes(bytes).err(), Some(Error::Malformed(FileKind::Key, reason)));
}

/// The key is accepted after `change` with `good`, and refused for `reason` with `bad`.
#[track_caller]
fn assert_edge<T>(good: T, bad: T, reason: &'static str, change: impl Fn(&mut KeyContents, T)) {
    assert_eq!(Key::from_bytes(&bytes_after(|key| change(key, good))).err(), None);
    assert_malformed(&bytes_after(|key| change(key, bad)), reason);
}

#[test]
fn each_parameter_has_its_range() {
    #[track_caller]
    fn edge<T>(good: T, bad: T, field: impl Fn(&mut Parameters) -> &mut T) {
        assert_edge(good, bad, "a parameter is out of range", |key, value| {
            // So strong that no good value makes the key weak.
            let codes = [Code { log_blowup: 4, queries: 300 }; 3];
            key.parameters = Parameters { codes, fold_grinding: 24, ..Parameters::STANDARD };
            key.parameters.limits.cycles = 1;
            *field(&mut key.parameters) = value;
        });
    }
    edge(24, 25, |p| &mut p.bus_grinding);
    edge(24, 25, |p| &mut p.fold_grinding);
    edge(24, 25, |p| &mut p.query_grinding);
    for index in 0..3 {
        edge(1, 0, |p| &mut p.codes[index].log_blowup);
        edge(4, 5, |p| &mut p.codes[index].log_blowup);
        edge(100, 0, |p| &mut p.codes[index].queries);
        edge(1024, 1025, |p| &mut p.codes[index].queries);
    }
    edge(8, 7, |p| &mut p.max_stripes);
    edge(64, 65, |p| &mut p.max_stripes);
    edge(4, 3, |p| &mut p.final_variables);
    edge(16, 17, |p| &mut p.final_variables);
    edge(1 << 25, (1 << 25) + 1, |p| &mut p.limits.cycles);
    edge(1 << 25, (1 << 25) + 1, |p| &mut p.limits.rows);
    edge(1 << 30, (1 << 30) + 1, |p| &mut p.limits.cells);
    edge(F::ORDER_U32 - 1, F::ORDER_U32, |p| &mut p.limits.records);
    edge(1 << 27, (1 << 27) + 1, |p| &mut p.limits.output_bytes);
    edge((1 << 28) - 1, 1 << 28, |p| &mut p.limits.shards);
}

#[test]
fn every_block_has_one_origin_and_every_address_one_field_element() {
    let (disorder, overlap) = ("its memory is out of order", "its memory overlaps");
    assert_edge(0, 3, disorder, |key, index| key.program.blocks[0].index = index);
    assert_edge(5..9, 41..45, disorder, |key, at| key.program.zero_windows[0].blocks = at);
    assert_edge(0, 2, overlap, |key, index| key.program.blocks[0].index = index);
    assert_edge(9, 10, overlap, |key, index| key.program.blocks[3].index = index);
    assert_edge(60, 59, overlap, |key, index| key.program.blocks[3].index = index);
    assert_edge(60, u32::MAX, overlap, |key, index| key.program.blocks[3].index = index);
    assert_edge(30, 31, overlap, |key, end| key.program.zero_windows[0].blocks.end = end);
    assert_edge(11, 10, overlap, |key, end| key.program.zero_windows[0].blocks.end = end);
    assert_edge(40, 39, overlap, |key, start| key.program.input_window.start = start);
    assert_edge(51, 45, overlap, |key, end| key.program.input_window.end = end);

    let (limit, far) = (ADDRESS_LIMIT / BLOCK_BYTES, "its memory is out of range");
    assert_edge(limit - 1, limit, far, |key, index| key.program.blocks[3].index = index);
    assert_edge(limit, limit + 1, far, |key, end| key.program.input_window.end = end);
    for entry in [ADDRESS_LIMIT, F::ORDER_U32] {
        let reason = "its entry is out of range";
        assert_edge(ADDRESS_LIMIT - 4, entry, reason, |key, entry| key.program.entry = entry);
    }
}

#[track_caller]
fn assert_chip_edge<T>(good: T, bad: T, reason: &'static str, change: impl Fn(&mut Circuit, T)) {
    assert_edge(good, bad, reason, |key, value| change(&mut key.circuits[1], value));
}

#[test]
fn chips_are_neither_empty_nor_huge() {
    let (most, large) = (1 << 14, "a chip is too large");
    assert_chip_edge(most, most + 1, large, |chip, count| {
        chip.columns.resize(count, chip.columns[0].clone());
    });
    assert_chip_edge(most, most + 1, large, |chip, count| {
        let constraint = Constraint { name: String::new(), expr: Expr::default() };
        chip.constraints.resize(count - chip.records().count(), constraint);
    });
    assert_edge(1, 0, "a chip is empty", |key, count| {
        key.circuits[0].reads.clear();
        key.circuits[0].writes.truncate(count);
    });
    assert_edge(Source::Committed, Source::Code(0), "a chip is empty", |key, source| {
        key.circuits[2].columns[0].source = source;
    });
    for (good, bad) in [(4, 3), (24, 25), (24, 32), (24, u32::MAX)] {
        assert_chip_edge(good, bad, "a height is out of range", |chip, bits| {
            chip.height = Height::Log2(bits);
        });
    }
    assert_edge(1024, 1025, "a list is too long", |key, count| {
        key.circuits.resize(count, key.circuits[0].clone());
    });
    assert_chip_edge((4 << 20) - 1000, 4 << 20, "its chips are too large", |chip, length| {
        chip.name = "n".repeat(length);
    });
}

#[test]
fn public_columns_fit_their_chips() {
    let reason = "a public column does not fit its chip";
    assert_chip_edge(15, 16, reason, |chip, mask| {
        chip.columns[1].source = Source::Pattern(Pattern { terms: vec![(mask, F::ONE)] });
    });
    assert_edge(CODE_FIELDS - 1, CODE_FIELDS, reason, |key, field| {
        key.circuits[2].columns[1].source = Source::Code(field);
    });
    for bad in [Height::Free, Height::Code] {
        assert_chip_edge(Height::Log2(4), bad, reason, |chip, height| chip.height = height);
    }
    for bad in [Height::Free, Height::Log2(4)] {
        assert_edge(Height::Code, bad, reason, |key, height| key.circuits[2].height = height);
    }
}

#[track_caller]
fn assert_group_edge<T>(good: T, bad: T, reason: &'static str, change: impl Fn(&mut Circuit, T)) {
    assert_edge(good, bad, reason, |key, value| change(&mut key.circuits[3], value));
}

#[test]
fn a_group_has_two_to_sixteen_rows() {
    for (good, bad) in [(1, 0), (4, 5), (4, 64), (4, u32::MAX)] {
        assert_edge(good, bad, "a height is out of range", |key, bits| {
            key.circuits[0].height = Height::Groups(bits);
        });
    }
}

#[test]
fn periodic_and_rotated_columns_fit_their_groups() {
    let reason = "a public column does not fit its chip";
    let periodic = |cells| Source::Periodic(vec![F::ONE; cells]);
    let rotated = |column, by| Source::Rotated { column, by };
    let set = |chip: &mut Circuit, source| chip.columns[2].source = source;
    for cells in [0, 2, 3, 5, 8] {
        assert_group_edge(periodic(4), periodic(cells), reason, set);
    }
    for (good, bad) in [(1, 0), (3, 4), (3, u32::MAX as usize)] {
        assert_group_edge(rotated(0, good), rotated(0, bad), reason, set);
    }
    // A periodic column, itself, and none.
    for column in [1, 2, 3] {
        assert_group_edge(rotated(0, 1), rotated(column, 1), reason, set);
    }
    // A later column, and a rotated one.
    assert_group_edge(0, 2, reason, |chip, column| {
        chip.columns[1].source = rotated(column, 1);
        chip.columns[2].source = Source::Committed;
    });
    assert_group_edge(0, 1, reason, |chip, column| {
        chip.columns[1].source = rotated(0, 1);
        chip.columns[2].source = rotated(column, 1);
    });
    for bad in [Height::Free, Height::Log2(4), Height::Code] {
        for committed in [1, 2] {
            assert_group_edge(Height::Groups(2), bad, reason, |chip, height| {
                chip.columns[committed].source = Source::Committed;
                chip.height = height;
            });
        }
    }
}

#[test]
fn identities_fit_their_chips() {
    let missing = "an identity names a missing polynomial";
    for bad in [2, u32::MAX as usize] {
        assert_group_edge(1, bad, missing, |chip, index| chip.identities[0].terms[0].left = index);
        assert_group_edge(0, bad, missing, |chip, index| chip.identities[0].terms[0].right = index);
    }
    for factor in [0, 1] {
        assert_group_edge(1, 0, missing, |chip, length| chip.polynomials[factor].truncate(length));
        assert_group_edge(2, 3, "an expression names a missing column", |chip, column| {
            chip.polynomials[factor][1] = Expr::column(column).affine;
        });
    }

    // Each coefficient counts, beside the two records, and so does each identity.
    let (room, large) = ((1 << 14) - 2, "a chip is too large");
    assert_group_edge(room, room + 1, large, |chip, coefficients| {
        chip.polynomials[0].resize(coefficients - 1, Default::default());
    });
    assert_group_edge(room / 3, room / 3 + 1, large, |chip, count| {
        chip.identities.resize(count, chip.identities[0].clone());
    });
}

#[test]
fn records_and_expressions_fit_their_chips() {
    let records: [fn(&mut Circuit) -> &mut Record; 4] = [
        |chip| &mut chip.reads[0],
        |chip| &mut chip.writes[0],
        |chip| &mut chip.lookups[0],
        |chip| &mut chip.entries[0].record,
    ];
    for (good, bad) in [(1, 0), (Record::MAX_FIELDS, Record::MAX_FIELDS + 1)] {
        for record in records {
            assert_chip_edge(
                good,
                bad,
                "a record has too many or too few fields",
                |chip, count| {
                    record(chip).fields.resize(count, Expr::default());
                },
            );
        }
    }

    let reason = "an expression names a missing column";
    let [first, last, missing] = [0, 1, 2].map(Expr::column);
    for bad in [missing.clone(), &first * &missing, &missing * &first] {
        assert_chip_edge(&last, &bad, reason, |chip, e| chip.constraints[0].expr = e.clone());
        assert_chip_edge(&last, &bad, reason, |chip, e| chip.entries[0].multiplicity = e.clone());
        for record in records {
            assert_chip_edge(&last, &bad, reason, |chip, e| record(chip).fields[0] = e.clone());
        }
    }
}

#[test]
fn names_are_safe_to_show() {
    for bad in ["\x1b[2J", "a\nb", "\x7f", "é"] {
        assert_chip_edge(" ~", bad, "a name is not text", |chip, name| chip.name = name.into());
    }
}

/// The key up to the first byte that `change` affects, then `replacement`, then the rest.
fn patched(change: impl FnOnce(&mut KeyContents), replacement: &[u8]) -> Vec<u8> {
    let (mut bytes, changed) = (bytes_after(|_| {}), bytes_after(change));
    let at = bytes.iter().zip(&changed).position(|(a, b)| a != b).unwrap();
    bytes.splice(at..=at, replacement.iter().copied());
    with_checksum(bytes)
}

#[test]
fn unknown_kinds_are_refused() {
    let bus = patched(|key| key.circuits[0].reads[0].bus = Bus::Halt, &[Bus::ALL.len() as u8]);
    assert_malformed(&bus, "a bus is unknown; it may need a newer release");
    let height = patched(|key| key.circuits[0].height = Height::Code, &[4]);
    assert_malformed(&height, "a kind of height is unknown; it may need a newer release");
    let pattern = Source::Pattern(Pattern { terms: Vec::new() });
    let column = patched(|key| key.circuits[2].columns[1].source = pattern, &[6]);
    assert_malformed(&column, "a kind of column is unknown; it may need a newer release");
}

fn leb128(mut value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

#[test]
fn huge_counts_are_refused_before_their_items_are_read() {
    type Clear = fn(&mut KeyContents);
    let lists: [(Clear, usize); 3] = [
        (|key| key.program.code.clear(), ProgramImage::MAX_CODE),
        (|key| key.program.blocks.clear(), ProgramImage::MAX_BLOCKS),
        (|key| key.program.zero_windows.clear(), ProgramImage::MAX_ZERO_WINDOWS),
    ];
    for (clear, limit) in lists {
        assert_malformed(&patched(clear, &leb128(limit + 1)), "a list is too long");
    }
}

#[test]
fn the_limits_on_a_key_admit_every_program_that_loads() {
    use zk_vm::{MAX_CODE_BYTES, MAX_IMAGE_BYTES, MAX_SEGMENTS};
    // Each segment may add a partial word or block at either end, and a few windows.
    let ends = 2 * MAX_SEGMENTS;
    assert!(MAX_CODE_BYTES as usize / 4 + ends <= ProgramImage::MAX_CODE);
    assert!((MAX_IMAGE_BYTES / BLOCK_BYTES) as usize + 2 * ends <= ProgramImage::MAX_BLOCKS);
    assert!(2 * ends <= ProgramImage::MAX_ZERO_WINDOWS);

    let bytes = key_with_every_chip().to_bytes();
    assert_eq!(Key::from_bytes(&bytes).err(), None, "a key of {} bytes", bytes.len());
}

#[test]
fn a_key_has_one_encoding() {
    let first_field = |key: &mut KeyContents| key.program.code[0][0] += F::ONE;
    assert_malformed(&patched(first_field, &[0x81, 0]), "a number is not in its shortest form");
    let plus_order = leb128(F::ORDER_U32 as usize + 1);
    assert_malformed(&patched(first_field, &plus_order), "a field element is out of range");

    let trailing = "there are bytes after its end";
    assert_malformed(&[bytes_after(|_| {}), vec![0]].concat(), trailing);
    // Without chips a key ends in the section's size, the count of chips and the checksum.
    let mut bytes = bytes_after(|key| key.circuits.clear());
    let size = bytes.len() - CHECKSUM_BYTES - 2;
    bytes.splice(size..=size, [2, 0]);
    assert_malformed(&with_checksum(bytes), trailing);
}

#[test]
fn other_files_are_named_for_what_they_are() {
    let error = |bytes: &[u8]| Key::from_bytes(bytes).unwrap_err();
    let bytes = bytes_after(|_| {});
    assert_eq!(error(b"\x7fELF and so on"), Error::Unrecognised(FileKind::Key));
    let wrong_kind = Error::WrongKind { expected: FileKind::Key, found: FileKind::Proof };
    assert_eq!(error(&Case::toy().proof()), wrong_kind);
    assert_eq!(error(&flipped(&bytes, 8 * 8 + 1)), Error::UnknownFormat(FileKind::Key, 3));
    assert_malformed(&flipped(&bytes, 8 * bytes.len() - 1), "its checksum is wrong");

    let mut huge = vec![0; MAX_KEY_BYTES + 1];
    huge[..bytes.len()].copy_from_slice(&bytes);
    assert_malformed(&huge, "it is larger than any valid one");
}

#[test]
fn a_key_cut_anywhere_is_truncated() {
    for (bytes, stride) in [(bytes_after(|_| {}), 1), (Case::real().key.to_bytes(), 16)] {
        for length in sample(bytes.len(), stride) {
            let error = Key::from_bytes(&bytes[..length]).err();
            assert_eq!(error, Some(Error::Truncated(FileKind::Key)), "{length} bytes");
        }
    }
}

/// A flipped bit fails the checksum. With the checksum mended it gives an error or another key,
/// under which the proof fails even if it names that key.
fn flip_bits(case: &Case, stride: usize) {
    let (bytes, proof) = (case.key.to_bytes(), case.proof());
    let is_another_key = |&bit: &usize| {
        let damaged = flipped(&bytes, bit);
        assert!(Key::from_bytes(&damaged).is_err(), "bit {bit}");
        let mended = with_checksum(damaged);
        let Ok(key) = Key::from_bytes(&mended) else { return false };
        assert!(key.contents().to_bytes() == mended, "bit {bit}");
        let mut statement = zk_verifier::claimed_statement(&proof).unwrap();
        statement.program_id = key.program_id();
        let start = statement.file_start();
        let (length, shard) = proof[start.len()..].split_at(4);
        let renamed = [&start, length, &statement.digest(), &shard[32..]].concat();
        let error = verify(&key, &renamed).expect_err("it verifies");
        assert!(error != Error::Rejected(zk_verifier::protocol::Check::Position), "bit {bit}");
        true
    };
    let bits = sample(8 * (bytes.len() - CHECKSUM_BYTES), stride);
    assert!(bits.into_par_iter().filter(is_another_key).count() > 100);
}

#[test]
fn a_flipped_bit_is_refused_or_makes_another_key() {
    // Without the first nonce, a proof under another key gets as far as its chips.
    flip_bits(&varied().changed(|case| case.key.parameters.bus_grinding = 0), 1);
    flip_bits(&Case::real(), 2048);
}

#[test]
#[ignore = "long"]
fn many_flipped_bits_are_refused_or_make_other_keys() {
    flip_bits(&Case::real(), 256);
}
