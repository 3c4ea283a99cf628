//! What balances on the buses, and what only seems to.

use p3_field::{Field, PrimeCharacteristicRing, PrimeField32};
use zk_circuit::{Bus, ChipBuilder, Expr, Ext, F, Record};
use zk_prover::kernels::ext_vector::coordinates;
use zk_verifier::protocol::Check;
use zk_verifier::protocol::buses::Fingerprint;

use super::case::{Case, Verdict, chip, table};
use super::liar::{Lie, Through};

type Tuple<'a> = (Bus, &'a [u32]);

fn constants(fields: &[u32]) -> Vec<Expr> {
    fields.iter().map(|&field| field.into()).collect()
}

/// The verdicts on reading `taken` where `given` is written, and on looking it up where `given` is
/// offered.
fn exchange(taken: Tuple, given: Tuple) -> [Verdict; 2] {
    let [(mut records, [_]), (mut lookups, [count])] = [chip(), chip()];
    records.read("taken", taken.0, constants(taken.1));
    records.write("given", given.0, constants(given.1));
    lookups.lookup("taken", taken.0, constants(taken.1));
    lookups.offer("given", given.0, constants(given.1), count);
    [records, lookups].map(|chip| Case::toy().with(chip, table(1, |_| [1])).verdict())
}

const UNBALANCED: [Verdict; 2] = [Err(Check::Records), Err(Check::Lookups)];

#[test]
fn a_record_cancels_only_on_its_own_bus() {
    for taken in Bus::ALL {
        for given in Bus::ALL {
            let expected = if taken == given { [Ok(()); 2] } else { UNBALANCED };
            assert_eq!(exchange((taken, &[5]), (given, &[5])), expected, "{taken:?}, {given:?}");
        }
    }
}

#[test]
fn the_bus_cannot_be_traded_for_a_field_or_for_length() {
    assert_eq!(exchange((Bus::State, &[6]), (Bus::Register, &[5])), UNBALANCED);
    assert_eq!(exchange((Bus::State, &[5, 0]), (Bus::Register, &[5])), UNBALANCED);
}

#[test]
fn trailing_zeros_make_another_record() {
    let zeros = [0; Record::MAX_FIELDS];
    for length in 1..zeros.len() {
        let [short, long] = [length, length + 1].map(|length| (Bus::Memory, &zeros[..length]));
        assert_eq!(exchange(short, long), UNBALANCED, "{length} fields");
    }
}

#[test]
fn every_field_counts_in_its_own_place() {
    let fields: Vec<u32> = (1..=Record::MAX_FIELDS as u32).collect();
    let against = |other: &[u32]| exchange((Bus::Memory, &fields), (Bus::Memory, other));
    assert_eq!(against(&fields), [Ok(()); 2]);
    for index in 0..fields.len() {
        let (mut changed, mut swapped) = (fields.clone(), fields.clone());
        changed[index] += 1;
        swapped.swap(index, (index + 1) % fields.len());
        assert_eq!([against(&changed), against(&swapped)], [UNBALANCED; 2], "field {index}");
    }
}

#[test]
fn records_are_counted() {
    let (mut twice, [x]) = chip();
    twice.write("once", Bus::Memory, [x.clone()]);
    twice.read("first", Bus::Memory, [x.clone()]);
    twice.read("second", Bus::Memory, [x]);
    assert_eq!(Case::toy().with(twice, table(1, |_| [5])).verdict(), Err(Check::Records));
}

#[test]
fn lookups_are_counted() {
    let verdict = |count| {
        let ((mut asker, [x]), (mut answerer, [y, times])) = (chip(), chip());
        asker.lookup("x", Bus::Range16, [x]);
        answerer.offer("y", Bus::Range16, [y], times);
        let case = Case::toy().with(asker, table(3, |_| [5]));
        case.with(answerer, table(1, |_| [5, count])).verdict()
    };
    assert_eq!(verdict(3), Ok(()));
    for count in [0, 2, 4, F::ORDER_U32 - 3] {
        assert_eq!(verdict(count), Err(Check::Lookups), "{count}");
    }
}

#[test]
fn an_offer_is_not_a_write_and_a_write_is_not_an_offer() {
    let [(mut reader, [x]), (mut asker, [y])] = [chip(), chip()];
    reader.read("x", Bus::Memory, [x.clone()]);
    reader.offer("x", Bus::Memory, [x], 1.into());
    asker.lookup("y", Bus::Memory, [y.clone()]);
    asker.write("y", Bus::Memory, [y.clone()]);
    asker.read("y", Bus::Memory, [y]);
    let verdicts = [reader, asker].map(|chip| Case::toy().with(chip, table(1, |_| [5])).verdict());
    assert_eq!(verdicts, UNBALANCED);
}

/// The four fields of the record on the memory bus whose fingerprint is `target`.
fn preimage(fingerprint: &Fingerprint, target: Ext) -> [u32; 4] {
    let [a, b, c, d, ..] = fingerprint.weights;
    let columns = [a, b, c, d, target - fingerprint.base(Bus::Memory, 4)].map(coordinates);
    let mut equations = [0, 1, 2, 3].map(|row| columns.map(|column| column[row]));
    for unknown in 0..4 {
        let pivot = equations[unknown].map(|cell| cell * equations[unknown][unknown].inverse());
        for equation in &mut equations {
            let factor = equation[unknown];
            equation.iter_mut().zip(pivot).for_each(|(cell, pivot)| *cell -= factor * pivot);
        }
        equations[unknown] = pivot;
    }
    equations.map(|equation| equation[4].as_canonical_u32())
}

/// The verdict on a prover that picks the fingerprint of a record once it knows the challenges.
fn after_the_challenges(
    add_records: impl Fn(&mut ChipBuilder, [Expr; 4]),
    target: impl Fn(&Fingerprint) -> Ext,
) -> Verdict {
    let (mut chip, fields) = chip();
    add_records(&mut chip, fields);
    let case = Case::toy().with(chip, table(1, |_| [1, 2, 3, 4]));
    let tables = |fingerprint: &Fingerprint| {
        let fields = preimage(fingerprint, target(fingerprint));
        vec![case.trace.tables[0].clone(), table(1, |_| fields)]
    };
    case.lying(Lie::Tables(&tables, Through::Opening))
}

#[test]
fn a_zero_factor_cannot_hide_an_unmatched_record() {
    let records = |chip: &mut ChipBuilder, fields: [Expr; 4]| {
        chip.read("unmatched", Bus::Register, [1.into()]);
        chip.read("zero", Bus::Memory, fields.clone());
        chip.write("zero", Bus::Memory, fields);
    };
    assert_eq!(after_the_challenges(records, |_| Ext::ZERO), Err(Check::ZeroProduct));
}

#[test]
fn zero_denominators_cannot_hide_an_unmatched_lookup() {
    let records = |chip: &mut ChipBuilder, fields: [Expr; 4]| {
        chip.lookup("unmatched", Bus::Range16, [1.into()]);
        chip.lookup("zero", Bus::Memory, fields.clone());
        chip.offer("zero", Bus::Memory, fields, 1.into());
    };
    assert_eq!(after_the_challenges(records, |_| Ext::ZERO), Err(Check::ZeroProduct));
}

#[test]
fn a_collision_found_after_the_challenges_is_not_what_was_committed() {
    let records = |chip: &mut ChipBuilder, fields: [Expr; 4]| {
        chip.read("unmatched", Bus::Register, [1.into()]);
        chip.write("colliding", Bus::Memory, fields);
    };
    let target = |fingerprint: &Fingerprint| fingerprint.of(Bus::Register, [F::ONE].into_iter());
    assert_eq!(after_the_challenges(records, target), Err(Check::Opening));
}
