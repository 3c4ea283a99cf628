//! BLAKE2b without a key, as RFC 7693 defines it, and its compression function.

use core::array::from_fn;

use zk_syscalls::precompile::blake2b::{IV, SIGMA};
use zk_syscalls::precompile::{Precompile, call};
use zk_syscalls::{syscall_blake2b_compress, syscall_blake2b_round};

use super::blocks::{Blocks, bytes_mut};
use crate::hint::{BuiltIn, bytes_of, word};

/// BLAKE2b's compression function with any number of rounds, as EIP-152 defines it.
///
/// `offset` is the count of bytes so far, low half first. Twelve rounds take one call of a
/// precompile, and any other number a call for each round.
#[inline]
pub fn blake2b_compress(
    rounds: u32,
    state: &mut [u64; 8],
    message: &[u64; 16],
    offset: &[u64; 2],
    final_block: bool,
) {
    let (count, flag) = (word(rounds as usize), word(final_block.into()));
    BuiltIn::Blake2bCompress.announce([
        &count,
        bytes_of(state),
        bytes_of(message),
        bytes_of(offset),
        &flag,
    ]);
    let position = [offset[0], offset[1], if final_block { u64::MAX } else { 0 }, 0];
    match rounds {
        12 => syscall_blake2b_compress(state, message, &position),
        _ => compress_by_rounds(rounds as usize, state, message, &position),
    }
}

fn compress_by_rounds(
    rounds: usize,
    state: &mut [u64; 8],
    message: &[u64; 16],
    position: &[u64; 4],
) {
    let mut work = from_fn(|i| match i {
        ..8 => state[i],
        8..12 => IV[i - 8],
        _ => IV[i - 8] ^ position[i - 12],
    });
    // The message is put in each order at most once, however many rounds there are.
    let orders = SIGMA.iter().take(rounds);
    let messages: alloc::vec::Vec<_> =
        orders.map(|order| from_fn(|i| message[usize::from(order[i] % 16)])).collect();
    for message in messages.iter().cycle().take(rounds) {
        syscall_blake2b_round(&mut work, message);
    }
    for (i, lane) in state.iter_mut().enumerate() {
        *lane ^= work[i] ^ work[i + 8];
    }
}

/// The chaining value, and what the next compression is told of its block.
#[derive(Clone)]
struct State {
    words: [u32; 16],
    /// The count of bytes in words 0 to 3, and the final block's flag in words 4 and 5.
    position: [u32; 8],
}

impl State {
    const fn new(hash_bytes: u32) -> Self {
        let (mut words, mut i) = ([0; 16], 0);
        while i < 16 {
            words[i] = (IV[i / 2] >> (32 * (i % 2))) as u32;
            i += 1;
        }
        // The parameters: a fanout and a depth of one, no key, and the hash's length.
        words[0] ^= 0x0101_0000 | hash_bytes;
        Self { words, position: [0; 8] }
    }

    #[inline(always)]
    fn compress(&mut self, block: &[u32; 32], bytes: u32) {
        let carry;
        (self.position[0], carry) = self.position[0].overflowing_add(bytes);
        if carry {
            core::hint::cold_path();
            // No message reaches 2^64 bytes.
            self.position[1] += 1;
        }
        let operands =
            [self.words.as_mut_ptr(), block.as_ptr().cast_mut(), self.position.as_mut_ptr()];
        // SAFETY: the operands have 16, 32 and 8 words. The block is only read.
        unsafe { call::<{ Precompile::Blake2bCompress.number() }, 3>(operands) }
    }
}

macro_rules! hasher {
    ($name:ident, $bytes:literal, $size:ident) => {
        #[doc = concat!("BLAKE2b with a hash of ", $bytes, " bytes, as a [`Digest`](digest::Digest),")]
        #[doc = concat!("in place of `blake2::", stringify!($name), "`.")]
        #[derive(Clone)]
        pub struct $name {
            state: State,
            blocks: Blocks<32, true>,
        }

        impl Default for $name {
            #[inline(always)]
            fn default() -> Self {
                Self { state: const { State::new($bytes) }, blocks: Blocks::new() }
            }
        }

        impl $name {
            #[inline(always)]
            fn absorb(&mut self, data: &[u8]) {
                self.blocks.append(data, |block| self.state.compress(block, 128));
            }

            fn finish(&mut self, hash: &mut [u8; $bytes]) {
                let (block, filled) = self.blocks.last();
                self.state.position[4..6].fill(u32::MAX);
                self.state.compress(block, filled as u32);
                hash.copy_from_slice(&bytes_mut(&mut self.state.words)[..$bytes]);
            }
        }

        super::implement_digest!($name, output: $size, block: U128);
    };
}

hasher!(Blake2b256, 32, U32);
hasher!(Blake2b512, 64, U64);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_count_of_bytes_carries() {
        let mut state = State::new(64);
        state.position[0] = u32::MAX - 127;
        state.compress(&[0; 32], 128);
        assert_eq!(state.position, [0, 1, 0, 0, 0, 0, 0, 0]);
    }

    #[test]
    fn twelve_rounds_agree_by_either_precompile() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut lane = |_| rng.u64(..);
        let (mut state, message, position) =
            (from_fn(&mut lane), from_fn(&mut lane), from_fn(lane));
        let mut expected = state;
        syscall_blake2b_compress(&mut expected, &message, &position);
        compress_by_rounds(12, &mut state, &message, &position);
        assert_eq!(state, expected);
    }
}
