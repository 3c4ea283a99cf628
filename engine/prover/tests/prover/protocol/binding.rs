//! Whatever the prover chooses is absorbed before the challenges that test it.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::curve::Point;
use zk_circuit::septic::Septic;
use zk_circuit::{Bus, F, Height};
use zk_verifier::protocol::shard::Shard;
use zk_verifier::protocol::{Check, frame};
use zk_verifier::{Error, verify_one_shard};

use super::case::{Case, idle_chip, table};
use super::liar::{self, Lie};

/// A verifier that did not absorb the element would accept the proof that leaves it out. Returns
/// the checks that object, one for each element of the last chip's part.
fn leave_out_each_element(case: &Case) -> Vec<Check> {
    let honest = case.proof();
    let proofs = (0..).map(|element| liar::prove(case, Lie::Unabsorbed(element)));
    let dishonest = proofs.take_while(|proof| *proof != honest);
    dishonest.map(|proof| case.judge(&proof).expect_err("an element is not absorbed")).collect()
}

#[test]
fn each_message_of_a_tower_and_a_zerocheck_comes_before_its_challenge() {
    let (mut chip, [x, y]) = idle_chip(Height::Free);
    chip.constrain("y is the square", &x * &x - &y);
    chip.lookup("y", Bus::Range16, [y.clone()]);
    chip.offer("y", Bus::Range16, [y], 1.into());
    let objections = leave_out_each_element(&Case::toy().with(chip, table(20, |x| [x, x * x])));
    // The top; a layer that pairs up rows; one that pairs up columns; the zerocheck.
    assert_eq!(objections.len(), 4 * 16 + (2 * 4 + 8) + (2 * 5 + 6) + (2 * 5 + 2));
    // The columns' values are tested by the opening, which starts with a nonce.
    let (earlier, values) = objections.split_last_chunk::<2>().unwrap();
    assert!(earlier.iter().all(|check| matches!(check, Check::Tower | Check::Zerocheck)));
    assert_eq!(values, &[Check::Grinding; 2]);
}

#[test]
fn each_message_of_a_rotation_argument_comes_before_its_challenge() {
    let (mut chip, [x]) = idle_chip(Height::Groups(2));
    chip.rotated(&x, 1);
    let case = Case::toy().with(chip, table(4, |row| [row, (row + 1) % 4]));
    let objections = leave_out_each_element(&case);
    let expected = [[Check::Rotation; 2 * 4].as_slice(), &[Check::Grinding]].concat();
    assert_eq!(objections[2 * 16..], expected);
}

#[test]
fn the_place_of_a_shard_its_start_and_its_crossings_change_the_challenges() {
    let case = Case::toy().changed(|case| {
        (case.key.parameters.limits.shards, case.trace.statement.shards) = (2, 2);
        // Without this nonce it is the chip that objects, for certain.
        case.key.parameters.bus_grinding = 0;
        case.key.parameters.limits.records = 1 << 20;
    });
    let (key, statement, body) = (case.key(), case.statement(), case.body());
    let verdict = |change: fn(&mut Shard)| {
        let mut shard = case.shard();
        change(&mut shard);
        let part = frame(&[shard.header(&statement), body.clone()].concat());
        let file = [statement.file_start(), part.clone(), part].concat();
        let mut rest = file.as_slice();
        let read = &mut |buffer: &mut [u8]| std::io::Read::read(&mut rest, buffer).unwrap();
        verify_one_shard(&key, read, shard.index)
    };
    assert_eq!(verdict(|_| {}), Ok(()));
    let changes: [fn(&mut Shard); 5] = [
        |shard| shard.index = 1,
        |shard| shard.start.pc += 4,
        |shard| shard.start.cycle += 1,
        |shard| shard.start.registers[5] += 1,
        |shard| {
            shard.crossings =
                Some((F::ONE, Point { x: Septic([F::ONE; 7]), y: Septic([F::ONE; 7]) }))
        },
    ];
    for (index, change) in changes.into_iter().enumerate() {
        assert_eq!(verdict(change), Err(Error::Rejected(Check::Zerocheck)), "change {index}");
    }
}
