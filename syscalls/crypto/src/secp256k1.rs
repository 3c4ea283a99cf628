//! Ethereum's signatures: ECDSA on secp256k1.
//!
//! A signature is r, then s, and a key is x, then y: 32 big-endian bytes each. As in `ecrecover`,
//! a high s is valid; a guest that checks transactions must refuse it itself (EIP-2).

use crate::Error;
use crate::curve::{Curve, Fp, Point, calls, words};
use crate::ecdsa::{self, Ecdsa};
use crate::hash::keccak256_within;
use crate::hint::{BuiltIn, word};

/// The address that signed `hash`, as `ecrecover` finds it. `recovery_id` is its `v` less 27.
///
/// # Errors
///
/// [`Error::InvalidSignature`] if the id is not 0 or 1, if r or s is zero or not below the order,
/// or if no key has this signature.
pub fn recover_address(
    hash: &[u8; 32],
    signature: &[u8; 64],
    recovery_id: u8,
) -> Result<[u8; 20], Error> {
    BuiltIn::Secp256k1Recover.announce([signature, &word(recovery_id.into()), hash]);
    if recovery_id > 1 {
        return Err(Error::InvalidSignature);
    }
    Ok(address(&ecdsa::recover::<Secp256k1>(hash, signature, recovery_id == 1)?))
}

/// Checks that `key` signed `hash`, and returns the key's address.
///
/// # Errors
///
/// [`Error::InvalidSignature`] if it did not. [`Error::NotInField`] or [`Error::NotOnCurve`] if
/// the key is no finite point.
pub fn verify_to_address(
    hash: &[u8; 32],
    signature: &[u8; 64],
    key: &[u8; 64],
) -> Result<[u8; 20], Error> {
    BuiltIn::Secp256k1Verify.announce([signature, hash, key]);
    ecdsa::verify::<Secp256k1>(hash, signature, key)?;
    Ok(address(key))
}

fn address(key: &[u8; 64]) -> [u8; 20] {
    let hash = keccak256_within(key);
    core::array::from_fn(|index| hash[12 + index])
}

#[derive(Clone, Copy)]
struct Secp256k1;

calls!(Secp256k1);

impl Curve for Secp256k1 {
    const B: Fp<Self> = Fp::hex("7");
}

impl Ecdsa for Secp256k1 {
    const ORDER: [u32; 8] =
        words::hex("fffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141");
    const GENERATOR: Point<Fp<Self>> = Point::new(
        Fp::hex("79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798"),
        Fp::hex("483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8"),
    );
}
