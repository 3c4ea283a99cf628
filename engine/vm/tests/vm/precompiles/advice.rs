use fastrand::Rng;
use num_bigint::BigUint;
use zk_syscalls::precompile::Curve;
use zk_syscalls::precompile::Precompile::Advice;
use zk_syscalls::precompile::question::Question;
use zk_testkit::Asm;
use zk_vm::PrecompileFault;

use super::{Outcome, edgy_words, number, to_words};

const OUT: u32 = Asm::DATA_ADDRESS;

/// The whole answer, and a group of words beyond it.
fn ask(question: Question, a: &[u32], b: &[u32]) -> BigUint {
    let groups = a.len().max(b.len()).div_ceil(8) + 1;
    let mut asm = Asm::new();
    asm.data_words(&vec![0xdead; 8 * groups]);
    let [a, b] = [a, b].map(|words| [asm.data_words(words), words.len() as u32]);
    let mut question = asm.data_words(&[question as u32, a[0], a[1], b[0], b[1]]);
    for out in (OUT..).step_by(32).take(groups) {
        asm.precompile(Advice, &[out, std::mem::take(&mut question)]);
    }
    let outcome = Outcome::of(&mut asm, 8 * groups, None);
    assert_eq!(outcome.fault, None);
    assert!(outcome.trace.calls.iter().map(|call| call.2.len()).eq(vec![8; groups]));
    number(&outcome.data)
}

#[test]
fn inverses_and_roots_agree_with_num_bigint() {
    let mut rng = Rng::with_seed(1);
    let primes = Curve::ALL.map(|curve| curve.parameters().modulus.to_vec());
    for round in 0..200 {
        let [a, mut modulus] =
            [rng.usize(..=12), rng.usize(..=12)].map(|n| edgy_words(&mut rng, n));
        if round % 4 == 0 {
            modulus.clone_from(&primes[rng.usize(..4)]);
        }
        let (x, p) = (number(&a), number(&modulus));
        let inverse = (p != BigUint::ZERO).then(|| x.modinv(&p)).flatten();
        assert_eq!(ask(Question::Inverse, &a, &modulus), inverse.unwrap_or_default(), "{x} {p}");
        let root = p.bit(0).then(|| x.modpow(&((&p + 1_u32) / 4_u32), &p));
        assert_eq!(ask(Question::Root, &a, &modulus), root.unwrap_or_default(), "{x} {p}");
    }
}

#[test]
fn quotients_agree_with_num_bigint_at_every_size() {
    let mut rng = Rng::with_seed(2);
    for length in [0, 1, 8, 17, 48, 49, 144, 145, 288, 289, 528, 529, 1024] {
        for divisor in [0, 1, length / 2, length, rng.usize(..=1024)] {
            let [a, b] = [length, divisor].map(|count| edgy_words(&mut rng, count));
            let expected = (number(&b) != BigUint::ZERO).then(|| number(&a) / number(&b));
            assert_eq!(ask(Question::Quotient, &a, &b), expected.unwrap_or_default());
        }
    }
}

#[test]
fn a_new_question_drops_the_rest_of_the_last_answer() {
    let mut asm = Asm::new();
    asm.data_words(&[9; 32]);
    let (long, one) = (asm.data_words(&[5; 16]), asm.data_words(&[1]));
    let [first, second] = [16, 1].map(|words| asm.data_words(&[3, long, words, one, 1]));
    for (out, question) in (OUT..).step_by(32).zip([0, first, second, 0]) {
        asm.precompile(Advice, &[out, question]);
    }
    let expected = [vec![0; 8], vec![5; 8], to_words(&5_u8.into(), 16)].concat();
    assert_eq!(Outcome::of(&mut asm, 32, None).data, expected);
}

#[test]
fn a_malformed_question_traps() {
    let refusal = |words: [u32; 5], shift: u32| {
        let mut asm = Asm::new();
        asm.data_words(&[9; 8]);
        let question = asm.data_words(&words).wrapping_add(shift);
        let outcome = Outcome::of(asm.precompile(Advice, &[OUT, question]), 8, None);
        assert_eq!(outcome.data, [9; 8]);
        assert!(outcome.message.contains("precompile `advice`"), "{}", outcome.message);
        outcome.fault.unwrap()
    };
    for number in [0, 4, u32::MAX] {
        assert_eq!(
            refusal([number, OUT, 1, OUT, 1], 0),
            PrecompileFault::UnknownQuestion { number }
        );
    }
    for (question, limit) in
        [(Question::Inverse, 12), (Question::Root, 12), (Question::Quotient, 1024)]
    {
        for (a, b) in [(limit + 1, 1), (1, limit + 1), (u32::MAX, 1)] {
            let fault = PrecompileFault::QuestionTooLong { question, words: a.max(b) as usize };
            assert_eq!(refusal([question as u32, OUT, a, OUT, b], 0), fault);
        }
    }
    for (a, b, shift, address) in [
        (OUT + 1, OUT, 0, OUT + 1),
        (OUT, 4, 0, 4),
        (OUT, OUT + 60, 0, OUT + 64),
        (OUT, OUT, 2, OUT + 34),
        (OUT, OUT, 16, OUT + 64),
    ] {
        assert_eq!(
            refusal([1, a, 2, b, 2], shift),
            PrecompileFault::UnreadableQuestion { address }
        );
    }
}

#[test]
fn replayed_advice_ignores_the_questions_and_ends_in_zeros() {
    let mut asm = Asm::new();
    asm.data_words(&[9; 24]);
    asm.precompile(Advice, &[OUT, 1]).precompile(Advice, &[OUT + 32, 4]);
    asm.precompile(Advice, &[OUT + 64, 0]);
    let outcome = Outcome::of(&mut asm, 24, Some((1..=11).collect()));
    assert_eq!(outcome.data, [(1..=11).collect(), vec![0; 13]].concat());
}
