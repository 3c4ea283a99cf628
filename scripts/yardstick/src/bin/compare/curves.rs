//! Seeded arguments of the operations on pairing curves, and their results, from arkworks.

use ark_ec::hashing::curve_maps::wb::{WBConfig, WBMap};
use ark_ec::hashing::map_to_curve_hasher::MapToCurve;
use ark_ec::short_weierstrass::{Affine, Projective, SWCurveConfig};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{BigInteger, Field, PrimeField};
use fastrand::Rng;

use crate::job::{Input, bytes};

/// Arguments, and the result.
pub type Case = (Input, Vec<u8>);

pub fn addition<C: SWCurveConfig>(rng: &mut Rng) -> Case {
    let (a, b) = (point::<C>(rng), point::<C>(rng));
    (Input::default().slice(encode(a)).slice(encode(b)), encode(a + b))
}

/// The sum of `terms` multiples, whose count is not among the arguments.
pub fn multiples<C: SWCurveConfig>(rng: &mut Rng, terms: u32) -> Case {
    let (mut arguments, mut sum) = (Input::default(), Projective::<C>::default());
    for _ in 0..terms {
        let (point, scalar) = (point::<C>(rng), element::<C::ScalarField>(rng));
        arguments = arguments.slice(encode(point)).slice(encode_element(scalar));
        sum += point * scalar;
    }
    (arguments, encode(sum))
}

pub fn msm<C: SWCurveConfig>(rng: &mut Rng, terms: u32) -> Case {
    let (arguments, sum) = multiples::<C>(rng, terms);
    (Input::default().word(terms).then(&arguments), sum)
}

/// `e(k P, Q) e(-P, k Q)`, which is one.
pub fn pairing<G1, G2>(rng: &mut Rng) -> Case
where
    G1: SWCurveConfig,
    G2: SWCurveConfig<ScalarField = G1::ScalarField>,
{
    let (p, q, k) = (point::<G1>(rng), point::<G2>(rng), element::<G1::ScalarField>(rng));
    let points = [encode(p * k), encode(q), encode(-p), encode(q * k)];
    (points.into_iter().fold(Input::default().word(2), Input::slice), vec![1])
}

pub fn map<C: WBConfig>(rng: &mut Rng) -> Case {
    let element = element(rng);
    let point = WBMap::<C>::map_to_curve(element).expect("every element has a point");
    (Input::default().slice(encode_element(element)), encode(point.clear_cofactor()))
}

fn element<F: Field>(rng: &mut Rng) -> F {
    let part = |_| PrimeField::from_le_bytes_mod_order(&bytes(rng, 64));
    F::from_base_prime_field_elems((0..F::extension_degree()).map(part)).expect("all the parts")
}

fn point<C: SWCurveConfig>(rng: &mut Rng) -> Affine<C> {
    (C::GENERATOR * element::<C::ScalarField>(rng)).into_affine()
}

fn encode<C: SWCurveConfig>(point: impl Into<Affine<C>>) -> Vec<u8> {
    let (x, y) = point.into().xy().expect("a random point is finite");
    [x, y].map(encode_element).concat()
}

fn encode_element<F: Field>(element: F) -> Vec<u8> {
    let parts = element.to_base_prime_field_elements();
    let mut parts: Vec<_> = parts.map(|part| part.into_bigint().to_bytes_be()).collect();
    // Only BN254 has the imaginary part first.
    if F::characteristic() == ark_bn254::Fq::characteristic() {
        parts.reverse();
    }
    parts.concat()
}
