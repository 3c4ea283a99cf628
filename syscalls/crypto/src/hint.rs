//! The payloads of hints that are more than a routine's arguments end to end.

use alloc::vec::Vec;
use core::mem::offset_of;
use core::slice;

pub(crate) use zk_syscalls::hint::BuiltIn;

/// Announces a count, and that many pairs.
#[inline(always)]
pub(crate) fn announce_pairs<const A: usize, const B: usize>(
    kind: BuiltIn,
    pairs: &[([u8; A], [u8; B])],
) {
    let count = word(pairs.len());
    // The language leaves a tuple's layout open.
    if offset_of!(([u8; A], [u8; B]), 0) == 0 && size_of::<([u8; A], [u8; B])>() == A + B {
        // SAFETY: a pair has no padding, as its size is that of its bytes.
        let bytes = unsafe { slice::from_raw_parts(pairs.as_ptr().cast(), size_of_val(pairs)) };
        kind.announce([&count, bytes]);
    } else {
        let bytes: Vec<u8> = pairs.iter().flat_map(|(a, b)| a.iter().chain(b)).copied().collect();
        kind.announce([&count, &bytes]);
    }
}

/// A count, a length or a flag.
#[inline(always)]
pub(crate) fn word(number: usize) -> [u8; 8] {
    (number as u64).to_le_bytes()
}

/// The little-endian bytes of `words`.
#[inline(always)]
pub(crate) fn bytes_of(words: &[u64]) -> &[u8] {
    // SAFETY: these are the words' own bytes.
    unsafe { slice::from_raw_parts(words.as_ptr().cast(), size_of_val(words)) }
}
