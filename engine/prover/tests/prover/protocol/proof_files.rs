//! A damaged proof gives an error, never a panic, and no proof has a second encoding.

use p3_field::PrimeField32;
use rayon::prelude::*;
use zk_circuit::F;
use zk_verifier::FileKind::{Key, Proof};
use zk_verifier::{Error, MAX_PROOF_BYTES, claimed_statement, verify};

use super::case::Case;

/// The magic number, the version and the program id.
const FIXED_BYTES: usize = 8 + 4 + 32;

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
    let extended = |length: usize| {
        let mut bytes = vec![0; length];
        bytes[..proof.len()].copy_from_slice(&proof);
        verify(&key, &bytes).err()
    };
    for length in [proof.len() + 1, proof.len() + 16, proof.len() + 32, MAX_PROOF_BYTES] {
        assert_eq!(extended(length), malformed("there are bytes after its end"));
    }
    assert_eq!(extended(MAX_PROOF_BYTES + 1), malformed("it is larger than any valid one"));
}

#[test]
fn every_number_of_the_header_has_one_form_and_a_limit() {
    let case = Case::toy();
    let (key, proof) = (case.key(), case.proof());
    // Each of them is one byte here.
    for at in FIXED_BYTES..case.header().len() {
        let replaced =
            |number: &[u8]| verify(&key, &[&proof[..at], number, &proof[at + 1..]].concat()).err();
        let padded = replaced(&[proof[at] | 0x80, 0]);
        assert_eq!(padded, malformed("a number is not in its shortest form"), "byte {at}");
        assert_eq!(replaced(&[0xff; 11]), malformed("a number is too large"), "byte {at}");
        assert!(replaced(&[0xff, 0xff, 0xff, 0xff, 0x0f]).is_some(), "byte {at}");
        assert!(replaced(&[proof[at] | 0x80, 0x80, 0x80, 0x80, 0x10]).is_some(), "byte {at}");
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
    for at in (case.header().len() + 32..proof.len()).step_by(4) {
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
