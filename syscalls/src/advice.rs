//! Answers that are slow to compute and quick to check.
//!
//! **Every answer is untrusted.** The prover may write any words at all, and the proof still holds.
//! A guest must check an answer, range included, and abort if it is wrong: to return "invalid"
//! instead would let a prover show that a valid input is invalid.
//!
//! Numbers are little-endian words. `out` gets the answer's low words, then zeros. A number over
//! its limit stops an honest prover, and panics on the host. No proof checks that limit.

use crate::precompile::question::Question;

/// Asks for the inverse of `a` modulo `modulus`, each of at most 12 words.
///
/// An honest prover gives zero if there is none. The answer is [untrusted](self).
#[inline(always)]
pub fn inverse(out: &mut [u32], a: &[u32], modulus: &[u32]) {
    ask(Question::Inverse, out, a, modulus);
}

/// Asks for `a` to the power `(modulus + 1) / 4`, modulo `modulus`, each of at most 12 words.
///
/// For a prime that is 3 modulo 4, its square is `a` or `-a`, and unless `a` is zero only one of
/// those is a square: so the guest can prove either that `a` has a root or that it has none. An
/// honest prover gives zero for an even modulus. The answer is [untrusted](self).
#[inline(always)]
pub fn root(out: &mut [u32], a: &[u32], modulus: &[u32]) {
    ask(Question::Root, out, a, modulus);
}

/// Asks for `dividend / divisor`, rounded down, each of at most 1024 words.
///
/// An honest prover gives zero if the divisor is zero. The answer is [untrusted](self).
#[inline(always)]
pub fn quotient(out: &mut [u32], dividend: &[u32], divisor: &[u32]) {
    ask(Question::Quotient, out, dividend, divisor);
}

#[cfg(target_os = "zkvm")]
#[inline(always)]
fn ask(question: Question, out: &mut [u32], a: &[u32], b: &[u32]) {
    use core::mem::MaybeUninit;

    use crate::precompile::{ADVICE_WORDS, Precompile, call};

    const ADVICE: u32 = Precompile::Advice.number();
    let (a_address, b_address) = (a.as_ptr().expose_provenance(), b.as_ptr().expose_provenance());
    let question = [question as usize, a_address, a.len(), b_address, b.len()];
    let mut question: *mut u32 = question.as_ptr().cast_mut().cast();
    let (groups, rest) = out.as_chunks_mut::<ADVICE_WORDS>();
    for group in groups {
        // SAFETY: the call writes `group`, and only reads the question and its numbers.
        unsafe { call::<ADVICE, 2>([group.as_mut_ptr(), question]) };
        question = core::ptr::null_mut();
    }
    if !rest.is_empty() {
        let mut group = MaybeUninit::<[u32; ADVICE_WORDS]>::uninit();
        // SAFETY: as above; the call initialises all of `group`.
        let group = unsafe {
            call::<ADVICE, 2>([group.as_mut_ptr().cast(), question]);
            group.assume_init_ref()
        };
        rest.copy_from_slice(&group[..rest.len()]);
    }
}

#[cfg(not(target_os = "zkvm"))]
fn ask(question: Question, out: &mut [u32], a: &[u32], b: &[u32]) {
    (crate::precompile::stand_in::current().answer)(question, out, a, b);
}
