//! Recovers signatures, checks pairings and hashes, with no code for hints: `zk-crypto` emits them.
//!
//! The input is the count of signatures, of pairings, and of 64 KiB blocks to hash. The output is
//! how many of the signatures have a signer, and how many of the pairings hold. With
//! `--native-hints`, the proof is the same:
//!
//! ```sh
//! cargo zk prove --example hinted_crypto --hints=3,1,1 --public-io=3,1
//! ```

use std::hint::black_box;

use zk_crypto::{bn254, keccak256, secp256k1, sha256};

/// The x of secp256k1's generator. With this r, any s is a signature of any hash, by some key.
const R: [u8; 32] = hex("79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798");
/// BN254's generators, and the order of its groups less one.
const G1: [u8; 64] = {
    let mut point = [0; 64];
    (point[31], point[63]) = (1, 2);
    point
};
const G2: [u8; 128] = hex("198e9393920d483a7260bfb731fb5d25f1aa493335a9e71297e485b7aef312c2\
                           1800deef121f1e76426a00665e5c4479674322d4f75edadd46debd5cd992f6ed\
                           090689d0585ff075ec9e99ad690c3395bc4b313370b38ef355acdadcd122975b\
                           12c85ea5db8c6deb4aab71808dcb408fe3d1e7690c43d37b4ce6cc0166fa7daa");
const MINUS_ONE: [u8; 32] = hex("30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000000");

fn main() {
    let [signatures, pairings, blocks]: [u32; 3] = zk_rt::read();
    let signers = (0..signatures).filter(|index| {
        let hash = keccak256(&index.to_le_bytes());
        let signature = [R, keccak256(&hash)];
        let signature = signature.as_flattened().try_into().expect("r and s are 64 bytes");
        secp256k1::recover_address(&hash, signature, 0).is_ok()
    });
    zk_rt::commit(&(signers.count() as u32));

    let holding = (0..pairings).filter(|index| {
        let point = bn254::g1_mul(&G1, &keccak256(&index.to_le_bytes())).expect("G1 is valid");
        let negative = bn254::g1_mul(&point, &MINUS_ONE).expect("so are its multiples");
        bn254::pairing_check(&[(point, G2), (negative, G2)]) == Ok(true)
    });
    zk_rt::commit(&(holding.count() as u32));

    let mut block = vec![0; 64 << 10];
    for _ in 0..blocks {
        let hash = black_box(sha256(&block));
        block[..32].copy_from_slice(&hash);
    }
}

const fn hex<const N: usize>(digits: &str) -> [u8; N] {
    let (mut bytes, mut place) = ([0; N], 0);
    while place < 2 * N {
        let digit = (digits.as_bytes()[place] as char).to_digit(16).expect("a hexadecimal digit");
        bytes[place / 2] = bytes[place / 2] << 4 | digit as u8;
        place += 1;
    }
    bytes
}
