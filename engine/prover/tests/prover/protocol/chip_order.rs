//! Each chip in use has one part of the proof, in the order of the key.

use zk_circuit::Height;
use zk_verifier::protocol::Check;

use super::case::{Case, idle_chip, table};
use super::liar::Lie;

/// Chips 1 and 2 have the same circuit and the same table, and each balances on its own.
fn twins() -> Case {
    let add = |case: Case| case.with(idle_chip::<1>(Height::Free).0, table(40, |row| [row]));
    add(add(Case::toy()))
}

#[test]
fn a_part_does_not_serve_for_another_chip() {
    assert_eq!(twins().lying(Lie::Order(&[0, 1, 2])), Ok(()));
    for order in [[0, 2, 1], [0, 1, 1], [0, 2, 2]] {
        assert_eq!(twins().lying(Lie::Order(&order)), Err(Check::Tower), "{order:?}");
    }
}

#[test]
fn parts_cannot_be_dropped_added_or_moved() {
    let (case, key) = (twins(), twins().key());
    for order in [&[][..], &[0], &[0, 1], &[1, 2], &[0, 1, 2, 2], &[0, 0, 1, 2], &[1, 0, 2]] {
        let proof = super::liar::prove(&case, Lie::Order(order));
        assert!(zk_verifier::verify(&key, &proof).is_err(), "{order:?}");
    }
}

#[test]
fn the_opening_depends_on_each_part() {
    assert_eq!(twins().lying(Lie::Unmerged(&[])), Ok(()));
    for chips in [&[0][..], &[1], &[2], &[0, 1, 2]] {
        assert_eq!(twins().lying(Lie::Unmerged(chips)), Err(Check::Grinding), "{chips:?}");
    }
}

#[test]
fn no_chip_of_a_real_run_can_be_left_out() {
    let real = Case::real();
    for (index, circuit, _) in real.trace.shard.chips(&real.key) {
        let check = if circuit.entries.is_empty() { Check::Records } else { Check::Lookups };
        let case = real.changed(|case| case.trace.shard.rows[index] = 0);
        assert_eq!(case.verdict(), Err(check), "{}", circuit.name);
    }
}

#[test]
fn a_proof_of_no_chips_proves_nothing() {
    let case = Case::toy().changed(|case| case.trace.shard.rows[0] = 0);
    assert_eq!(case.lying(Lie::None), Err(Check::Records));
}
