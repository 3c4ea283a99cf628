//! Hashes on precompiles.
//!
//! A compression costs as much to prove as a few hundred instructions, so these spend few: aligned
//! blocks go straight to the call, and padding is done by words.

mod blake2b;
mod blocks;
mod keccak;
mod sha256;
#[cfg(test)]
mod tests;

pub use blake2b::{Blake2b256, Blake2b512, blake2b_compress};
pub(crate) use keccak::keccak256_within;
pub use keccak::{Keccak256, keccak256};
pub use sha256::{Sha256, sha256};

/// Implements `Digest` for a type with `Default`, `absorb(&mut self, &[u8])` and
/// `finish(&mut self, &mut [u8; N])`.
macro_rules! implement_digest {
    ($name:ident, output: $output:ident, block: $block:ident) => {
        impl digest::HashMarker for $name {}

        impl digest::OutputSizeUser for $name {
            type OutputSize = digest::consts::$output;
        }

        impl digest::common::BlockSizeUser for $name {
            type BlockSize = digest::consts::$block;
        }

        impl digest::Update for $name {
            fn update(&mut self, data: &[u8]) {
                self.absorb(data);
            }
        }

        impl digest::FixedOutput for $name {
            #[inline(always)]
            fn finalize_into(mut self, out: &mut digest::Output<Self>) {
                self.finish(&mut out.0);
            }
        }

        impl digest::Reset for $name {
            #[inline]
            fn reset(&mut self) {
                *self = Self::default();
            }
        }

        impl digest::FixedOutputReset for $name {
            #[inline]
            fn finalize_into_reset(&mut self, out: &mut digest::Output<Self>) {
                self.finish(&mut out.0);
                *self = Self::default();
            }
        }

        impl core::fmt::Debug for $name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}
use implement_digest;
