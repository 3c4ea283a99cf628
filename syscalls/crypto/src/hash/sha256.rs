//! SHA-256, as FIPS 180-4 defines it.

use core::mem::MaybeUninit;

use zk_syscalls::precompile::{Precompile, call};

use super::blocks::{Blocks, bytes_mut, clear};
use crate::hint::BuiltIn;

#[rustfmt::skip]
const INITIAL_STATE: [u32; 8] = [
    0x6a09_e667, 0xbb67_ae85, 0x3c6e_f372, 0xa54f_f53a,
    0x510e_527f, 0x9b05_688c, 0x1f83_d9ab, 0x5be0_cd19,
];

/// The SHA-256 hash of `message`. It is cheapest if the message is aligned to four bytes.
pub fn sha256(message: &[u8]) -> [u8; 32] {
    BuiltIn::Sha256.announce([message]);
    let (mut state, mut blocks, mut hash) = (INITIAL_STATE, Blocks::new(), [0; 32]);
    blocks.append(message, |block| compress(&mut state, block));
    finish(&mut state, &mut blocks, message.len() as u64, &mut hash);
    hash
}

/// SHA-256 as a [`Digest`](digest::Digest), in place of `sha2::Sha256`.
#[derive(Clone)]
pub struct Sha256 {
    state: [u32; 8],
    blocks: Blocks<16>,
    length: u64,
}

impl Default for Sha256 {
    #[inline(always)]
    fn default() -> Self {
        Self { state: INITIAL_STATE, blocks: Blocks::new(), length: 0 }
    }
}

impl Sha256 {
    #[inline(always)]
    fn absorb(&mut self, data: &[u8]) {
        self.length += data.len() as u64;
        self.blocks.append(data, |block| compress(&mut self.state, block));
    }

    fn finish(&mut self, hash: &mut [u8; 32]) {
        finish(&mut self.state, &mut self.blocks, self.length, hash);
    }
}

super::implement_digest!(Sha256, output: U32, block: U64);

#[inline(always)]
fn compress(state: &mut [u32; 8], block: &[u32; 16]) {
    let operands = [state.as_mut_ptr(), block.as_ptr().cast_mut()];
    // SAFETY: the operands have 8 and 16 words. The block is only read.
    unsafe { call::<{ Precompile::Sha256Compress.number() }, 2>(operands) }
}

/// Pads a message of `length` bytes.
#[inline(always)]
fn finish(state: &mut [u32; 8], blocks: &mut Blocks<16>, length: u64, hash: &mut [u8; 32]) {
    let mut extra = MaybeUninit::uninit();
    let (mut block, filled) = blocks.last();
    bytes_mut(block)[filled % 64] = 0x80;
    if filled >= 56 {
        compress(state, block);
        block = clear(&mut extra);
    }
    if length < 1 << 13 {
        // The other six bytes of the count of bits are zeros already.
        bytes_mut(block)[62..].copy_from_slice(&(8 * length as u16).to_be_bytes());
    } else {
        bytes_mut(block)[56..].copy_from_slice(&length.wrapping_mul(8).to_be_bytes());
    }
    compress(state, block);
    for (bytes, word) in hash.as_chunks_mut::<4>().0.iter_mut().zip(state) {
        for (byte, shift) in bytes.iter_mut().zip([24, 16, 8, 0]) {
            *byte = (*word >> shift) as u8;
        }
    }
}
