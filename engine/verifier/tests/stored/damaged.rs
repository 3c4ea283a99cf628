//! No part of a stored proof is ignored, and none has a second encoding.

use std::io::Read;
use std::ops::Range;

use fastrand::Rng;
use p3_field::PrimeField32;
use zk_circuit::F;
use zk_verifier::FileKind::Proof;
use zk_verifier::{Error, verify, verify_one_shard};

use crate::fixtures::{ALL, Fixture, KEY};
use crate::parts::{Parts, number, value};

/// A seeded position in each run of `stride` in `range`.
fn sample(range: Range<usize>, stride: usize) -> impl Iterator<Item = usize> {
    let (mut rng, end) = (Rng::with_seed(range.len() as u64), range.end);
    range.step_by(stride).map(move |start| rng.usize(start..end.min(start + stride)))
}

/// Judges one shard, which saves verifying those before it. `verify` refuses whatever this does.
fn refuses_shard(mut proof: &[u8], index: usize) -> bool {
    verify_one_shard(&KEY, &mut |buffer| proof.read(buffer).unwrap(), index as u32).is_err()
}

/// Flips each of `bits` in turn.
fn flip(fixture: &Fixture, bits: impl Iterator<Item = usize>, refuses: impl Fn(&[u8]) -> bool) {
    let mut proof = fixture.bytes.to_vec();
    assert!(!refuses(&proof));
    for bit in bits {
        proof[bit / 8] ^= 1 << (bit % 8);
        assert!(refuses(&proof), "bit {bit} of {}", fixture.name);
        proof[bit / 8] ^= 1 << (bit % 8);
    }
}

/// Flips every bit outside the messages, or one in `stride` where each try derives fused chips.
fn flip_headers(stride: usize) {
    for fixture in ALL {
        let parts = Parts::of(fixture.bytes);
        flip(&fixture, 0..8 * parts.start().len(), |proof| verify(&KEY, proof).is_err());
        for (index, (start, messages)) in parts.offsets().into_iter().enumerate() {
            let stride = if parts.shards[index].fused.is_empty() { 1 } else { stride };
            let bits = sample(8 * start..8 * messages, stride);
            flip(&fixture, bits, |proof| refuses_shard(proof, index));
        }
    }
}

/// Flips a bit in every `stride` bytes of the messages, and in each word of the first and last ones.
fn flip_messages(stride: usize) {
    for fixture in ALL {
        let parts = Parts::of(fixture.bytes);
        for (index, (_, start)) in parts.offsets().into_iter().enumerate() {
            let (start, end) = (8 * start, 8 * (start + parts.shards[index].messages.len()));
            let ends = [start..start + 8 * 36, end - 8 * 32..end];
            let ends = ends.into_iter().flat_map(|bits| sample(bits, 32));
            flip(&fixture, ends, |proof| verify(&KEY, proof).is_err());
            flip(&fixture, sample(start..end, 8 * stride), |proof| refuses_shard(proof, index));
        }
    }
}

#[test]
fn no_bit_of_a_statement_or_a_header_is_ignored() {
    flip_headers(16);
}

#[test]
fn a_flipped_bit_of_a_message_is_refused() {
    flip_messages(4096);
}

#[test]
#[ignore = "long"]
fn many_flipped_bits_are_refused() {
    flip_headers(1);
    flip_messages(128);
}

#[test]
fn no_number_has_a_longer_form() {
    let refusal = Err(Error::Malformed(Proof, "a number is not in its shortest form"));
    for Fixture { name, bytes, .. } in ALL {
        let mut parts = Parts::of(bytes);
        for at in sample(0..parts.numbers().count(), 4) {
            let proof = parts.changed(|parts| {
                let number = parts.numbers().nth(at).unwrap();
                *number.last_mut().unwrap() |= 0x80;
                number.push(0);
            });
            assert_eq!(verify(&KEY, &proof), refusal, "number {at} of {name}");
        }
    }
}

#[test]
fn no_element_of_a_header_may_be_sent_plus_the_order() {
    let refusal = Err(Error::Malformed(Proof, "a field element is out of range"));
    for Fixture { name, bytes, .. } in ALL {
        let parts = Parts::of(bytes);
        for &at in &parts.shards[0].elements {
            let proof = parts.changed(|parts| {
                let element = &mut parts.shards[0].header[at];
                *element = number(value(element) + u64::from(F::ORDER_U32));
            });
            assert_eq!(verify(&KEY, &proof), refusal, "number {at} of {name}");
        }
    }
}

#[test]
fn no_word_of_a_message_may_be_sent_plus_the_order() {
    for Fixture { name, bytes, .. } in ALL {
        let parts = Parts::of(bytes);
        for (index, (_, start)) in parts.offsets().into_iter().enumerate() {
            for word in sample(0..parts.shards[index].messages.len() / 4, 2048) {
                let mut proof = bytes.to_vec();
                let bytes = proof[start + 4 * word..].first_chunk_mut().unwrap();
                *bytes = u32::from_le_bytes(*bytes).wrapping_add(F::ORDER_U32).to_le_bytes();
                assert!(refuses_shard(&proof, index), "word {word} of shard {index} of {name}");
            }
        }
    }
}

#[test]
fn a_file_or_a_frame_may_be_neither_cut_nor_extended() {
    let truncated = Err(Error::Truncated(Proof));
    let extended = Err(Error::Malformed(Proof, "there are bytes after its end"));
    for Fixture { name, bytes, .. } in ALL {
        let parts = Parts::of(bytes);
        assert_eq!(verify(&KEY, &bytes[..bytes.len() - 1]), truncated, "{name}");
        assert_eq!(verify(&KEY, &[bytes, &[0]].concat()), extended, "{name}");
        for (index, (start, _)) in parts.offsets().into_iter().enumerate() {
            assert_eq!(verify(&KEY, &bytes[..start]), truncated, "{name}");
            let resized = |length| {
                verify(&KEY, &parts.changed(|it| it.shards[index].messages.resize(length, 0)))
            };
            let whole = parts.shards[index].messages.len();
            assert_eq!(resized(whole + 1), extended, "{name}");
            for length in sample(0..whole, 32 << 10).chain([0, whole - 1]) {
                assert_eq!(resized(length), truncated, "{length} bytes of shard {index} of {name}");
            }
        }
    }
}
