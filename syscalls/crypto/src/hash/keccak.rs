//! Keccak-256, with the original padding that Ethereum uses.

use core::mem::MaybeUninit;

use zk_syscalls::precompile::{Precompile, call};

use super::blocks::{Blocks, bytes_mut, clear};
use crate::hint::BuiltIn;

/// The Keccak-256 hash of `message`, which is not its SHA3-256 hash. It is cheapest if the message
/// is aligned to four bytes.
pub fn keccak256(message: &[u8]) -> [u8; 32] {
    BuiltIn::Keccak256.announce([message]);
    keccak256_within(message)
}

/// The same within another routine, whose hint covers it.
#[inline(always)]
pub(crate) fn keccak256_within(message: &[u8]) -> [u8; 32] {
    let (mut state, mut blocks, mut hash) = (MaybeUninit::uninit(), Blocks::new(), [0; 32]);
    let state = clear(&mut state);
    blocks.append(message, |block| absorb(state, block));
    finish(state, &mut blocks, &mut hash);
    hash
}

/// Keccak-256 as a [`Digest`](digest::Digest), in place of `sha3::Keccak256`.
#[derive(Clone)]
pub struct Keccak256 {
    state: [u32; 50],
    blocks: Blocks<34>,
}

impl Default for Keccak256 {
    #[inline(always)]
    fn default() -> Self {
        Self { state: [0; 50], blocks: Blocks::new() }
    }
}

impl Keccak256 {
    #[inline(always)]
    fn absorb(&mut self, data: &[u8]) {
        self.blocks.append(data, |block| absorb(&mut self.state, block));
    }

    fn finish(&mut self, hash: &mut [u8; 32]) {
        finish(&mut self.state, &mut self.blocks, hash);
    }
}

super::implement_digest!(Keccak256, output: U32, block: U136);

#[inline(always)]
fn absorb(state: &mut [u32; 50], block: &[u32; 34]) {
    let operands = [state.as_mut_ptr(), block.as_ptr().cast_mut()];
    // SAFETY: the operands have 50 and 34 words. The block is only read.
    unsafe { call::<{ Precompile::KeccakAbsorb.number() }, 2>(operands) }
}

#[inline(always)]
fn finish(state: &mut [u32; 50], blocks: &mut Blocks<34>, hash: &mut [u8; 32]) {
    let (block, filled) = blocks.last();
    bytes_mut(block)[filled] = 1;
    bytes_mut(block)[135] |= 0x80;
    absorb(state, block);
    hash.copy_from_slice(&bytes_mut(state)[..32]);
}
