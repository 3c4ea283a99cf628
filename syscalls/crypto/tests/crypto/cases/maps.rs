//! The maps to BLS12-381, against arkworks.

use ark_bls12_381::{Fq, Fq2, g1, g2};
use ark_ec::AffineRepr;
use ark_ec::hashing::curve_maps::swu::SWUConfig;
use ark_ec::hashing::curve_maps::wb::{WBConfig, WBMap};
use ark_ec::hashing::map_to_curve_hasher::MapToCurve;
use ark_ff::{AdditiveGroup, Field};
use fastrand::Rng;
use zk_crypto::Error;

use super::Cases;
use super::points::*;

fn common<C: WBConfig>(rng: &mut Rng, cases: &mut Cases) {
    cases.oracle = |payload| {
        Some(encode(WBMap::<C>::map_to_curve(decode_element(payload)?).unwrap().clear_cofactor()))
    };
    for _ in 0..6 {
        cases.valid("any element", &[&encode_element(element::<C::BaseField>(rng))]);
    }
    let one = C::BaseField::ONE;
    let pole = (-one / C::IsogenousCurve::ZETA).sqrt();
    for special in [C::BaseField::ZERO, one, -one].into_iter().chain(pole) {
        cases.valid("a special element", &[&encode_element(special)]);
    }
    for bad in not_canonical::<Fq>(&encode_element(C::BaseField::ZERO)) {
        cases.invalid("the modulus", &[&bad], Error::NotInField);
    }
}

/// An element for which the SWU map tries `x` first.
fn preimage<C: SWUConfig>(x: C::BaseField) -> Option<C::BaseField> {
    let one = C::BaseField::ONE;
    let sum = (-x * C::COEFF_A / C::COEFF_B - one).inverse()?;
    let ratio = ((sum.double().double() + one).sqrt()? - one) / one.double();
    (ratio / C::ZETA).sqrt()
}

pub fn to_g1(rng: &mut Rng, cases: &mut Cases) {
    type Source = <g1::Config as WBConfig>::IsogenousCurve;
    common::<g1::Config>(rng, cases);
    // The isogeny has degree 11, and its denominators vanish on its kernel.
    let of_order_11 = (0..200).filter_map(|_| preimage::<Source>(of_order::<Source>(rng, 11).x));
    let mut in_kernel =
        of_order_11.filter(|u| WBMap::<g1::Config>::map_to_curve(*u).unwrap().is_zero());
    cases.gives("the isogeny's kernel", &[&encode_element(in_kernel.next().unwrap())], &[0; 96]);
}

pub fn to_g2(rng: &mut Rng, cases: &mut Cases) {
    type Source = <g2::Config as WBConfig>::IsogenousCurve;
    common::<g2::Config>(rng, cases);
    for imaginary in [Fq::ONE, -Fq::ONE] {
        cases.valid("no real part", &[&encode_element(Fq2::new(Fq::ZERO, imaginary))]);
    }
    // For `x = a + b u`, the imaginary part of `y^2` is `3 b a^2 + 240 a + 1012 - b^3`.
    for y_is_real in [false, true] {
        let mut attempt = || {
            let b = element::<Fq>(rng);
            let discriminant = Fq::from(120 * 120) - Fq::from(3) * b * (Fq::from(1012) - b * b * b);
            let x = Fq2::new((discriminant.sqrt()? - Fq::from(120)) / (Fq::from(3) * b), b);
            let square =
                x * x * x + Fq2::new(0.into(), 240.into()) * x + Fq2::new(1012.into(), 1012.into());
            assert_eq!(square.c1, Fq::ZERO);
            preimage::<Source>(x).filter(|_| square.c0.sqrt().is_some() == y_is_real)
        };
        let u = std::iter::repeat_with(&mut attempt).flatten().next().unwrap();
        cases.valid("a root of a real number", &[&encode_element(u)]);
    }
}
