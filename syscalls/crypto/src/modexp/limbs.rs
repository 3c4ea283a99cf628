//! Numbers as limbs of 256 bits, least significant first.

use alloc::vec;
use alloc::vec::Vec;

use zk_syscalls::precompile::{Precompile, call};

pub(super) type Limb = [u32; 8];

pub(super) const ONE: Limb = [1, 0, 0, 0, 0, 0, 0, 0];

pub(super) fn from_big_endian(bytes: &[u8]) -> Vec<Limb> {
    let mut limbs = vec![Limb::default(); bytes.len().div_ceil(32)];
    let (top, whole) = bytes.as_rchunks();
    let words = limbs.as_flattened_mut();
    for (word, bytes) in words.iter_mut().zip(whole.iter().rev()) {
        *word = u32::from_be_bytes(*bytes);
    }
    for &byte in top {
        words[whole.len()] = words[whole.len()] << 8 | u32::from(byte);
    }
    limbs
}

/// Writes a number that fits to the end of `bytes`, which are zeros.
pub(super) fn to_big_endian(limbs: &[Limb], bytes: &mut [u8]) {
    let (top, whole) = bytes.as_rchunks_mut();
    let words = limbs.as_flattened();
    for (bytes, word) in whole.iter_mut().rev().zip(words) {
        *bytes = word.to_be_bytes();
    }
    if let Some(word) = words.get(whole.len()) {
        top.copy_from_slice(&word.to_be_bytes()[4 - top.len()..]);
    }
}

/// Compares numbers of the same length.
pub(super) fn is_below(a: &[Limb], b: &[Limb]) -> bool {
    a.as_flattened().iter().rev().lt(b.as_flattened().iter().rev())
}

/// Compares by words, where `==` would compare bytes.
#[inline(always)]
pub(super) fn are_equal(a: &Limb, b: &Limb) -> bool {
    (0..8).all(|i| a[i] == b[i])
}

/// Sets `low` and `high` to the halves of `a * b + low + high`.
#[inline(always)]
pub(super) fn mul_add(low: &mut Limb, high: &mut Limb, a: &Limb, b: &Limb) {
    let (a, b) = (a.as_ptr().cast_mut(), b.as_ptr().cast_mut());
    let operands = [low.as_mut_ptr(), high.as_mut_ptr(), a, b];
    // SAFETY: each operand is a limb. `a` and `b` are only read.
    unsafe { call::<{ Precompile::WideMulAdd.number() }, 4>(operands) }
}

/// Adds `a * b` to `sum`, which is as long as `b`, and sets `carry` to the limb above it.
#[inline(always)]
pub(super) fn add_row(sum: &mut [Limb], carry: &mut Limb, a: &Limb, b: &[Limb]) {
    *carry = Limb::default();
    for (sum, b) in sum.iter_mut().zip(b) {
        mul_add(sum, carry, a, b);
    }
}
