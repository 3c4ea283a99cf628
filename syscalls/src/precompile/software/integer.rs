//! Integers as words, and the precompiles on plain integers.

use crypto_bigint::{Limb, U256, U512, Uint, Word};

use super::Undefined;

const WORDS_PER_LIMB: usize = Limb::BYTES / 4;

/// The limbs that hold this many words.
pub(super) const fn limbs(words: usize) -> usize {
    words.div_ceil(WORDS_PER_LIMB)
}

/// The number with these words, which must fit.
#[inline(always)]
pub(super) const fn load<const LIMBS: usize>(words: &[u32]) -> Uint<LIMBS> {
    let (mut limbs, mut i) = ([0; LIMBS], 0);
    while i < words.len() {
        limbs[i / WORDS_PER_LIMB] |= (words[i] as Word) << (32 * (i % WORDS_PER_LIMB));
        i += 1;
    }
    Uint::from_words(limbs)
}

/// Fills `words` with the low words of `number`, then zeros.
#[inline(always)]
pub(super) fn store<const LIMBS: usize>(words: &mut [u32], number: &Uint<LIMBS>) {
    for (i, word) in words.iter_mut().enumerate() {
        let limb = number.as_words().get(i / WORDS_PER_LIMB).unwrap_or(&0);
        *word = (limb >> (32 * (i % WORDS_PER_LIMB))) as u32;
    }
}

fn product(a: &[u32], b: &[u32]) -> U512 {
    let (a, b): (U256, U256) = (load(a), load(b));
    a.concatenating_mul(&b)
}

fn divide_product(a: &[u32], b: &[u32], modulus: &[u32]) -> Option<(U512, U256)> {
    let modulus: U256 = load(modulus);
    Some(product(a, b).div_rem_vartime(&modulus.to_nz().into_option()?))
}

/// `a * b / modulus` for numbers of eight words, rounded down. Zero if the modulus is.
pub fn mulmod_quotient(a: &[u32], b: &[u32], modulus: &[u32]) -> [u32; 16] {
    let mut words = [0; 16];
    if let Some((quotient, _)) = divide_product(a, b, modulus) {
        store(&mut words, &quotient);
    }
    words
}

pub(super) fn mulmod(words: &mut [u32]) -> Result<(), Undefined> {
    let divided = divide_product(&words[8..16], &words[16..24], &words[24..32]);
    store(&mut words[..8], &divided.ok_or(Undefined::ZeroModulus)?.1);
    Ok(())
}

pub(super) fn wide_mul_add(words: &mut [u32]) {
    // The sum is at most (2^256 - 1)^2 + 2 (2^256 - 1) = 2^512 - 1.
    let sum = product(&words[16..24], &words[24..32])
        .wrapping_add(&load(&words[..8]))
        .wrapping_add(&load(&words[8..16]));
    store(&mut words[..16], &sum);
}
