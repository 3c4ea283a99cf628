use alloc::vec::Vec;

use digest::{Digest, FixedOutputReset};
use fastrand::Rng;
use tiny_keccak::Hasher;
use zk_syscalls::precompile::blake2b::IV;

use super::*;

/// Hashes messages of many lengths at every alignment: whole, and in pieces by a reused hasher.
fn check<D: Digest + FixedOutputReset + Clone>(expected: impl Fn(&[u8]) -> Vec<u8>) {
    let mut rng = Rng::with_seed(1);
    let bytes: Vec<u8> = (0..9000).map(|_| rng.u8(..)).collect();
    let mut reused = D::new();
    for (length, start) in (0..420).chain(8190..8194).flat_map(|n| (0..4).map(move |at| (n, at))) {
        let mut message = &bytes[start..][..length];
        let expected = expected(message);
        assert_eq!(D::digest(message)[..], expected, "{length} bytes");
        while !message.is_empty() {
            let size = [0, 1, 64, 128, 136, rng.usize(..300)][rng.usize(..6)];
            Digest::update(&mut reused, message.split_off(..size.min(message.len())).unwrap());
        }
        assert_eq!(reused.clone().finalize()[..], expected, "{length} bytes in pieces");
        assert_eq!(reused.finalize_reset()[..], expected);
    }
}

#[test]
fn sha256_agrees_with_another_crate() {
    check::<Sha256>(|message| {
        let expected = hmac_sha256::Hash::hash(message);
        assert_eq!(sha256(message), expected);
        expected.into()
    });
}

#[test]
fn keccak256_agrees_with_another_crate() {
    check::<Keccak256>(|message| {
        let (mut hasher, mut expected) = (tiny_keccak::Keccak::v256(), [0; 32]);
        hasher.update(message);
        hasher.finalize(&mut expected);
        assert_eq!(keccak256(message), expected);
        expected.into()
    });
}

#[test]
fn blake2b_agrees_with_another_crate() {
    let hash = |bytes, message: &[u8]| blake2b_simd::Params::new().hash_length(bytes).hash(message);
    check::<Blake2b256>(|message| hash(32, message).as_bytes().into());
    check::<Blake2b512>(|message| hash(64, message).as_bytes().into());
}

/// The first lane of EIP-152's test vectors 4 to 7, which compress "abc".
#[test]
fn compressions_give_the_results_of_eip_152() {
    for (rounds, final_block, expected) in [
        (0, true, 0x08c9_bcf3_67e6_096a_u64),
        (12, true, 0xba80_a53f_981c_4d0d),
        (12, false, 0x75ab_69d3_190a_562c),
        (1, true, 0xb63a_380c_b289_7d52),
    ] {
        let (mut state, mut message) = (IV, [0; 16]);
        state[0] ^= 0x0101_0040;
        message[0] = 0x63_6261;
        blake2b_compress(rounds, &mut state, &message, &[3, 0], final_block);
        assert_eq!(state[0].to_le_bytes(), expected.to_be_bytes());
    }
}
