//! The guest of `tests/guest`: built once, then run, checked and proved.

use std::path::Path;
use std::sync::LazyLock;

use zk_build::BuildOptions;
use zk_prover::{Limits, Plan, Prover, Settings, check_constraints, keygen, plan};
use zk_verifier::{Key, verify};
use zk_vm::Program;

use crate::cases::{Case, seeded};
use crate::operations::{Operation, Payload, outcome};

pub static ELF: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let options = BuildOptions {
        manifest_path: Some(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/guest/Cargo.toml")),
        target_dir: Some(Path::new(env!("CARGO_TARGET_TMPDIR")).join("guest target")),
        quiet: true,
        ..BuildOptions::default()
    };
    std::fs::read(zk_build::build_one(&options).unwrap().elf).unwrap()
});

pub static PROGRAM: LazyLock<Program> = LazyLock::new(|| Program::from_elf(&ELF).unwrap());

static KEY: LazyLock<Key> = LazyLock::new(|| keygen(&PROGRAM).unwrap());

/// The input that has the guest run these operations on their payloads.
pub fn input<'a>(requests: impl IntoIterator<Item = (Operation, &'a [u8])>) -> Vec<u8> {
    let (mut input, mut count) = (vec![0; 4], 0u32);
    for (operation, payload) in requests {
        input.extend([operation as u32, payload.len() as u32].map(u32::to_le_bytes).concat());
        input.extend(payload);
        input.resize(input.len().next_multiple_of(4), 0);
        count += 1;
    }
    input[..4].copy_from_slice(&count.to_le_bytes());
    input
}

pub fn input_of(cases: &[Case]) -> Vec<u8> {
    input(cases.iter().map(|case| (case.operation, &case.payload[..])))
}

/// The outcomes in the guest's public output.
pub fn outcomes(output: &[u8]) -> Vec<Vec<u8>> {
    let (mut output, mut outcomes) = (Payload(output), Vec::new());
    while !output.0.is_empty() {
        let length = output.number() as usize;
        outcomes.push(output.slice(length).to_vec());
    }
    outcomes
}

pub fn assert_outcomes(cases: &[Case], outcomes: &[Vec<u8>]) {
    assert_eq!(outcomes.len(), cases.len());
    for (case, found) in cases.iter().zip(outcomes) {
        assert_eq!(*found, outcome(&case.expected), "{}", case.name);
    }
}

fn planned(input: &[u8]) -> Plan<'_> {
    let limits = Limits { max_memory: Some(2 << 30), ..Limits::default() };
    plan(&PROGRAM, &KEY, input, limits, &mut |_, _| {}).unwrap()
}

/// The outcomes of a run that satisfies every constraint.
pub fn checked(input: &[u8]) -> Vec<Vec<u8>> {
    let plan = planned(input);
    for checkpoint in plan.checkpoints() {
        assert_eq!(check_constraints(&KEY, &checkpoint.trace(&PROGRAM, &KEY).unwrap()), []);
    }
    outcomes(&plan.statement().output)
}

/// The outcomes that a verified proof states.
pub fn proved(input: &[u8]) -> Vec<Vec<u8>> {
    let mut proof = Vec::new();
    Prover::new(Settings::default()).unwrap().prove(&planned(input), &mut proof, &|_| {}).unwrap();
    outcomes(&verify(&KEY, &proof).unwrap().output)
}

/// The cases of every operation that run in the guest.
pub static CASES: LazyLock<[Vec<Case>; 18]> =
    LazyLock::new(|| Operation::ALL.map(|operation| seeded(operation, 1)));

#[test]
fn the_guest_agrees_with_independent_crates() {
    for cases in &*CASES {
        let run = zk_vm::execute(&PROGRAM, &input_of(cases), 1 << 28, &mut |_, _| {}, &mut ());
        assert_outcomes(cases, &outcomes(&run.unwrap().output));
    }
}

#[test]
fn a_valid_and_an_invalid_case_of_each_operation_are_proved() {
    let firsts = CASES.iter().flat_map(|cases| {
        [cases.first(), cases.iter().find(|case| case.expected.is_err())].into_iter().flatten()
    });
    let cases: Vec<_> = firsts.cloned().collect();
    assert_outcomes(&cases, &proved(&input_of(&cases)));
}

#[test]
#[ignore = "long"]
fn every_seeded_case_satisfies_the_constraints() {
    let cases = CASES.concat();
    assert_outcomes(&cases, &checked(&input_of(&cases)));
}
