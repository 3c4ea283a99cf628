//! A prover that gives wrong advice gets no proof, or one of the same outcome.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use zk_syscalls::precompile::{ADVICE_WORDS, Precompile};
use zk_vm::{ExecutionError, Machine, MemoryAccess, Step, Tracer};

use crate::cases::Case;
use crate::cases::points::modulus;
use crate::machine::{CASES, PROGRAM, assert_outcomes, input_of, outcomes};
use crate::operations::Operation::{self, *};

/// The advice that a run took.
#[derive(Default)]
struct Taken(Vec<u32>);

impl Tracer for Taken {
    fn step(&mut self, _: Step) {}

    fn precompile(&mut self, precompile: Precompile, accesses: &[MemoryAccess]) {
        if precompile == Precompile::Advice {
            self.0.extend(accesses.iter().map(|access| access.after));
        }
    }
}

/// Runs a case, on honest advice unless some is given. Returns the advice that it took, and whether
/// it aborted over that. If it did not, the outcome must be the expected one.
fn run(case: &Case, advice: Option<Vec<u32>>) -> (Vec<u32>, bool) {
    let cases = std::slice::from_ref(case);
    let (input, mut taken) = (input_of(cases), Taken::default());
    let mut machine = Machine::new(&PROGRAM, &input).unwrap();
    if let Some(words) = advice {
        machine.replay_advice(words);
    }
    let _ = machine.run(1 << 28, &mut |_, _| {}, &mut taken);
    match machine.finish() {
        Ok(execution) => assert_outcomes(cases, &outcomes(&execution.output)),
        Err(ExecutionError::Aborted { message, .. }) if message.contains("advice") => {
            return (taken.0, true);
        }
        Err(error) => panic!("{}: {error}", case.name),
    }
    (taken.0, false)
}

/// `advice` with `number` in the `words` from `start`, if it fits.
fn replaced(advice: &[u32], start: usize, words: usize, number: &BigUint) -> Option<Vec<u32>> {
    let mut digits = Some(number.to_u32_digits()).filter(|digits| digits.len() <= words)?;
    digits.resize(words, 0);
    Some([&advice[..start], &digits, &advice[start + words..]].concat())
}

/// Changes each answer in each case of an operation. `moduli` are those of its answers, in order;
/// the last is also that of all further ones. `expected` are the kinds of lie that this must meet.
fn lie_about(operation: Operation, moduli: &[BigUint], expected: &[&str]) {
    let words = moduli[0].to_u32_digits().len();
    let stride = words.next_multiple_of(ADVICE_WORDS);
    let mut told = BTreeSet::new();
    for case in &CASES[operation as usize] {
        let (honest, aborted) = run(case, None);
        assert!(!aborted, "{}", case.name);
        for (index, start) in (0..honest.len()).step_by(stride).enumerate() {
            let modulus = &moduli[index.min(moduli.len() - 1)];
            let answer = BigUint::from_slice(&honest[start..][..words]);
            // Zero is how an honest prover says that there is no inverse. To deny a root, or to
            // claim one, takes a number with the opposite square, and any number fails as these do.
            let lies = [
                ("zero", BigUint::ZERO),
                ("another value", (&answer + 1u32) % modulus),
                ("another high word", &answer ^ (BigUint::from(1u32) << (32 * words - 8))),
                ("the modulus", modulus.clone()),
                ("plus the modulus", &answer + modulus),
                ("the negative", (modulus - &answer) % modulus),
            ];
            for (kind, lie) in lies.into_iter().filter(|lie| lie.1 != answer) {
                let Some(advice) = replaced(&honest, start, words, &lie) else { continue };
                let (taken, aborted) = run(case, Some(advice));
                // A later abort would be no credit: a liar can answer the later questions anew.
                let is_caught = aborted && taken.len() == start + stride;
                let is_other_root = !aborted && kind == "the negative";
                assert!(is_caught || is_other_root, "{}, answer {index}: {kind}", case.name);
                told.insert(if is_other_root { "the other root" } else { kind });
            }
        }
    }
    for kind in ["zero", "plus the modulus"].iter().chain(expected) {
        assert!(told.contains(kind), "{operation:?} never met {kind}");
    }
}

/// A negative is caught only as an inverse.
const INVERSES: &str = "the negative";
const ROOTS: &str = "the other root";

#[test]
fn in_signatures() {
    let (p, n) = (modulus::<ark_secp256k1::Fq>(), modulus::<ark_secp256k1::Fr>());
    lie_about(Secp256k1Recover, &[p, n.clone()], &[ROOTS, INVERSES]);
    lie_about(Secp256k1Verify, &[n], &[INVERSES]);
    lie_about(P256Verify, &[modulus::<ark_secp256r1::Fr>()], &[INVERSES]);
}

#[test]
fn in_maps() {
    lie_about(BlsMapG1, &[modulus::<ark_bls12_381::Fq>()], &[ROOTS, INVERSES]);
    lie_about(BlsMapG2, &[modulus::<ark_bls12_381::Fq>()], &[ROOTS, INVERSES]);
}

#[test]
fn in_kzg_proofs() {
    lie_about(Kzg, &[modulus::<ark_bls12_381::Fq>()], &[ROOTS]);
}

/// A quotient that is one too small would leave the modulus in the remainder.
#[test]
fn in_modexp() {
    let mut caught = 0;
    for case in &CASES[Modexp as usize] {
        let (honest, _) = run(case, None);
        for start in (0..honest.len()).step_by(ADVICE_WORDS) {
            let word = honest[start];
            for lie in [word.wrapping_sub(1), word.wrapping_add(1), !word] {
                let advice = [&honest[..start], &[lie], &honest[start + 1..]].concat();
                caught += usize::from(run(case, Some(advice)).1);
            }
        }
    }
    assert!(caught > 0);
}

#[test]
fn no_other_operation_takes_advice() {
    let takes_advice = |operation: &Operation| {
        CASES[*operation as usize].iter().any(|case| !run(case, None).0.is_empty())
    };
    let takers: Vec<_> = Operation::ALL.into_iter().filter(takes_advice).collect();
    assert_eq!(
        takers,
        [Modexp, Secp256k1Recover, Secp256k1Verify, P256Verify, BlsMapG1, BlsMapG2, Kzg]
    );
}
