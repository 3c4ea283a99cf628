//! The emitters for C, and for libraries that stand in for `zk-crypto` in the native run. Under
//! `--cfg zisk_hints` each is exported by its name. Without an open stream they do nothing.

use std::slice;

use zk_syscalls::hint::{BuiltIn, PASS_THROUGH, announce, is_custom};

use super::stream;

/// # Safety
///
/// Unless `length` is zero, `start` is valid for that many bytes.
unsafe fn bytes<'a>(start: *const u8, length: usize) -> &'a [u8] {
    // SAFETY: the caller vouches for the bytes. C may pass null for none.
    if length == 0 { &[] } else { unsafe { slice::from_raw_parts(start, length) } }
}

fn word(number: usize) -> [u8; 8] {
    (number as u64).to_le_bytes()
}

macro_rules! emitters {
    ($($(#[doc = $doc:literal])+ fn $name:ident($($argument:ident: $type:ty),*) $body:block)*) => {$(
        $(#[doc = $doc])+
        ///
        /// # Safety
        ///
        /// Each pointer is valid for reading its operand.
        #[cfg_attr(zisk_hints, unsafe(no_mangle))]
        pub unsafe extern "C" fn $name($($argument: $type),*) {
            // SAFETY: the caller vouches for each operand.
            unsafe { $body }
        }
    )*};
}

emitters! {
    /// Requests the SHA-256 hash of `length` bytes.
    fn hint_sha256(message: *const u8, length: usize) {
        BuiltIn::Sha256.announce([bytes(message, length)]);
    }
    /// Requests the sum of two points of BN254's G1, of 64 bytes each.
    fn hint_bn254_g1_add(a: *const u8, b: *const u8) {
        BuiltIn::Bn254Add.announce([bytes(a, 64), bytes(b, 64)]);
    }
    /// Requests a point of BN254's G1 (64 bytes) times a scalar (32).
    fn hint_bn254_g1_mul(point: *const u8, scalar: *const u8) {
        BuiltIn::Bn254Mul.announce([bytes(point, 64), bytes(scalar, 32)]);
    }
    /// Requests BN254's pairing check of `count` pairs, of 192 bytes each.
    fn hint_bn254_pairing_check(pairs: *const u8, count: usize) {
        BuiltIn::Bn254Pairing.announce([&word(count), bytes(pairs, 192 * count)]);
    }
    /// Requests the address behind a signature (64 bytes), its recovery id (1) and a hash (32).
    fn hint_secp256k1_ecdsa_address_recover(signature: *const u8, id: *const u8, hash: *const u8) {
        let id = word(id.read().into());
        BuiltIn::Secp256k1Recover.announce([bytes(signature, 64), &id, bytes(hash, 32)]);
    }
    /// Requests the check of a secp256k1 signature (64 bytes) of a hash (32) by a key (64).
    fn hint_secp256k1_ecdsa_verify_and_address_recover(
        signature: *const u8, hash: *const u8, key: *const u8
    ) {
        BuiltIn::Secp256k1Verify.announce([bytes(signature, 64), bytes(hash, 32), bytes(key, 64)]);
    }
    /// Requests the check that a hash (32 bytes) has a P-256 signature (64) by a key (64).
    fn hint_secp256r1_ecdsa_verify(hash: *const u8, signature: *const u8, key: *const u8) {
        BuiltIn::P256Verify.announce([bytes(hash, 32), bytes(signature, 64), bytes(key, 64)]);
    }
    /// Requests the sum of two points of BLS12-381's G1, of 96 bytes each.
    fn hint_bls12_381_g1_add(a: *const u8, b: *const u8) {
        BuiltIn::BlsG1Add.announce([bytes(a, 96), bytes(b, 96)]);
    }
    /// Requests the sum in BLS12-381's G1 of `count` terms, each a point (96 bytes) and a scalar (32).
    fn hint_bls12_381_g1_msm(terms: *const u8, count: usize) {
        BuiltIn::BlsG1Msm.announce([&word(count), bytes(terms, 128 * count)]);
    }
    /// Requests the sum of two points of BLS12-381's G2, of 192 bytes each.
    fn hint_bls12_381_g2_add(a: *const u8, b: *const u8) {
        BuiltIn::BlsG2Add.announce([bytes(a, 192), bytes(b, 192)]);
    }
    /// Requests the sum in BLS12-381's G2 of `count` terms, each a point (192 bytes) and a scalar (32).
    fn hint_bls12_381_g2_msm(terms: *const u8, count: usize) {
        BuiltIn::BlsG2Msm.announce([&word(count), bytes(terms, 224 * count)]);
    }
    /// Requests BLS12-381's pairing check of `count` pairs, of 288 bytes each.
    fn hint_bls12_381_pairing_check(pairs: *const u8, count: usize) {
        BuiltIn::BlsPairing.announce([&word(count), bytes(pairs, 288 * count)]);
    }
    /// Requests the point of BLS12-381's G1 for an element of 48 bytes.
    fn hint_bls12_381_fp_to_g1(element: *const u8) {
        BuiltIn::BlsMapG1.announce([bytes(element, 48)]);
    }
    /// Requests the point of BLS12-381's G2 for an element of 96 bytes.
    fn hint_bls12_381_fp2_to_g2(element: *const u8) {
        BuiltIn::BlsMapG2.announce([bytes(element, 96)]);
    }
    /// Requests a modular power of big-endian numbers.
    fn hint_modexp_bytes(
        base: *const u8, base_length: usize,
        exponent: *const u8, exponent_length: usize,
        modulus: *const u8, modulus_length: usize
    ) {
        BuiltIn::Modexp.announce([
            &word(base_length), bytes(base, base_length),
            &word(exponent_length), bytes(exponent, exponent_length),
            &word(modulus_length), bytes(modulus, modulus_length),
        ]);
    }
    /// Requests the check of a KZG opening: `z` and `y` of 32 bytes, and two points of 48.
    fn hint_verify_kzg_proof(z: *const u8, y: *const u8, commitment: *const u8, proof: *const u8) {
        BuiltIn::Kzg.announce([bytes(z, 32), bytes(y, 32), bytes(commitment, 48), bytes(proof, 48)]);
    }
    /// Requests the Keccak-256 hash of `length` bytes.
    fn hint_keccak256(message: *const u8, length: usize) {
        BuiltIn::Keccak256.announce([bytes(message, length)]);
    }
    /// Requests BLAKE2b's compression of a state (8 words), a message (16) and an offset (2). The
    /// state is only read.
    fn hint_blake2b_compress(
        rounds: u32, state: *mut u64, message: *const u64, offset: *const u64, final_block: u8
    ) {
        BuiltIn::Blake2bCompress.announce([
            &word(rounds as usize),
            bytes(state.cast_const().cast(), 64), bytes(message.cast(), 128), bytes(offset.cast(), 16),
            &word((final_block != 0).into()),
        ]);
    }
    /// Appends `length` bytes to the private input of the run in the machine. Input that the native
    /// run takes with [`read`](crate::read) is in the stream already.
    fn hint_input_data(data: *const u8, length: usize) {
        stream::emit_input(bytes(data, length));
    }
    /// Emits `length` bytes under `code`: a request for its handler, or unless `is_result` is zero,
    /// a result to pass through. The run in the machine takes either with [`custom`](super::custom).
    fn hint_custom(code: u32, data: *const u8, length: usize, is_result: u8) {
        if is_custom(code) || BuiltIn::from_code(code).is_some() {
            announce(if is_result == 0 { code } else { code | PASS_THROUGH }, [bytes(data, length)]);
        } else {
            stream::fail(format!("{code:#x} is no custom hint code; use 0xA000 to 0xEFFFF"));
        }
    }
}
