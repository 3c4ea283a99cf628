//! Fiat-Shamir over BLAKE3.
//!
//! A proof is the prover's messages end to end, with no lengths: the header and the challenges so
//! far fix the size of the next. The verifier can get at a message only through [`Channel`], which
//! absorbs it, so nothing can be used without being bound.

use alloc::vec::Vec;

use blake3::{Hasher, OutputReader};
use p3_field::PrimeField32;
use zk_circuit::{Ext, F};

use super::{Check, Reader};
use crate::Error;

/// A BLAKE3 hash.
pub type Digest = [u8; 32];

/// Everything said so far.
#[derive(Clone, Debug)]
pub struct Transcript(Hasher);

/// A stream of challenges that are drawn together.
#[derive(Debug)]
pub struct Challenges(OutputReader);

impl Transcript {
    /// The transcript of a proof that starts with `header`.
    pub fn new(header: &[u8]) -> Self {
        let mut transcript = Self(Hasher::new_derive_key("cargo-zk 2026-12-21 proof transcript"));
        transcript.absorb(&(header.len() as u64).to_le_bytes());
        transcript.absorb(header);
        transcript
    }

    /// Absorbs a message whose length follows from what came before.
    pub fn absorb(&mut self, message: &[u8]) {
        self.0.update(message);
    }

    /// Challenges that depend on all that was absorbed. The first bytes of the hash key the rest of
    /// the transcript and are no part of any challenge.
    pub fn challenges(&mut self) -> Challenges {
        let mut challenges = Challenges(self.0.finalize_xof());
        self.0 = Hasher::new_keyed(&challenges.bytes());
        challenges
    }

    /// The key that the next [`Self::challenges`] will leave, which is then the whole state. With it
    /// a prover can go on elsewhere.
    pub fn next_key(&self) -> Digest {
        self.0.finalize().into()
    }

    /// One challenge.
    pub fn challenge(&mut self) -> Ext {
        self.challenges().ext()
    }

    /// A transcript of its own for chip number `chip`. It is keyed for another purpose than any
    /// state of this one.
    pub fn fork(&self, chip: usize) -> Self {
        let mut fork = Self(Hasher::new_derive_key("cargo-zk 2026-12-21 chip transcript"));
        fork.absorb(self.0.finalize().as_bytes());
        fork.absorb(&(chip as u64).to_le_bytes());
        fork
    }

    /// Absorbs all that was said in `fork`.
    pub fn merge(&mut self, fork: Self) {
        self.absorb(fork.0.finalize().as_bytes());
    }
}

impl Challenges {
    /// Uniform bytes.
    pub fn bytes<const N: usize>(&mut self) -> [u8; N] {
        let mut bytes = [0; N];
        self.0.fill(&mut bytes);
        bytes
    }

    /// A uniform number of `bits` bits, fewer than 32.
    pub fn bits(&mut self, bits: usize) -> u32 {
        u32::from_le_bytes(self.bytes()) & ((1 << bits) - 1)
    }

    /// A uniform element of the extension field, by rejection.
    pub fn ext(&mut self) -> Ext {
        Ext::new(core::array::from_fn(|_| {
            loop {
                let candidate = self.bits(31);
                if candidate < F::ORDER_U32 {
                    break F::new(candidate);
                }
            }
        }))
    }

    /// A uniform point.
    pub fn point(&mut self, variables: usize) -> Vec<Ext> {
        (0..variables).map(|_| self.ext()).collect()
    }
}

/// What is hashed to test `nonce`.
pub fn grinding_message(seed: &Digest, nonce: u32) -> [u8; 36] {
    let mut message = [0; 36];
    let (head, tail) = message.split_at_mut(32);
    head.copy_from_slice(seed);
    tail.copy_from_slice(&nonce.to_le_bytes());
    message
}

/// Whether the hash of a [`grinding_message`] starts with `bits` zero bits.
pub fn has_zero_bits(hash: &Digest, bits: u32) -> bool {
    let [a, b, c, d, ..] = *hash;
    u32::from_be_bytes([a, b, c, d]).leading_zeros() >= bits
}

/// The verifier's end of the conversation.
#[derive(Debug)]
pub struct Channel<'r, 'a> {
    reader: &'r mut Reader<'a>,
    /// All that has been received.
    pub transcript: Transcript,
}

impl<'r, 'a> Channel<'r, 'a> {
    /// A channel that takes its messages from `reader`.
    pub fn new(reader: &'r mut Reader<'a>, transcript: Transcript) -> Self {
        Self { reader, transcript }
    }

    /// The channel of chip number `chip`, whose messages come next.
    pub fn fork(&mut self, chip: usize) -> Channel<'_, 'a> {
        Channel { reader: self.reader, transcript: self.transcript.fork(chip) }
    }

    /// The next message, a hash.
    pub fn receive_digest(&mut self) -> Result<Digest, Error> {
        self.receive_array()
    }

    /// The next message, an element of the extension field.
    pub fn receive(&mut self) -> Result<Ext, Error> {
        let bytes: [u8; 16] = self.receive_array()?;
        let mut coordinates = [F::default(); 4];
        for (coordinate, bytes) in coordinates.iter_mut().zip(bytes.as_chunks().0) {
            *coordinate = self.reader.canonical(u32::from_le_bytes(*bytes))?;
        }
        Ok(Ext::new(coordinates))
    }

    /// The next `count` elements of the extension field.
    pub fn receive_many(&mut self, count: usize) -> Result<Vec<Ext>, Error> {
        (0..count).map(|_| self.receive()).collect()
    }

    /// Receives a nonce and checks that it took `bits` bits of work. The work is for the challenges
    /// drawn next, so nothing else may be received before them. Zero bits take no nonce.
    pub fn check_grinding(&mut self, bits: u32) -> Result<(), Error> {
        if bits == 0 {
            return Ok(());
        }
        let seed = self.transcript.challenges().bytes();
        let nonce = u32::from_le_bytes(self.receive_array()?);
        let hash = blake3::hash(&grinding_message(&seed, nonce));
        Check::Grinding.require(has_zero_bits(hash.as_bytes(), bits))
    }

    /// The reader, for the one thing that need not be absorbed: leaves and paths under a root that
    /// was.
    pub(super) fn merkle_reader(&mut self) -> &mut Reader<'a> {
        self.reader
    }

    fn receive_array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let message = self.reader.array()?;
        self.transcript.absorb(&message);
        Ok(message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FileKind;

    fn after(steps: impl FnOnce(&mut Transcript)) -> Ext {
        let mut transcript = Transcript::new(b"header");
        steps(&mut transcript);
        transcript.challenge()
    }

    fn merge_saying(transcript: &mut Transcript, messages: [(usize, &[u8]); 2]) {
        let forks = messages.map(|(chip, message)| {
            let mut fork = transcript.fork(chip);
            fork.absorb(message);
            fork
        });
        forks.into_iter().for_each(|fork| transcript.merge(fork));
    }

    #[test]
    fn different_histories_give_different_challenges() {
        let split = |transcript: &mut Transcript, before: &[u8], behind: &[u8]| {
            transcript.absorb(before);
            let _ = transcript.challenge();
            transcript.absorb(behind);
        };
        let challenges = [
            after(|_| {}),
            after(|t| *t = Transcript::new(b"headerab")),
            after(|t| t.absorb(b"ab")),
            after(|t| t.absorb(b"ab\0")),
            after(|t| split(t, b"", b"")),
            after(|t| split(t, b"ab", b"")),
            after(|t| split(t, b"a", b"b")),
            after(|t| split(t, b"x", b"b")),
            after(|t| split(t, b"", b"ab")),
            after(|t| *t = t.fork(0)),
            after(|t| *t = t.fork(1)),
            after(|t| *t = t.fork(256)),
            after(|t| *t = Transcript::new(b"other").fork(0)),
            after(|t| merge_saying(t, [(0, b"a"), (1, b"b")])),
            after(|t| merge_saying(t, [(1, b"b"), (0, b"a")])),
            after(|t| merge_saying(t, [(0, b"x"), (1, b"b")])),
            after(|t| merge_saying(t, [(0, b"a"), (1, b"x")])),
            after(|t| merge_saying(t, [(0, b"ab"), (1, b"")])),
        ];
        for (index, challenge) in challenges.iter().enumerate() {
            assert!(!challenges[..index].contains(challenge), "history {index}");
        }
    }

    #[test]
    fn every_byte_received_changes_the_next_challenge() {
        let challenge = |bytes: &[u8]| {
            let mut reader = Reader::new(FileKind::Proof, bytes);
            let mut channel = Channel::new(&mut reader, Transcript::new(b"header"));
            channel.receive_digest().unwrap();
            channel.receive_many(2).unwrap();
            // Whether the nonce is valid does not matter here.
            let _ = channel.check_grinding(1);
            let challenge = channel.transcript.challenge();
            reader.finish().map(|()| challenge).unwrap()
        };
        let zeros = [0; 32 + 2 * 16 + 4];
        for index in 0..zeros.len() {
            let mut bytes = zeros;
            bytes[index] = 1;
            assert_ne!(challenge(&bytes), challenge(&zeros), "byte {index}");
        }
    }

    #[test]
    fn the_next_key_is_all_that_challenges_leave() {
        let mut transcript = Transcript::new(b"header");
        let mut elsewhere = Transcript(Hasher::new_keyed(&transcript.next_key()));
        transcript.challenges();
        assert_eq!(transcript.challenge(), elsewhere.challenge());
    }

    #[test]
    fn work_is_counted_in_leading_zero_bits() {
        for bits in 0..=24 {
            let mut hash = [0xff; 32];
            hash[..4].copy_from_slice(&(u32::MAX >> bits).to_be_bytes());
            assert!(has_zero_bits(&hash, bits) && !has_zero_bits(&hash, bits + 1));
        }
    }

    #[test]
    fn challenges_use_all_their_bits() {
        let mut challenges = Transcript::new(b"header").challenges();
        for bits in 1..32 {
            let seen = (0..64).fold(0, |seen, _| seen | challenges.bits(bits));
            assert_eq!(seen, (1 << bits) - 1);
        }
    }
}
