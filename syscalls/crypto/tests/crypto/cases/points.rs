//! Points and elements in arkworks, and their encodings.

use ark_ec::short_weierstrass::{Affine, Projective, SWCurveConfig};
use ark_ec::{AffineRepr, CurveGroup, PrimeGroup};
use ark_ff::{BigInteger, BitIteratorBE, Field, PrimeField, Zero};
use fastrand::Rng;
use num_bigint::BigUint;
use zk_crypto::Error;

use super::{bytes, padded};

type Prime<C> = <<C as ark_ec::CurveConfig>::BaseField as Field>::BasePrimeField;

pub fn modulus<F: PrimeField>() -> BigUint {
    BigUint::from_bytes_be(&F::MODULUS.to_bytes_be())
}

pub fn cofactor<C: SWCurveConfig>() -> BigUint {
    C::COFACTOR.iter().rev().fold(BigUint::ZERO, |high, word| (high << 64) + word)
}

/// The bytes of an element of the prime field.
fn width<F: Field>() -> usize {
    F::BasePrimeField::MODULUS_BIT_SIZE.div_ceil(8) as usize
}

/// Between arkworks' order and the encoding's, which for BN254 has the imaginary part first.
fn reordered<F: Field, T>(mut parts: Vec<T>) -> Vec<T> {
    if F::BasePrimeField::MODULUS_BIT_SIZE == 254 {
        parts.reverse();
    }
    parts
}

pub fn encode_element<F: Field>(element: F) -> Vec<u8> {
    let parts = element.to_base_prime_field_elements().map(|part| part.into_bigint().to_bytes_be());
    reordered::<F, _>(parts.collect()).concat()
}

pub fn decode_element<F: Field>(bytes: &[u8]) -> Option<F> {
    let parts = bytes.chunks(width::<F>()).map(F::BasePrimeField::from_be_bytes_mod_order);
    let element = F::from_base_prime_field_elems(reordered::<F, _>(parts.collect()))?;
    (encode_element(element) == bytes).then_some(element)
}

pub fn encode<C: SWCurveConfig>(point: impl Into<Affine<C>>) -> Vec<u8> {
    let (x, y) = point.into().xy().unwrap_or_default();
    [encode_element(x), encode_element(y)].concat()
}

/// The point, if it is on the curve.
pub fn decode<C: SWCurveConfig>(bytes: &[u8]) -> Option<Affine<C>> {
    if bytes.iter().all(|byte| *byte == 0) {
        return Some(Affine::identity());
    }
    let (x, y) = bytes.split_at(bytes.len() / 2);
    Some(Affine::new_unchecked(decode_element(x)?, decode_element(y)?)).filter(Affine::is_on_curve)
}

/// The point, if the prime order sends it to infinity.
pub fn decode_in_subgroup<C: SWCurveConfig>(bytes: &[u8]) -> Option<Affine<C>> {
    decode(bytes).filter(|point| times(*point, &modulus::<C::ScalarField>()).is_zero())
}

/// By doubling and adding, which also holds outside the subgroup.
pub fn times<C: SWCurveConfig>(point: Affine<C>, number: &BigUint) -> Affine<C> {
    Projective::from(point).mul_bits_be(BitIteratorBE::new(number.to_u64_digits())).into_affine()
}

pub fn element<F: Field>(rng: &mut Rng) -> F {
    let parts =
        (0..F::extension_degree()).map(|_| PrimeField::from_be_bytes_mod_order(&bytes(rng, 64)));
    F::from_base_prime_field_elems(parts).unwrap()
}

pub fn in_subgroup<C: SWCurveConfig>(rng: &mut Rng) -> Affine<C> {
    (C::GENERATOR * element::<C::ScalarField>(rng)).into_affine()
}

pub fn on_curve<C: SWCurveConfig>(rng: &mut Rng) -> Affine<C> {
    let mut attempt = || Affine::get_point_from_x_unchecked(element(rng), rng.bool());
    std::iter::repeat_with(&mut attempt).flatten().next().unwrap()
}

/// A point whose order is this prime factor of the cofactor.
pub fn of_order<C: SWCurveConfig>(rng: &mut Rng, prime: u32) -> Affine<C> {
    let mut rest = cofactor::<C>() * modulus::<C::ScalarField>();
    assert!((&rest % prime).is_zero());
    while (&rest % prime).is_zero() {
        rest /= prime;
    }
    let mut point = Affine::identity();
    while point.is_zero() {
        point = times(on_curve(rng), &rest);
    }
    while !times(point, &prime.into()).is_zero() {
        point = times(point, &prime.into());
    }
    point
}

/// Points of the curve outside the subgroup: any, those of small order, and their shifts.
pub fn outside_subgroup<C: SWCurveConfig>(rng: &mut Rng) -> Vec<Affine<C>> {
    let mut points = Vec::from_iter((!C::cofactor_is_one()).then(|| on_curve(rng)));
    for prime in [3u32, 11, 13, 23, 10069] {
        if (cofactor::<C>() % prime).is_zero() {
            let small = of_order::<C>(rng, prime);
            points.extend([small, (small + C::GENERATOR).into_affine()]);
        }
    }
    points
}

/// Copies of `encoding` in which one part has the modulus added, or is the modulus if that is all
/// that fits.
pub fn not_canonical<F: PrimeField>(encoding: &[u8]) -> Vec<Vec<u8>> {
    let width = width::<F>();
    let changed = |start: usize| {
        let sum = BigUint::from_bytes_be(&encoding[start..][..width]) + modulus::<F>();
        let part = if sum.bits() <= 8 * width as u64 { sum } else { modulus::<F>() };
        [&encoding[..start], &padded(&part, width), &encoding[start + width..]].concat()
    };
    (0..encoding.len()).step_by(width).map(changed).collect()
}

/// Encodings of no point of the curve.
pub fn invalid<C: SWCurveConfig>(rng: &mut Rng) -> Vec<(Vec<u8>, Error)> {
    let point = in_subgroup::<C>(rng);
    let (zero, one) = (C::BaseField::zero(), C::BaseField::ONE);
    let off_curve = [(point.x, point.y + one), (point.x, zero), (zero, one)]
        .map(|(x, y)| ([encode_element(x), encode_element(y)].concat(), Error::NotOnCurve));
    let mut too_large = not_canonical::<Prime<C>>(&encode(point));
    too_large.extend(not_canonical::<Prime<C>>(&encode(Affine::<C>::identity())).pop());
    too_large.into_iter().map(|bytes| (bytes, Error::NotInField)).chain(off_curve).collect()
}

/// Encodings of no point of the subgroup.
pub fn invalid_in_subgroup<C: SWCurveConfig>(rng: &mut Rng) -> Vec<(Vec<u8>, Error)> {
    let outside = outside_subgroup::<C>(rng).into_iter();
    outside.map(|point| (encode(point), Error::NotInSubgroup)).chain(invalid::<C>(rng)).collect()
}
