//! Seeded valid and invalid cases of every operation, with what an independent crate makes of them.

mod groups;
mod hashes;
mod kzg;
mod maps;
pub mod points;
mod signatures;

use ark_bls12_381 as bls;
use ark_bn254 as bn;
use fastrand::Rng;
use num_bigint::BigUint;
use zk_crypto::Error;

use crate::operations::Operation::{self, *};

#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub operation: Operation,
    pub payload: Vec<u8>,
    pub expected: Result<Vec<u8>, Error>,
}

/// Collects the cases of one operation. The oracle must agree that each is valid, or invalid.
struct Cases {
    operation: Operation,
    seed: u64,
    oracle: fn(&[u8]) -> Option<Vec<u8>>,
    list: Vec<Case>,
}

impl Cases {
    fn push(&mut self, name: &str, parts: &[&[u8]], error: Option<Error>) -> &Case {
        let Self { operation, seed, .. } = *self;
        let name = format!("{operation:?}, seed {seed}, case {}: {name}", self.list.len());
        let payload = parts.concat();
        let expected = match ((self.oracle)(&payload), error) {
            (Some(result), None) => Ok(result),
            (None, Some(error)) => Err(error),
            _ => panic!("the oracle disagrees on whether this is valid: {name}"),
        };
        self.list.push_mut(Case { name, operation, payload, expected })
    }

    fn valid(&mut self, name: &str, parts: &[&[u8]]) {
        self.push(name, parts, None);
    }

    /// A valid case that was built to have this result.
    fn gives(&mut self, name: &str, parts: &[&[u8]], result: &[u8]) {
        let case = self.push(name, parts, None);
        assert_eq!(case.expected.as_deref(), Ok(result), "{}", case.name);
    }

    fn invalid(&mut self, name: &str, parts: &[&[u8]], error: Error) {
        self.push(name, parts, Some(error));
    }
}

/// The cases of an operation. The first is an ordinary valid one.
pub fn seeded(operation: Operation, seed: u64) -> Vec<Case> {
    let generate = match operation {
        Sha256 => hashes::sha256_digests,
        Keccak256 => hashes::keccak256_digests,
        Blake2bCompress => hashes::compressions,
        Modexp => hashes::powers,
        Bn254Add => groups::sums::<bn::g1::Config>,
        Bn254Mul => groups::multiples::<bn::g1::Config>,
        Bn254Pairing => groups::pairings::<bn::Bn254, _, _>,
        Secp256k1Recover => signatures::recoveries,
        Secp256k1Verify => signatures::secp256k1_verifications,
        P256Verify => signatures::p256_verifications,
        BlsG1Add => groups::sums::<bls::g1::Config>,
        BlsG2Add => groups::sums::<bls::g2::Config>,
        BlsG1Msm => groups::sums_of_multiples::<bls::g1::Config>,
        BlsG2Msm => groups::sums_of_multiples::<bls::g2::Config>,
        BlsPairing => groups::pairings::<bls::Bls12_381, _, _>,
        BlsMapG1 => maps::to_g1,
        BlsMapG2 => maps::to_g2,
        Kzg => kzg::proofs,
    };
    let mut cases = Cases { operation, seed, oracle: |_| None, list: Vec::new() };
    generate(&mut Rng::with_seed(seed), &mut cases);
    cases.list
}

fn bytes(rng: &mut Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| rng.u8(..)).collect()
}

/// Big-endian, in `length` bytes.
pub fn padded(number: &BigUint, length: usize) -> Vec<u8> {
    let mut bytes = number.to_bytes_le();
    assert!(number.bits() <= 8 * length as u64);
    bytes.resize(length, 0);
    bytes.reverse();
    bytes
}
