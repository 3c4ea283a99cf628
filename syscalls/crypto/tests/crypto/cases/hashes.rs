//! The hashes and modexp, against crates that the executor does not use.

use fastrand::Rng;
use num_bigint::BigUint;
use tiny_keccak::{Hasher, Keccak};
use zk_crypto::Error;

use super::{Cases, bytes, padded};
use crate::operations::Payload;

pub fn keccak256(message: &[u8]) -> Vec<u8> {
    let (mut hasher, mut digest) = (Keccak::v256(), vec![0; 32]);
    hasher.update(message);
    hasher.finalize(&mut digest);
    digest
}

/// Messages around the lengths at which the padding changes.
fn messages(rng: &mut Rng, cases: &mut Cases) {
    for length in [32, 0, 1, 55, 56, 63, 64, 65, 135, 136, 137, 272, rng.usize(300..1000)] {
        cases.valid("message", &[&bytes(rng, length)]);
    }
}

pub fn sha256_digests(rng: &mut Rng, cases: &mut Cases) {
    cases.oracle = |message| Some(hmac_sha256::Hash::hash(message).into());
    messages(rng, cases);
}

pub fn keccak256_digests(rng: &mut Rng, cases: &mut Cases) {
    cases.oracle = |message| Some(keccak256(message));
    messages(rng, cases);
}

/// Libraries offer only whole hashes: so each case is the one compression of a short message.
pub fn compressions(rng: &mut Rng, cases: &mut Cases) {
    cases.oracle = |payload| {
        let (message, length) = (&payload[68..], usize::from(payload[196]));
        let salt: Vec<_> = payload[36..52].iter().zip(&start()[32..]).map(|(a, b)| a ^ b).collect();
        Some(blake2b_simd::Params::new().salt(&salt).hash(&message[..length]).as_bytes().into())
    };
    for length in [128u8, 0, 1, rng.u8(2..128)] {
        let (mut state, mut message) = (start(), bytes(rng, length.into()));
        state[32..48].copy_from_slice(&bytes(rng, 16));
        message.resize(128, 0);
        let offset = u128::from(length).to_le_bytes();
        cases.valid("a hash", &[&12u32.to_le_bytes(), &state, &message, &offset, &[1]]);
    }
    // Another number of rounds takes another precompile. This is EIP-152's test vector 7.
    cases.oracle = |_| {
        let state = "b63a380cb2897d521994a85234ee2c181b5f844d2c624c002677e9703449d2fb\
                     a551b3a8333bcdf5f2f7e08993d53923de3d64fcc68c034e717b9293fed7a421";
        hex::decode(state).ok()
    };
    cases.valid("one round", &[&[1, 0, 0, 0], &start(), b"abc", &[0; 125], &[3], &[0; 15], &[1]]);
}

/// BLAKE2b's first state: the fractions of the square roots of primes, and the parameters.
fn start() -> Vec<u8> {
    let root = |prime: u32| (BigUint::from(prime) << 128u32).sqrt().to_u64_digits()[0];
    let mut state = [2, 3, 5, 7, 11, 13, 17, 19].map(root);
    state[0] ^= 0x0101_0040;
    state.map(u64::to_le_bytes).concat()
}

pub fn powers(rng: &mut Rng, cases: &mut Cases) {
    cases.oracle = |payload| {
        let mut p = Payload(payload);
        let lengths = [p.number(), p.number()];
        let rest = p.0.len() as u32 - lengths[0] - lengths[1];
        if lengths.into_iter().chain([rest]).any(|length| length > 1024) {
            return None;
        }
        let [base, exponent] =
            lengths.map(|length| BigUint::from_bytes_be(p.slice(length as usize)));
        let modulus = BigUint::from_bytes_be(p.0);
        let power = if modulus.bits() == 0 { modulus } else { base.modpow(&exponent, &modulus) };
        Some(padded(&power, p.0.len()))
    };
    let payload = |[base, exponent, modulus]: [&[u8]; 3]| {
        let lengths = [base, exponent].map(|number| (number.len() as u32).to_le_bytes());
        [&lengths.concat(), base, exponent, modulus].concat()
    };
    for lengths in [[64, 1, 64], [32, 32, 32], [100, 2, 5], [3, 3, 33], [200, 1, 97]] {
        let [base, exponent, modulus] = lengths.map(|length| bytes(rng, length));
        cases.valid("any", &[&payload([&base, &exponent, &modulus])]);
    }
    let number = &bytes(rng, 40)[..];
    for place in 0..3 {
        let with = |special: &[u8]| {
            let mut numbers = [number, &[3], number];
            numbers[place] = special;
            payload(numbers)
        };
        for special in [&[][..], &[0], &[1], &[0; 1024]] {
            cases.valid("a special number", &[&with(special)]);
        }
        cases.invalid("over the limit of EIP-7823", &[&with(&[0; 1025])], Error::TooLong);
    }
}
