//! Sums, multiples and pairings, against arkworks.

use ark_ec::pairing::Pairing;
use ark_ec::short_weierstrass::{Affine, Projective, SWCurveConfig};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::Zero;
use fastrand::Rng;
use num_bigint::BigUint;

use super::points::*;
use super::{Cases, bytes, padded};

pub fn sums<C: SWCurveConfig>(rng: &mut Rng, cases: &mut Cases) {
    cases.oracle = |payload| {
        let (a, b) = payload.split_at(payload.len() / 2);
        Some(encode(decode::<C>(a)? + decode::<C>(b)?))
    };
    let (p, infinity) = (in_subgroup::<C>(rng), Affine::identity());
    for a in [p, infinity].into_iter().chain(outside_subgroup(rng)) {
        for b in [on_curve(rng), a, -a, infinity] {
            cases.valid("sum", &[&encode(a), &encode(b)]);
        }
    }
    for (bad, error) in invalid::<C>(rng) {
        cases.invalid("first point", &[&bad, &encode(infinity)], error);
        cases.invalid("second point", &[&encode(p), &bad], error);
    }
}

fn term<C: SWCurveConfig>(point: Affine<C>, scalar: &[u8]) -> Vec<u8> {
    [&encode(point), scalar].concat()
}

/// Cases of one point and one scalar.
pub fn multiples<C: SWCurveConfig>(rng: &mut Rng, cases: &mut Cases) {
    cases.oracle = |payload| {
        let size = encode(C::GENERATOR).len();
        let mut sum = Projective::<C>::zero();
        for term in payload.chunks(size + 32) {
            sum +=
                times(decode_in_subgroup(&term[..size])?, &BigUint::from_bytes_be(&term[size..]));
        }
        Some(encode(sum))
    };
    let (point, order) = (in_subgroup::<C>(rng), modulus::<C::ScalarField>());
    cases.valid("any scalar", &[&term(point, &bytes(rng, 32))]);
    cases.valid("infinity", &[&term(Affine::<C>::identity(), &bytes(rng, 32))]);
    cases.valid("the largest scalar", &[&term(point, &[0xff; 32])]);
    // With the order, the last addition is of opposite points; with the last scalar, of equal ones.
    let equal = &order + 2u32 * (16u32 - &order % 16u32);
    for scalar in [0u32.into(), 1u32.into(), &order - 1u32, order.clone(), &order + 1u32, equal] {
        cases.valid("a special scalar", &[&term(point, &padded(&scalar, 32))]);
    }
    for (bad, error) in invalid_in_subgroup::<C>(rng) {
        cases.invalid("times zero", &[&bad, &[0; 32]], error);
    }
}

pub fn sums_of_multiples<C: SWCurveConfig>(rng: &mut Rng, cases: &mut Cases) {
    multiples::<C>(rng, cases);
    let (point, scalar) = (in_subgroup::<C>(rng), bytes(rng, 32));
    let (once, similar) = (term(point, &scalar), [&scalar[..20], &bytes(rng, 12)].concat());
    cases.valid("no terms", &[]);
    cases.valid("equal terms", &[&once, &once]);
    cases.valid("opposite terms", &[&once, &term(-point, &scalar)]);
    cases.valid("infinity on the way", &[&once, &term(-point, &similar)]);
    let many: Vec<_> = (0..17).map(|_| term(in_subgroup::<C>(rng), &bytes(rng, 32))).collect();
    cases.valid("more than a batch", &[&many.concat()]);
    let (bad, error) = invalid_in_subgroup::<C>(rng).swap_remove(0);
    cases.invalid("second term", &[&once, &bad, &scalar], error);
}

pub fn pairings<E, G1, G2>(rng: &mut Rng, cases: &mut Cases)
where
    E: Pairing<G1Affine = Affine<G1>, G2Affine = Affine<G2>>,
    G1: SWCurveConfig,
    G2: SWCurveConfig<ScalarField = G1::ScalarField>,
{
    cases.oracle = |payload| {
        let size = encode(G1::GENERATOR).len();
        let pairs = payload.chunks(3 * size).map(|pair| {
            decode_in_subgroup::<G1>(&pair[..size]).zip(decode_in_subgroup::<G2>(&pair[size..]))
        });
        let (p, q): (Vec<_>, Vec<_>) = pairs.collect::<Option<_>>()?;
        Some(vec![E::multi_pairing(p, q).is_zero().into()])
    };
    let pair = |p: Affine<G1>, q: Affine<G2>| [encode(p), encode(q)].concat();
    let (p, q) = (in_subgroup::<G1>(rng), in_subgroup::<G2>(rng));
    let [a, b] = [(); 2].map(|()| element::<G1::ScalarField>(rng));
    let scaled = |a, b| pair((p * a).into_affine(), (q * b).into_affine());
    let one = G1::ScalarField::from(1u8);

    cases.gives("bilinear", &[&scaled(a, b), &scaled(-a * b, one)], &[1]);
    cases.gives("off by one", &[&scaled(a, b), &scaled(one - a * b, one)], &[0]);
    cases.gives("three pairs", &[&scaled(a, one), &scaled(one, b), &scaled(-one, a + b)], &[1]);
    cases.gives("opposite pairs", &[&pair(p, q), &pair(p, -q)], &[1]);
    cases.gives("no pairs", &[], &[1]);
    let with_infinity = [pair(Affine::zero(), q), pair(p, Affine::zero())].concat();
    cases.gives("infinity", &[&with_infinity], &[1]);
    cases.gives("infinity and a pair", &[&with_infinity, &pair(p, q)], &[0]);
    for (bad, error) in invalid_in_subgroup::<G1>(rng) {
        cases.invalid("first point", &[&bad, &encode(Affine::<G2>::zero())], error);
    }
    for (bad, error) in invalid_in_subgroup::<G2>(rng) {
        cases.invalid("second point", &[&encode(Affine::<G1>::zero()), &bad], error);
    }
    let (bad, error) = invalid_in_subgroup::<G2>(rng).swap_remove(0);
    cases.invalid("second pair", &[&pair(p, q), &encode(p), &bad], error);
}
