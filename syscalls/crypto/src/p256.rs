//! ECDSA on NIST's P-256, also called secp256r1, as in EIP-7951.

use crate::Error;
use crate::curve::{Curve, Fp, Point, calls, words};
use crate::ecdsa::{self, Ecdsa};
use crate::hint::BuiltIn;

/// Checks that `key` signed `hash`.
///
/// A signature is r, then s, and a key is x, then y: 32 big-endian bytes each. A high s is valid.
///
/// # Errors
///
/// [`Error::InvalidSignature`] if it did not. [`Error::NotInField`] or [`Error::NotOnCurve`] if
/// the key is no finite point.
pub fn verify(hash: &[u8; 32], signature: &[u8; 64], key: &[u8; 64]) -> Result<(), Error> {
    BuiltIn::P256Verify.announce([hash, signature, key]);
    ecdsa::verify::<P256>(hash, signature, key)
}

#[derive(Clone, Copy)]
struct P256;

calls!(P256);

impl Curve for P256 {
    const A: Option<Fp<Self>> =
        Some(Fp::hex("ffffffff00000001000000000000000000000000fffffffffffffffffffffffc"));
    const B: Fp<Self> = Fp::hex("5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604b");
}

impl Ecdsa for P256 {
    const ORDER: [u32; 8] =
        words::hex("ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551");
    const GENERATOR: Point<Fp<Self>> = Point::new(
        Fp::hex("6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296"),
        Fp::hex("4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5"),
    );
}
