//! A damaged proof gives an error, never a panic, and no proof has a second encoding.

use p3_field::PrimeField32;
use rayon::prelude::*;
use zk_circuit::F;
use zk_verifier::FileKind::{Key, Proof};
use zk_verifier::protocol::frame;
use zk_verifier::{Error, MAX_FRAME_BYTES, claimed_statement, verify};

use super::case::Case;

/// The magic number and the version.
const PREAMBLE_BYTES: usize = 8 + 4;
/// The program id that starts a statement, and the statement's hash that starts a shard.
const HASH_BYTES: usize = 32;

fn malformed(reason: &'static str) -> Option<Error> {
    Some(Error::Malformed(Proof, reason))
}

/// A seeded position in each run of `stride` of the first `count`.
pub fn sample(count: usize, stride: usize) -> Vec<usize> {
    let mut rng = fastrand::Rng::with_seed(count as u64);
    (0..count).step_by(stride).map(|start| rng.usize(start..count.min(start + stride))).collect()
}

pub fn flipped(bytes: &[u8], bit: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[bit / 8] ^= 1 << (bit % 8);
    bytes
}

#[test]
fn other_files_are_named_for_what_they_are() {
    let case = Case::toy();
    let (key, mut proof) = (case.key(), case.proof());
    proof[8] = 2;
    for (bytes, error) in [
        (&b"\x7fELF and so on"[..], Error::Unrecognised(Proof)),
        (key.as_bytes(), Error::WrongKind { expected: Proof, found: Key }),
        (&proof, Error::UnknownFormat(Proof, 2)),
    ] {
        assert_eq!(verify(&key, bytes), Err(error.clone()));
        assert_eq!(claimed_statement(bytes), Err(error));
    }
}

#[test]
fn a_proof_cut_anywhere_is_truncated() {
    for (case, stride) in [(Case::toy(), 1), (Case::deep(), 127), (Case::real(), 997)] {
        let (key, proof) = (case.key(), case.proof());
        let lengths = sample(proof.len(), stride).into_par_iter().chain([proof.len() - 1]);
        lengths.for_each(|length| {
            assert_eq!(verify(&key, &proof[..length]), Err(Error::Truncated(Proof)), "{length}");
        });
    }
}

#[test]
fn nothing_may_follow_a_proof() {
    let case = Case::toy();
    let (key, proof) = (case.key(), case.proof());
    let after_its_end = malformed("there are bytes after its end");
    for extra in [1, 16, 32] {
        assert_eq!(verify(&key, &[proof.clone(), vec![0; extra]].concat()).err(), after_its_end);
        let body = [case.body(), vec![0; extra]].concat();
        assert_eq!(verify(&key, &case.with_body(&body)).err(), after_its_end);
    }
}

#[test]
fn a_frame_has_a_limit() {
    let case = Case::toy();
    let claiming = |length: usize| {
        let file = case.file(&[]);
        verify(&case.key(), &[&file[..file.len() - 4], &(length as u32).to_le_bytes()].concat())
            .err()
    };
    assert_eq!(claiming(MAX_FRAME_BYTES), Some(Error::Truncated(Proof)));
    assert_eq!(
        claiming(MAX_FRAME_BYTES + 1),
        malformed("a part of it is larger than any valid one")
    );
}

#[test]
fn every_number_of_the_statement_and_the_header_has_one_form_and_a_limit() {
    let case = Case::toy();
    let (key, proof) = (case.key(), case.proof());
    let start = case.file(&[]).len() - 4;
    let parts = [&proof[PREAMBLE_BYTES + 4..start], &proof[start + 4..]];
    for (part, length) in [(0, parts[0].len()), (1, case.header().len())] {
        // Each of them is one byte here.
        for at in HASH_BYTES..length {
            let (before, byte, after) =
                (&parts[part][..at], parts[part][at], &parts[part][at + 1..]);
            let replaced = |number: &[u8]| {
                let mut frames = parts.map(frame);
                frames[part] = frame(&[before, number, after].concat());
                verify(&key, &[&proof[..PREAMBLE_BYTES], &frames[0], &frames[1]].concat()).err()
            };
            let padded = replaced(&[byte | 0x80, 0]);
            assert_eq!(padded, malformed("a number is not in its shortest form"), "byte {at}");
            assert_eq!(replaced(&[0xff; 11]), malformed("a number is too large"), "byte {at}");
            assert!(replaced(&[0xff, 0xff, 0xff, 0xff, 0x0f]).is_some(), "byte {at}");
            assert!(replaced(&[byte | 0x80, 0x80, 0x80, 0x80, 0x10]).is_some(), "byte {at}");
        }
    }
}

#[test]
fn no_field_element_may_be_sent_plus_the_order() {
    // With so few leaves all are opened, and without grinding there is no nonce: after the root,
    // the proof is field elements only.
    let mut case = Case::toy();
    let parameters = &mut case.key.parameters;
    (parameters.bus_grinding, parameters.fold_grinding, parameters.query_grinding) = (0, 0, 0);
    parameters.codes.iter_mut().for_each(|code| code.queries = 1024);
    parameters.limits.cells = 256;
    let (key, proof) = (case.key(), case.proof());
    for at in (case.with_body(&[]).len() + 32..proof.len()).step_by(4) {
        let mut bytes = proof.clone();
        let word = bytes[at..].first_chunk_mut().unwrap();
        *word = (u32::from_le_bytes(*word) + F::ORDER_U32).to_le_bytes();
        assert_eq!(verify(&key, &bytes).err(), malformed("a field element is out of range"));
    }
}

#[test]
fn the_end_of_a_proof_leaves_its_holder_no_choice() {
    // One nonce in two would be valid, if the last rounds had any.
    let case = Case::toy().changed(|case| case.key.parameters.fold_grinding = 1);
    let case = case.changed(|case| case.key.parameters.limits.cells = 256);
    let (key, proof) = (case.key(), case.proof());
    for bit in 8 * (proof.len() - 36)..8 * proof.len() {
        assert!(verify(&key, &flipped(&proof, bit)).is_err(), "bit {bit}");
    }
}

/// Flips one bit in every `stride`, and in the header and the short messages at both ends ten times
/// as many.
fn flip_bits(case: &Case, stride: usize) {
    let (key, proof) = (case.key(), case.proof());
    let (bits, end) = (8 * proof.len(), 8 * 400);
    let mut positions = sample(bits, stride);
    positions.extend(sample(end, stride.div_ceil(10)).into_iter().flat_map(|i| [i, bits - 1 - i]));
    positions.into_par_iter().for_each(|bit| {
        assert!(verify(&key, &flipped(&proof, bit)).is_err(), "bit {bit} of {bits}");
    });
}

#[test]
fn a_flipped_bit_is_refused() {
    flip_bits(&Case::toy(), 8);
    flip_bits(&Case::deep(), 512);
    flip_bits(&Case::real(), 1024);
}

#[test]
#[ignore = "long"]
fn many_flipped_bits_are_refused() {
    flip_bits(&Case::toy(), 1);
    flip_bits(&Case::deep(), 32);
    flip_bits(&Case::real(), 32);
}
