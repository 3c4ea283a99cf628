//! A chip has the rows that the header says: no cell past them counts, and none before is missed.

use zk_circuit::Bus;
use zk_verifier::protocol::Check;
use zk_verifier::protocol::buses::Fingerprint;

use super::case::{Case, chip, table};
use super::liar::{Lie, Through};

/// Chip 1 writes the numbers from one to `written`, and has a column that nothing uses. Chip 2
/// reads those from one to `read`.
fn numbers(written: usize, read: usize) -> Case {
    let ((mut writer, [x, _]), (mut reader, [y])) = (chip(), chip());
    writer.write("x", Bus::Memory, [x]);
    reader.read("y", Bus::Memory, [y]);
    let case = Case::toy().with(writer, table(written, |row| [row + 1, 0]));
    case.with(reader, table(read, |row| [row + 1]))
}

fn claiming(case: &Case, rows: usize) -> Case {
    case.changed(|case| case.trace.shard.rows[1] = rows)
}

#[test]
fn junk_in_committed_padding_changes_nothing() {
    for rows in [1, 16, 17, 255, 257, 513] {
        for (read, expected) in [(rows, Ok(())), (rows + 1, Err(Check::Records))] {
            // The first row of padding holds just what the reader lacks.
            let clean = numbers(rows, read);
            let last = rows.next_multiple_of(256) - 1;
            let junk = clean.with_cell(1, rows, 0, rows as u32 + 1).with_cell(1, last, 1, 77);
            let tables = |_: &Fingerprint| clean.trace.tables.clone();
            assert_eq!(junk.lying(Lie::Tables(&tables, Through::Zerocheck)), expected, "{rows}");
        }
    }
}

#[test]
fn junk_in_padding_cannot_enter_a_columns_value() {
    for rows in [1, 17, 255, 257, 513] {
        let case = numbers(rows, rows).with_cell(1, rows, 1, 77);
        assert_eq!(case.lying(Lie::None), Err(Check::Opening), "{rows} rows");
    }
}

#[test]
fn a_row_past_the_height_sends_nothing() {
    for rows in [1, 15, 17, 255, 257, 513] {
        let case = claiming(&numbers(rows + 1, rows + 1), rows);
        assert_eq!(case.lying(Lie::None), Err(Check::Zerocheck), "{rows} rows");
    }
}

#[test]
fn a_row_within_the_height_cannot_pass_for_padding() {
    for rows in [1, 15, 17, 255, 257, 513] {
        let case = claiming(&numbers(rows, rows), rows + 1);
        assert_eq!(case.lying(Lie::None), Err(Check::Zerocheck), "{rows} rows");
    }
}

#[test]
fn the_rows_proved_are_the_rows_committed() {
    for rows in [1, 17, 255, 513] {
        let whole = numbers(rows + 1, rows + 1);
        let short = claiming(&numbers(rows, rows + 1), rows + 1);
        let tables = |_: &Fingerprint| whole.trace.tables.clone();
        assert_eq!(short.lying(Lie::Tables(&tables, Through::Opening)), Err(Check::Opening));
    }
}

#[test]
fn heights_cannot_change_after_the_commitment() {
    let case = numbers(20, 20);
    let body = case.body();
    for rows in [0, 1, 19, 21, 32, 33, 257, 1 << 16] {
        // The first nonce or the first chip objects, whose height is the same: the challenges changed.
        let verdict = case.judge(&claiming(&case, rows).with_body(&body));
        let early = matches!(verdict, Err(Check::Grinding | Check::Zerocheck));
        assert!(early, "{rows} rows: {verdict:?}");
    }
}

#[test]
fn padding_neither_looks_up_nor_offers_zeros() {
    // On a row of zeros these records are zeros too, and the multiplicity is one.
    for lookups in 1..=4 {
        let verdict = |offers| {
            let ((mut asker, [x]), (mut answerer, [y])) = (chip(), chip());
            (0..lookups).for_each(|_| asker.lookup("x", Bus::Range16, [x.clone()]));
            answerer.offer("y", Bus::Range16, [y], 1.into());
            let case = Case::toy().with(asker, table(3, |_| [0]));
            case.with(answerer, table(offers, |_| [0])).verdict()
        };
        assert_eq!(verdict(3 * lookups), Ok(()));
        assert_eq!(verdict(3 * lookups - 1), Err(Check::Lookups));
        assert_eq!(verdict(16 * lookups), Err(Check::Lookups));
    }
}
