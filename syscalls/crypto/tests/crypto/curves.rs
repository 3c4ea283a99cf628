//! The curves on the host, and the facts about them that the library relies on.

use ark_ec::bls12::Bls12Config;
use ark_ec::bn::BnConfig;
use ark_ec::short_weierstrass::SWCurveConfig;
use num_bigint::{BigInt, BigUint};

use crate::cases::points::{cofactor, modulus};
use crate::cases::seeded;
use crate::operations::Operation;

fn agree_on_the_host(seed: u64) {
    for case in Operation::ALL.into_iter().flat_map(|operation| seeded(operation, seed)) {
        assert_eq!(case.operation.run(&case.payload), case.expected, "{}", case.name);
    }
}

#[test]
fn the_host_agrees_with_independent_crates() {
    agree_on_the_host(0);
}

#[test]
#[ignore = "long"]
fn the_host_agrees_with_independent_crates_on_many_seeds() {
    (2..12).for_each(agree_on_the_host);
}

#[test]
fn no_curve_has_a_point_of_order_two() {
    let cofactors = [
        cofactor::<ark_secp256k1::Config>(),
        cofactor::<ark_secp256r1::Config>(),
        cofactor::<ark_bn254::g1::Config>(),
        cofactor::<ark_bn254::g2::Config>(),
        cofactor::<ark_bls12_381::g1::Config>(),
        cofactor::<ark_bls12_381::g2::Config>(),
    ];
    assert!(cofactors.iter().all(|cofactor| cofactor.bit(0)));
}

/// Checks that no point outside the subgroup of `C` is sent to infinity by a polynomial in an
/// endomorphism of this trace and degree. The order of such a point would divide the degree of the
/// whole.
fn assert_kernel<C: SWCurveConfig>(polynomial: &[BigInt], trace: &BigInt, degree: &BigInt) {
    let (mut a, mut b) = (BigInt::ZERO, BigInt::ZERO);
    for coefficient in polynomial.iter().rev() {
        (a, b) = (coefficient - &b * degree, a + b * trace);
    }
    let whole = (&a * &a + &a * &b * trace + &b * &b * degree).to_biguint().unwrap();
    assert_eq!(&whole % modulus::<C::ScalarField>(), BigUint::ZERO);
    assert!(whole.modinv(&cofactor::<C>()).is_some());
}

#[test]
fn the_subgroup_checks_admit_no_other_point() {
    let one = || BigInt::from(1);

    let x = BigInt::from(<ark_bn254::Config as BnConfig>::X[0]);
    let (trace, p) = (6 * &x * &x + 1, modulus::<ark_bn254::Fq>().into());
    assert_kernel::<ark_bn254::g2::Config>(&[6 * x + 2, one(), -one(), one()], &trace, &p);

    let x = -BigInt::from(<ark_bls12_381::Config as Bls12Config>::X[0]);
    let (trace, p) = (&x + 1, modulus::<ark_bls12_381::Fq>().into());
    assert_kernel::<ark_bls12_381::g1::Config>(&[&x * &x, one()], &-one(), &one());
    assert_kernel::<ark_bls12_381::g2::Config>(&[-x, one()], &trace, &p);
}
