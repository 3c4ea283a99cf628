//! ECDSA on curves of prime order and 256 bits, as in SEC 1, section 4.1.

use zk_syscalls::precompile::{Precompile, call};

use crate::Error;
use crate::curve::{
    Curve, Field, Fp, Point, checked_inverse, read, sum_of_multiples, words, written,
};

/// A number of 256 bits, which need not be below the order.
type Scalar = [u32; 8];

/// A curve whose order is a prime below its field's modulus.
pub(crate) trait Ecdsa: Curve<Words = Scalar> {
    const ORDER: Scalar;
    const GENERATOR: Point<Fp<Self>>;
}

/// Checks a signature `r, s` of `hash` against the key `x, y`.
pub(crate) fn verify<C: Ecdsa>(
    hash: &[u8; 32],
    signature: &[u8; 64],
    key: &[u8; 64],
) -> Result<(), Error> {
    let [r, s] = decode_signature::<C>(signature)?;
    let key = Point::<Fp<C>>::decode(key)?;
    if key.is_infinity {
        return Err(Error::NotOnCurve);
    }
    let nonce = combination(&scalar(hash), &r, key, &s)?;
    let x = product::<C>(&nonce.x.0, &C::ONE);
    if words::equal(&x, &r) { Ok(()) } else { Err(Error::InvalidSignature) }
}

/// The key of a signature whose nonce has `r` as its x, and a y of this parity.
pub(crate) fn recover<C: Ecdsa>(
    hash: &[u8; 32],
    signature: &[u8; 64],
    is_odd: bool,
) -> Result<[u8; 64], Error> {
    let [r, s] = decode_signature::<C>(signature)?;
    let mut nonce = Point::with_x(Fp::<C>(r)).ok_or(Error::InvalidSignature)?;
    nonce.y = nonce.y.with_parity(is_odd);
    let minus_hash = product::<C>(&scalar(hash), &const { words::before_odd(C::ORDER) });
    Ok(combination(&minus_hash, &s, nonce, &r)?.encode())
}

/// `(a G + b point) / divisor`, for a divisor from 1 to the order less one. Fails for infinity.
fn combination<C: Ecdsa>(
    a: &Scalar,
    b: &Scalar,
    point: Point<Fp<C>>,
    divisor: &Scalar,
) -> Result<Point<Fp<C>>, Error> {
    let inverse = checked_inverse(divisor, &C::ORDER, |other| product::<C>(divisor, other));
    let divided = |scalar| {
        let mut bytes = [0; 32];
        words::encode(&mut bytes, &product::<C>(scalar, &inverse));
        bytes
    };
    let sum = sum_of_multiples(&[(C::GENERATOR, divided(a)), (point, divided(b))]);
    if sum.is_infinity { Err(Error::InvalidSignature) } else { Ok(sum) }
}

/// `r` and `s`, each from 1 to the order less one.
fn decode_signature<C: Ecdsa>(signature: &[u8; 64]) -> Result<[Scalar; 2], Error> {
    let parts = [scalar(&signature[..32]), scalar(&signature[32..])];
    let in_range = |part: &Scalar| !words::equal(part, &C::ZERO) && words::less(part, &C::ORDER);
    if parts.iter().all(in_range) { Ok(parts) } else { Err(Error::InvalidSignature) }
}

#[inline]
fn scalar(bytes: &[u8]) -> Scalar {
    let mut scalar = [0; 8];
    words::decode(&mut scalar, bytes);
    scalar
}

/// `a b` modulo the order.
fn product<C: Ecdsa>(a: &Scalar, b: &Scalar) -> Scalar {
    let (mut result, order) = ([0; 8], &C::ORDER);
    let operands = [written(&mut result), read(a), read(b), read(order)];
    // SAFETY: each operand is eight words.
    unsafe { call::<{ Precompile::MulMod.number() }, 4>(operands) };
    result
}
