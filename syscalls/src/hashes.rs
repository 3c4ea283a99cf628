//! The permutations and compression functions of hashes.

use core::ptr::{from_mut, from_ref};

use crate::precompile::{Precompile, call};

/// Applies Keccak-f\[1600\]. The lane at column `x` and row `y` is `state[x + 5 * y]`.
#[inline(always)]
pub fn syscall_keccak_permute(state: &mut [u64; 25]) {
    // SAFETY: the operand has 50 words.
    unsafe { call::<{ Precompile::KeccakPermute.number() }, 1>([from_mut(state).cast()]) }
}

/// Fills words 16 to 63 of SHA-256's message schedule from the first 16.
#[inline(always)]
pub fn syscall_sha256_extend(schedule: &mut [u32; 64]) {
    // SAFETY: the operand has 64 words.
    unsafe { call::<{ Precompile::Sha256Extend.number() }, 1>([from_mut(schedule).cast()]) }
}

/// Applies SHA-256's compression function. A block that is not aligned to four bytes is copied.
#[inline(always)]
pub fn syscall_sha256_compress(state: &mut [u32; 8], block: &[u8; 64]) {
    let copy: [u32; 16];
    let mut block = from_ref(block).cast::<[u32; 16]>();
    if !block.is_aligned() {
        // SAFETY: these are the 64 bytes of the block.
        copy = unsafe { block.read_unaligned() };
        block = &copy;
    }
    let operands = [from_mut(state).cast(), block.cast_mut().cast()];
    // SAFETY: the operands are aligned and have 8 and 16 words. The block is only read.
    unsafe { call::<{ Precompile::Sha256Compress.number() }, 2>(operands) }
}

/// Applies one round of BLAKE2b to the work vector. The caller permutes the message for the round.
#[inline(always)]
pub fn syscall_blake2b_round(work: &mut [u64; 16], message: &[u64; 16]) {
    let operands = [from_mut(work).cast(), from_ref(message).cast_mut().cast()];
    // SAFETY: each operand has 32 words. The message is only read.
    unsafe { call::<{ Precompile::Blake2bRound.number() }, 2>(operands) }
}

/// Applies BLAKE2b's compression function, with its twelve rounds.
///
/// `position` holds the low and high halves of the count of bytes so far, then the flags of the
/// final block and of the last node. A flag that is set is `u64::MAX`.
#[inline(always)]
pub fn syscall_blake2b_compress(state: &mut [u64; 8], block: &[u64; 16], position: &[u64; 4]) {
    let (block, position) = (from_ref(block).cast_mut(), from_ref(position).cast_mut());
    let operands = [from_mut(state).cast(), block.cast(), position.cast()];
    // SAFETY: the operands have 16, 32 and 8 words. Only the state is written.
    unsafe { call::<{ Precompile::Blake2bCompress.number() }, 3>(operands) }
}
