use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{AdditiveGroup, BigInteger, Field, Fp6, Fp12, Fp12Config, PrimeField};
use fastrand::Rng;
use num_bigint::BigUint;
use zk_syscalls::precompile::software::{Undefined, chord};
use zk_syscalls::precompile::{Curve, CurveOp, FieldOp, Precompile};

use super::{call, call_at, edgy_words, from_bytes, number, random_words, to_words};

fn modulus<F: Field>() -> Vec<u32> {
    from_bytes(&F::BasePrimeField::MODULUS.to_bytes_le())
}

fn width<F: Field>() -> usize {
    modulus::<F>().len() * F::extension_degree() as usize
}

fn encode<F: Field>(elements: &[F]) -> Vec<u32> {
    let parts = elements.iter().flat_map(F::to_base_prime_field_elements);
    parts.flat_map(|part| from_bytes(&part.into_bigint().to_bytes_le())).collect()
}

fn decode<F: Field>(words: &[u32]) -> F {
    let parts = words.chunks(modulus::<F>().len()).map(|part| number(part).to_bytes_le());
    let parts = parts.map(|bytes| F::BasePrimeField::from_le_bytes_mod_order(&bytes));
    F::from_base_prime_field_elems(parts).unwrap()
}

/// The same elements, each part as the largest number that stands for it.
fn disguise<F: Field>(elements: &[F]) -> Vec<u32> {
    let (p, count) = (number(&modulus::<F>()), modulus::<F>().len());
    let largest = |part| number(part) + (number(&vec![u32::MAX; count]) - number(part)) / &p * &p;
    encode(elements).chunks(count).flat_map(|part| to_words(&largest(part), count)).collect()
}

/// An element's words, whose parts are often near the modulus, or above it.
fn operand<F: Field>(rng: &mut Rng) -> Vec<u32> {
    let p = modulus::<F>();
    let mut part = || match rng.u8(..4) {
        0 => to_words(&(number(&p) + rng.u32(..3) - 1_u32), p.len()),
        _ => edgy_words(rng, p.len()),
    };
    (0..F::extension_degree()).flat_map(|_| part()).collect()
}

fn check_field<F: Field>(curve: Curve, of: fn(FieldOp) -> CurveOp) {
    let mut rng = Rng::with_seed(1);
    for _ in 0..40 {
        let [stale, a, b] = [(); 3].map(|()| operand::<F>(&mut rng));
        let (x, y) = (decode::<F>(&a), decode::<F>(&b));
        for (op, expected) in [(FieldOp::Add, x + y), (FieldOp::Sub, x - y), (FieldOp::Mul, x * y)]
        {
            let result = call(Precompile::Curve(curve, of(op)), &[&stale, &a, &b]).unwrap();
            assert_eq!(result[..a.len()], encode(&[expected]), "{curve:?} {op:?}");
        }
    }
}

#[test]
fn fields_agree_with_arkworks() {
    check_field::<ark_secp256k1::Fq>(Curve::Secp256k1, CurveOp::Fp);
    check_field::<ark_secp256r1::Fq>(Curve::P256, CurveOp::Fp);
    check_field::<ark_bn254::Fq>(Curve::Bn254, CurveOp::Fp);
    check_field::<ark_bn254::Fq2>(Curve::Bn254, CurveOp::Fp2);
    check_field::<ark_bls12_381::Fq>(Curve::Bls12_381, CurveOp::Fp);
    check_field::<ark_bls12_381::Fq2>(Curve::Bls12_381, CurveOp::Fp2);
}

/// arkworks has `w^2 = v`, so its `c0` holds the even powers of `w`.
fn check_fp12<P: Fp12Config>(curve: Curve) {
    let mut rng = Rng::with_seed(2);
    let size = width::<Fp12<P>>();
    let element = |words: &[u32]| {
        let at = |power: usize| decode(&words[power * size / 6..][..size / 6]);
        Fp12::<P>::new(Fp6::new(at(0), at(2), at(4)), Fp6::new(at(1), at(3), at(5)))
    };
    for _ in 0..10 {
        let [stale, a, b] = [(); 3].map(|()| operand::<Fp12<P>>(&mut rng));
        let Fp12::<P> { c0, c1 } = element(&a) * element(&b);
        let result = call(Precompile::Curve(curve, CurveOp::Fp12Mul), &[&stale, &a, &b]).unwrap();
        assert_eq!(result[..size], encode(&[c0.c0, c1.c0, c0.c1, c1.c1, c0.c2, c1.c2]));
    }
}

#[test]
fn products_in_fp12_agree_with_arkworks() {
    check_fp12::<ark_bn254::Fq12Config>(Curve::Bn254);
    check_fp12::<ark_bls12_381::Fq12Config>(Curve::Bls12_381);
}

fn check_points<C: SWCurveConfig>(curve: Curve, add: CurveOp, double: CurveOp) {
    let mut rng = Rng::with_seed(3);
    let size = width::<C::BaseField>();
    let stale = vec![7; if add.degree() == 2 { size } else { 0 }];
    let run = |op, point: &[u32], other: &[u32]| {
        call(Precompile::Curve(curve, op), &[point, other, &stale])
    };
    // The result is the third point of the line, mirrored.
    let check = |op, point: &[u32], other: &[u32], rise: C::BaseField, run_of_x: C::BaseField| {
        let slope = rise / run_of_x;
        let (x, y): (C::BaseField, C::BaseField) = (decode(&point[..size]), decode(&point[size..]));
        let sum_x = slope.square() - x - other.get(..size).map_or(x, decode);
        let sum = encode(&[sum_x, slope * (x - sum_x) - y]);
        let expected = [&sum, other, &encode(&[slope])[..stale.len()]].concat();
        assert_eq!(run(op, point, other).unwrap(), expected, "{curve:?} {op:?}");
        let line = chord(curve, op, point, other).unwrap();
        assert_eq!(number(&line.inverse), number(&encode(&[run_of_x.inverse().unwrap()])));
        assert_eq!(number(&line.slope), number(&encode(&[slope])));
        sum
    };
    let check_both = |a: &[u32], b: &[u32]| {
        let [x, y, other_x, other_y]: [C::BaseField; 4] =
            [&a[..size], &a[size..], &b[..size], &b[size..]].map(decode);
        let tangent = x.square() * C::BaseField::from(3_u8) + C::COEFF_A;
        [check(add, a, b, other_y - y, other_x - x), check(double, a, &[], tangent, y.double())]
    };

    for _ in 0..6 {
        let [a, b] = [(); 2].map(|()| Affine::<C>::generator().mul_bigint([rng.u64(..)]));
        let [a, b, sum, twice] = [a, b, a + b, a.double()].map(|point| {
            let (x, y) = point.into_affine().xy().unwrap();
            [x, y]
        });
        let expected = [encode(&sum), encode(&twice)];
        assert_eq!(check_both(&encode(&a), &encode(&b)), expected);
        assert_eq!(check_both(&disguise(&a), &disguise(&b)), expected);
        // The formulas apply off the curve too, and to small numbers, which all have a disguise.
        let [off, other] = [(); 2].map(|()| random_words(&mut rng, 2 * size));
        check_both(&off, &other);
        let [small, other] = [[1_u8, 2], [3, rng.u8(..)]].map(|it| it.map(C::BaseField::from));
        check_both(&disguise(&small), &disguise(&other));

        for (point, other) in [(a, a), (a, [a[0], -a[1]]), (small, [small[0], b[1]])] {
            let (point, other) = (encode(&point), disguise(&other));
            assert_eq!(run(add, &point, &other), Err(Undefined::EqualX.into()));
            assert_eq!(chord(curve, add, &point, &other), None);
        }
        let flat = [a[0], C::BaseField::ZERO];
        for point in [encode(&flat), disguise(&flat)] {
            assert_eq!(run(double, &point, &[]), Err(Undefined::ZeroY.into()));
        }
    }
}

#[test]
fn points_agree_with_arkworks() {
    use CurveOp::{Add, Double, TwistAdd, TwistDouble};
    check_points::<ark_secp256k1::Config>(Curve::Secp256k1, Add, Double);
    check_points::<ark_secp256r1::Config>(Curve::P256, Add, Double);
    check_points::<ark_bn254::g1::Config>(Curve::Bn254, Add, Double);
    check_points::<ark_bn254::g2::Config>(Curve::Bn254, TwistAdd, TwistDouble);
    check_points::<ark_bls12_381::g1::Config>(Curve::Bls12_381, Add, Double);
    check_points::<ark_bls12_381::g2::Config>(Curve::Bls12_381, TwistAdd, TwistDouble);
}

#[test]
fn decompression_finds_the_y_of_each_parity_if_there_is_one() {
    use ark_secp256k1::{Affine, Fq};
    let big_endian = |words: &[u32]| words.iter().rev().map(|w| w.swap_bytes()).collect::<Vec<_>>();
    let mut rng = Rng::with_seed(4);
    let mut seen = [0; 2];
    let p_plus_one = to_words(&(number(&modulus::<Fq>()) + BigUint::from(1_u8)), 8);
    for x in (0..40).map(|_| operand::<Fq>(&mut rng)).chain([p_plus_one]) {
        let roots = Affine::get_ys_from_x_unchecked(decode(&x));
        seen[usize::from(roots.is_some())] += 1;
        let before = [big_endian(&x), vec![9; 8]].concat();
        for is_odd in [0, 1] {
            let outcome = call_at(Precompile::Secp256k1Decompress, &before, &[0, is_odd]);
            let Some((a, b)) = roots else {
                assert_eq!(outcome.fault, Some(Undefined::NoSuchPoint.into()));
                assert_eq!(outcome.data, before);
                continue;
            };
            let y = if a.into_bigint().is_odd() == (is_odd == 1) { a } else { b };
            assert_eq!(outcome.data, [big_endian(&x), big_endian(&encode(&[y]))].concat());
        }
    }
    assert!(seen[0] > 0 && seen[1] > 0);
}
