//! Takes the name of an operation of `zk-crypto`, a count and the arguments. Runs the operation
//! that many times, and commits its result once.

use std::hint::black_box;

use bench_guests::{argument, pairs};
use zk_crypto::{Blake2b512, Digest, Error, bls12_381 as bls, bn254, kzg, p256, secp256k1};
use zk_rt::{read, read_slice};

fn main() {
    let (name, count) = (read::<&str>(), read::<u32>());
    // Reads each argument once, and hides it from the optimiser in every call.
    macro_rules! repeat {
        ($($argument:ident = $value:expr),+ => $call:expr) => {{
            $(let $argument = $value;)+
            repeat(count, || {
                $(let $argument = black_box($argument);)+
                $call
            })
        }};
    }
    let (verdict, accepted) = (|holds: bool| [u8::from(holds)], |()| [1]);
    match name {
        "sha256" => repeat!(message = read_slice() => Ok(zk_crypto::sha256(message))),
        "keccak256" => repeat!(message = read_slice() => Ok(zk_crypto::keccak256(message))),
        "blake2b" => repeat!(message = read_slice() => Ok(Blake2b512::digest(message))),
        "modexp" => repeat!(base = read_slice(), exponent = read_slice(), modulus = read_slice()
            => zk_crypto::modexp(base, exponent, modulus)),
        "secp256k1_recover" => repeat!(hash = argument(), signature = argument(), id = read()
            => secp256k1::recover_address(hash, signature, id)),
        "secp256k1_verify" => repeat!(hash = argument(), signature = argument(), key = argument()
            => secp256k1::verify_to_address(hash, signature, key)),
        "p256_verify" => repeat!(hash = argument(), signature = argument(), key = argument()
            => p256::verify(hash, signature, key).map(accepted)),
        "bn254_add" => repeat!(a = argument(), b = argument() => bn254::g1_add(a, b)),
        "bn254_mul" => repeat!(point = argument(), k = argument() => bn254::g1_mul(point, k)),
        "bn254_pairing" => repeat!(all = &pairs() => bn254::pairing_check(all).map(verdict)),
        "bls_g1_add" => repeat!(a = argument(), b = argument() => bls::g1_add(a, b)),
        "bls_g2_add" => repeat!(a = argument(), b = argument() => bls::g2_add(a, b)),
        "bls_g1_msm" => repeat!(terms = &pairs() => bls::g1_msm(terms)),
        "bls_g2_msm" => repeat!(terms = &pairs() => bls::g2_msm(terms)),
        "bls_pairing" => repeat!(all = &pairs() => bls::pairing_check(all).map(verdict)),
        "bls_g1_map" => repeat!(element = argument() => bls::map_fp_to_g1(element)),
        "bls_g2_map" => repeat!(element = argument() => bls::map_fp2_to_g2(element)),
        "kzg" => {
            repeat!(z = argument(), y = argument(), commitment = argument(), proof = argument()
            => kzg::verify_proof(z, y, commitment, proof).map(accepted))
        }
        _ => panic!("there is no operation {name:?}"),
    }
}

fn repeat<T: AsRef<[u8]>>(count: u32, operation: impl Fn() -> Result<T, Error>) {
    for _ in 1..count {
        black_box(&operation());
    }
    zk_rt::commit_slice(operation().expect("the arguments are valid").as_ref());
}
