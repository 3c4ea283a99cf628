//! A real run proves its own statement, under its own key, and no other.

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_circuit::F;
use zk_testkit::reg::{A0, S11, SP};
use zk_verifier::protocol::Check;
use zk_verifier::{Error, claimed_statement, verify};

use super::case::Case;

type Change = (&'static str, fn(&mut Case));

/// Each makes the verifier put other records on the buses.
const FALSEHOODS: [Change; 20] = [
    ("exit code", |case| case.trace.statement.exit_code = 0),
    ("exit code's high limb", |case| case.trace.statement.exit_code += 1 << 16),
    ("exit code plus p", |case| case.trace.statement.exit_code += F::ORDER_U32),
    ("one more cycle", |case| case.trace.statement.cycles += 1),
    ("one cycle fewer", |case| case.trace.statement.cycles -= 1),
    ("a byte changed", |case| case.trace.statement.output[0] ^= 0x80),
    ("bytes swapped", |case| case.trace.statement.output.swap(0, 1)),
    ("a zero appended", |case| case.trace.statement.output.push(0)),
    ("the last zero dropped", |case| case.trace.statement.output.truncate(4)),
    ("no output", |case| case.trace.statement.output.clear()),
    ("a register's last value", |case| case.trace.shard.registers[A0 as usize].0 += 1),
    ("an unused register's value", |case| case.trace.shard.registers[S11 as usize].0 += 1 << 16),
    ("a register's last time", |case| case.trace.shard.registers[A0 as usize].1 += F::ONE),
    ("no image", |case| case.trace.shard.image.clear()),
    ("no zeros", |case| case.trace.shard.zero.clear()),
    ("more input", |case| case.trace.shard.input[0].end += 1),
    ("the key's entry", |case| case.key.program.entry += 4),
    ("the key's stack pointer", |case| case.key.program.registers[SP as usize] -= 16),
    ("the key's data", |case| case.key.program.blocks.last_mut().unwrap().words[7] ^= 1),
    ("the key's permissions", |case| case.key.program.blocks.last_mut().unwrap().writable ^= 1),
];

#[test]
fn the_true_statement_is_proved() {
    let case = Case::real();
    let proof = case.proof();
    let statement = verify(&case.key(), &proof).unwrap();
    assert_eq!((statement.exit_code, &statement.output[..]), (7, &[1, 2, 3, 4, 0][..]));
    assert_eq!(claimed_statement(&proof), Ok(statement));
}

#[test]
fn a_false_statement_cannot_be_proved() {
    for (name, change) in FALSEHOODS {
        assert_eq!(Case::real().changed(change).verdict(), Err(Check::Records), "{name}");
    }
}

#[test]
fn cycles_cannot_wrap_around_the_field() {
    let case = Case::real().changed(|case| case.trace.statement.cycles += u64::from(F::ORDER_U32));
    assert_eq!(case.verdict(), Err(Check::Limits));
}

/// The first nonce or the first chip objects, which shows that the challenges have changed. Were
/// the header not bound, the proof would get as far as the buses.
#[track_caller]
fn assert_bound(honest: &Case, changes: &[Change]) {
    let body = honest.body();
    for (name, change) in changes {
        let case = honest.changed(change);
        let verdict = case.judge(&case.with_body(&body));
        let early = matches!(verdict, Err(Check::Grinding | Check::Tower | Check::Zerocheck));
        assert!(early, "{name}: {verdict:?}");
    }
}

#[test]
fn a_statement_cannot_be_changed_once_it_is_proved() {
    assert_bound(&Case::real(), &FALSEHOODS);
}

#[test]
fn what_the_checks_never_use_is_bound_all_the_same() {
    let changes: [Change; 6] = [
        ("the next pc", |case| case.trace.shard.next_pc = Some(8)),
        ("code that no chip takes", |case| case.trace.shard.code.push(0..1)),
        ("an instruction", |case| case.key.program.code[0][0] += F::ONE),
        ("an untouched block", |case| case.key.program.blocks[0].words[0] += 1),
        ("a limit", |case| case.key.parameters.limits.rows += 1),
        ("a chip's name", |case| case.key.circuits[0].name.push('2')),
    ];
    assert_bound(&Case::toy(), &changes);
}

#[test]
fn a_key_without_one_of_its_constraints_has_another_id() {
    let real = Case::real();
    let (proof, id) = (real.proof(), real.key().program_id());
    for (index, circuit) in real.key.circuits.iter().enumerate() {
        for constraint in 0..circuit.constraints.len() {
            // The hash has some nine hundred, all alike.
            if circuit.constraints.len() > 100 && constraint % 50 != 0 {
                continue;
            }
            let mut contents = real.key.clone();
            contents.circuits[index].constraints.remove(constraint);
            let key = zk_verifier::Key::from_bytes(&contents.to_bytes()).unwrap();
            let error = Error::WrongProgram { proof: id, key: key.program_id() };
            assert_eq!(verify(&key, &proof), Err(error));
        }
    }
}
