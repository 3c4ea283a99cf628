//! An honest prover's advice.

use crypto_bigint::Uint;
use crypto_bigint::modular::{FixedMontyForm, FixedMontyParams};

use super::integer::{limbs, load, store};
use crate::precompile::question::{MAX_DIVIDEND_WORDS, MAX_MODULUS_WORDS, Question};

/// Fills `out` with the low words of the answer, then zeros. No answer is longer than both numbers.
///
/// # Panics
///
/// If a number is longer than [`Question::max_words`].
pub fn answer(question: Question, out: &mut [u32], a: &[u32], b: &[u32]) {
    let (words, limit) = (a.len().max(b.len()), question.max_words());
    assert!(words <= limit, "{question} takes numbers of at most {limit} words, not {words}");
    // The time grows with the width that the numbers are held in.
    let answer = match (question, words) {
        (Question::Inverse, ..=8) => inverse::<{ limbs(8) }>,
        (Question::Inverse, _) => inverse::<{ limbs(MAX_MODULUS_WORDS) }>,
        (Question::Root, ..=8) => root::<{ limbs(8) }>,
        (Question::Root, _) => root::<{ limbs(MAX_MODULUS_WORDS) }>,
        (Question::Quotient, ..=48) => quotient::<{ limbs(48) }>,
        (Question::Quotient, ..=144) => quotient::<{ limbs(144) }>,
        (Question::Quotient, ..=288) => quotient::<{ limbs(288) }>,
        (Question::Quotient, ..=528) => quotient::<{ limbs(528) }>,
        (Question::Quotient, _) => quotient::<{ limbs(MAX_DIVIDEND_WORDS) }>,
    };
    answer(out, a, b);
}

fn inverse<const LIMBS: usize>(out: &mut [u32], a: &[u32], modulus: &[u32]) {
    let modulus = load::<LIMBS>(modulus);
    let inverse = modulus.to_nz().into_option().and_then(|nonzero| {
        let a = load::<LIMBS>(a).rem_vartime(&nonzero);
        let inverse = match modulus.to_odd().into_option() {
            Some(odd) => a.invert_odd_mod_vartime(&odd),
            None => a.invert_mod(&nonzero),
        };
        Some(inverse.into_option()?.rem_vartime(&nonzero))
    });
    store(out, &inverse.unwrap_or(Uint::ZERO));
}

fn root<const LIMBS: usize>(out: &mut [u32], a: &[u32], modulus: &[u32]) {
    let root = load::<LIMBS>(modulus).to_odd().into_option().map(|modulus| {
        power_for_root(&FixedMontyForm::new(&load(a), &FixedMontyParams::new_vartime(modulus)))
    });
    store(out, &root.map_or(Uint::ZERO, |root| root.retrieve()));
}

/// `a` to the power `(p + 1) / 4`, rounded down.
pub(super) fn power_for_root<const LIMBS: usize>(
    a: &FixedMontyForm<LIMBS>,
) -> FixedMontyForm<LIMBS> {
    // `p` is odd, so halving first is exact, and cannot overflow.
    let half = a.params().modulus().shr_vartime(1).wrapping_add(&Uint::ONE);
    a.pow_vartime(&half.shr_vartime(1))
}

fn quotient<const LIMBS: usize>(out: &mut [u32], dividend: &[u32], divisor: &[u32]) {
    let divisor = load::<LIMBS>(divisor).to_nz().into_option();
    let quotient = divisor.map(|divisor| load::<LIMBS>(dividend).wrapping_div_vartime(&divisor));
    store(out, &quotient.unwrap_or(Uint::ZERO));
}
