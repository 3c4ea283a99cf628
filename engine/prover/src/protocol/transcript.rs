//! The prover's end of the conversation: what it sends is the proof.

use std::array::from_fn;
use std::convert::Infallible;

use p3_blake3::Blake3;
use p3_field::PrimeField32;
use p3_symmetric::CryptographicHasher;
use rayon::prelude::*;
use zk_circuit::Ext;
use zk_verifier::protocol::transcript::{Digest, Transcript, grinding_message, has_zero_bits};

use crate::kernels::ext_vector::coordinates;

/// Nonces hashed together.
const BATCH: u32 = 256;
/// Batches that one thread tries before the threads compare their results.
const BATCHES: u32 = 16;

/// A proof, or a chip's part of one, being written.
#[derive(Clone, Debug)]
pub struct Channel {
    bytes: Vec<u8>,
    /// All that has been sent.
    pub transcript: Transcript,
}

impl Channel {
    /// Starts a proof with `header`.
    pub fn new(header: Vec<u8>) -> Self {
        Self { transcript: Transcript::new(&header), bytes: header }
    }

    /// The channel of chip number `chip`.
    pub fn fork(&self, chip: usize) -> Self {
        Self { bytes: Vec::new(), transcript: self.transcript.fork(chip) }
    }

    /// Appends a chip's part. Forks are merged in the order of the key, after all were made.
    pub fn merge(&mut self, fork: Self) {
        self.bytes.extend(fork.bytes);
        self.transcript.merge(fork.transcript);
    }

    /// The finished proof.
    pub fn into_proof(self) -> Vec<u8> {
        self.bytes
    }

    /// Sends a hash.
    pub fn send_digest(&mut self, digest: Digest) {
        self.send_bytes(&digest);
    }

    /// Sends elements of the extension field.
    pub fn send(&mut self, values: &[Ext]) {
        for &value in values {
            let words = coordinates(value).map(|x| x.as_canonical_u32().to_le_bytes());
            self.send_bytes(words.as_flattened());
        }
    }

    /// Sends leaves or nodes of a Merkle tree, which its root binds already.
    pub fn send_merkle(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes);
    }

    /// Sends the least nonce that shows `bits` bits of work. Zero bits take no nonce.
    pub fn grind(&mut self, bits: u32) {
        let Ok(()) = self.grind_with(bits, |seed| Ok::<_, Infallible>(least_nonce(seed, bits)));
    }

    /// As [`Self::grind`], where `search` finds that nonce for a seed.
    pub fn grind_with<E>(
        &mut self,
        bits: u32,
        search: impl FnOnce(&Digest) -> Result<u32, E>,
    ) -> Result<(), E> {
        if bits > 0 {
            let nonce = search(&self.transcript.challenges().bytes())?;
            self.send_bytes(&nonce.to_le_bytes());
        }
        Ok(())
    }

    fn send_bytes(&mut self, message: &[u8]) {
        self.transcript.absorb(message);
        self.bytes.extend(message);
    }
}

fn least_nonce(seed: &Digest, bits: u32) -> u32 {
    let try_batch = |batch: u32| {
        let messages: [_; BATCH as usize] =
            from_fn(|index| grinding_message(seed, batch * BATCH + index as u32));
        let mut hashes = [[0; 32]; BATCH as usize];
        Blake3.hash_many(messages.as_flattened(), &mut hashes);
        let found = hashes.iter().position(|hash| has_zero_bits(hash, bits));
        found.map(|index| batch * BATCH + index as u32)
    };
    let try_share = |share: u32| (share * BATCHES..(share + 1) * BATCHES).find_map(try_batch);
    let threads = rayon::current_num_threads() as u32;
    let try_shares = |first| (first..first + threads).into_par_iter().filter_map(try_share).min();
    let later = || (1..).step_by(threads as usize).find_map(try_shares);
    try_share(0).or_else(later).expect("the search ends only with a nonce")
}
