//! ECDSA: made with arkworks' arithmetic, and judged by RustCrypto's `k256` and `p256`.

use ark_ec::CurveGroup;
use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ff::{AdditiveGroup, BigInteger, Field, PrimeField};
use fastrand::Rng;
use k256::ecdsa::signature::hazmat::PrehashVerifier;

use zk_crypto::Error::{InvalidSignature, NotInField, NotOnCurve};

use super::hashes::keccak256;
use super::points::*;
use super::{Cases, padded};

/// A valid signature.
struct Signed<C: SWCurveConfig> {
    name: &'static str,
    hash: Vec<u8>,
    signature: Vec<u8>,
    key: Affine<C>,
    nonce: Affine<C>,
}

trait Curve: SWCurveConfig<BaseField: PrimeField> {}
impl<C: SWCurveConfig<BaseField: PrimeField>> Curve for C {}

fn r_of<C: Curve>(nonce: Affine<C>) -> C::ScalarField {
    PrimeField::from_be_bytes_mod_order(&encode_element(nonce.x))
}

/// The signature with this nonce and this s, by the key that makes it valid.
fn signed<C: Curve>(
    name: &'static str,
    hash: Vec<u8>,
    nonce: Affine<C>,
    s: C::ScalarField,
) -> Signed<C> {
    let (r, z) = (r_of(nonce), C::ScalarField::from_be_bytes_mod_order(&hash));
    let key = (nonce * (s / r) - C::GENERATOR * (z / r)).into_affine();
    Signed { name, hash, signature: [encode_element(r), encode_element(s)].concat(), key, nonce }
}

/// The signature by `key` for which a verifier computes `a G + b key`.
fn with_scalars<C: Curve>(
    name: &'static str,
    key: Affine<C>,
    [a, b]: [C::ScalarField; 2],
) -> Signed<C> {
    let nonce = (C::GENERATOR * a + key * b).into_affine();
    let s = r_of(nonce) / b;
    signed(name, encode_element(a * s), nonce, s)
}

/// The first point whose x is above `start`.
fn point_after<C: Curve>(start: C::BaseField) -> Affine<C> {
    let with_x =
        |step: u32| Affine::get_point_from_x_unchecked(start + C::BaseField::from(step), true);
    (1..).find_map(with_x).unwrap()
}

/// The first is an ordinary one.
fn valid<C: Curve>(rng: &mut Rng) -> Vec<Signed<C>> {
    let [z, s, a] = [(); 3].map(|()| element::<C::ScalarField>(rng));
    let (hash, nonce, one) = (encode_element(z), in_subgroup::<C>(rng), C::ScalarField::ONE);
    let order = C::BaseField::from_be_bytes_mod_order(&C::ScalarField::MODULUS.to_bytes_be());
    let small = point_after::<C>(C::BaseField::ZERO);
    vec![
        signed("any", hash.clone(), nonce, s),
        signed("the other s", hash.clone(), -nonce, -s),
        signed("hash zero", vec![0; 32], nonce, s),
        signed("hash above the order", vec![0xff; 32], nonce, s),
        signed("small r and s", hash.clone(), small, one),
        signed("the largest s", hash.clone(), nonce, -one),
        signed("x above the order", hash, point_after(order), s),
        with_scalars("equal points on the way", C::GENERATOR, [a, a]),
        with_scalars("infinity on the way", -C::GENERATOR, [a + one, a]),
        with_scalars("a key with a small x", small, [a, s]),
        signed("the generator as nonce", encode_element(-s), C::GENERATOR, s),
    ]
}

/// Copies of `signature` in which r or s is zero, the order, or has the order added.
fn out_of_range<C: Curve>(signature: &[u8]) -> Vec<Vec<u8>> {
    let (r, s) = signature.split_at(32);
    let (mut changed, order) =
        (not_canonical::<C::ScalarField>(signature), padded(&modulus::<C::ScalarField>(), 32));
    for part in [&[0; 32][..], &order] {
        changed.extend([[part, s].concat(), [r, part].concat()]);
    }
    changed
}

fn verifications<C: Curve>(rng: &mut Rng, cases: &mut Cases) {
    let all = valid::<C>(rng);
    for Signed { name, hash, signature, key, .. } in &all {
        let key = encode(*key);
        cases.valid(name, &[hash, signature, &key]);
        for signature in out_of_range::<C>(signature) {
            cases.invalid("out of range", &[hash, &signature, &key], InvalidSignature);
        }
        for key in not_canonical::<C::BaseField>(&key) {
            cases.invalid("key plus the modulus", &[hash, signature, &key], NotInField);
        }
    }
    let Signed { hash, signature, key, nonce, .. } = &all[0];
    for start in [0, 32, 64] {
        let mut message = [&hash[..], signature].concat();
        message[start + rng.usize(16..32)] ^= 1 << rng.u8(..8);
        cases.invalid("a changed bit", &[&message, &encode(*key)], InvalidSignature);
    }
    cases.invalid("another key", &[hash, signature, &encode(-*key)], InvalidSignature);
    let cancelling = encode_element(-r_of(*nonce));
    cases.invalid(
        "infinity as nonce",
        &[&cancelling, signature, &encode(C::GENERATOR)],
        InvalidSignature,
    );
    let for_infinity = with_scalars("", Affine::<C>::identity(), [element(rng), element(rng)]);
    cases.invalid(
        "infinity as key",
        &[&for_infinity.hash, &for_infinity.signature, &[0; 64]],
        NotOnCurve,
    );
    for (bad, error) in invalid::<C>(rng) {
        cases.invalid("key", &[hash, signature, &bad], error);
    }
}

fn address(key: &k256::ecdsa::VerifyingKey) -> Vec<u8> {
    keccak256(&key.to_sec1_point(false).as_bytes()[1..])[12..].to_vec()
}

pub fn p256_verifications(rng: &mut Rng, cases: &mut Cases) {
    cases.oracle = |payload| {
        let signature = p256::ecdsa::Signature::from_slice(&payload[32..96]).ok()?;
        let key =
            p256::ecdsa::VerifyingKey::from_sec1_bytes(&[&[4], &payload[96..]].concat()).ok()?;
        key.verify_prehash(&payload[..32], &signature).ok().map(|()| vec![])
    };
    verifications::<ark_secp256r1::Config>(rng, cases);
}

pub fn secp256k1_verifications(rng: &mut Rng, cases: &mut Cases) {
    cases.oracle = |payload| {
        // `k256` refuses a high s, which Ethereum's precompile takes.
        let signature = k256::ecdsa::Signature::from_slice(&payload[32..96]).ok()?.normalize_s();
        let key =
            k256::ecdsa::VerifyingKey::from_sec1_bytes(&[&[4], &payload[96..]].concat()).ok()?;
        key.verify_prehash(&payload[..32], &signature).ok().map(|()| address(&key))
    };
    verifications::<ark_secp256k1::Config>(rng, cases);
}

pub fn recoveries(rng: &mut Rng, cases: &mut Cases) {
    use ark_secp256k1::{Config, Fq, Fr};
    use k256::ecdsa::{RecoveryId, Signature, VerifyingKey};

    cases.oracle = |payload| {
        let signature = Signature::from_slice(&payload[32..96]).ok()?;
        let low = signature.normalize_s();
        let id = RecoveryId::new(bool::try_from(payload[96]).ok()? ^ (low != signature), false);
        VerifyingKey::recover_from_prehash(&payload[..32], &low, id).ok().as_ref().map(address)
    };
    let id_of = |nonce: Affine<Config>| u8::from(nonce.y.into_bigint().is_odd());
    let all = valid::<Config>(rng);
    for Signed { name, hash, signature, key, nonce } in &all {
        let id = id_of(*nonce);
        if encode_element(nonce.x) == signature[..32] {
            cases.gives(name, &[hash, signature, &[id]], &keccak256(&encode(*key))[12..]);
        } else {
            cases.invalid(name, &[hash, signature, &[id + 2]], InvalidSignature);
        }
        for signature in out_of_range::<Config>(signature) {
            cases.invalid("out of range", &[hash, &signature, &[id]], InvalidSignature);
        }
    }
    let Signed { hash, signature, nonce, .. } = &all[0];
    cases.valid("the other id", &[hash, signature, &[1 - id_of(*nonce)]]);
    for id in [2, 27, 255] {
        cases.invalid("id", &[hash, signature, &[id]], InvalidSignature);
    }
    let mut any_x = std::iter::repeat_with(|| element::<Fq>(rng));
    let x = any_x.find(|x| Affine::<Config>::get_ys_from_x_unchecked(*x).is_none()).unwrap();
    cases.invalid(
        "r is no x",
        &[hash, &encode_element(x), &signature[32..], &[0]],
        InvalidSignature,
    );

    let s = element::<Fr>(rng);
    let Signed { hash, signature, nonce, .. } = signed("", encode_element(s), Config::GENERATOR, s);
    cases.invalid("infinity as key", &[&hash, &signature, &[id_of(nonce)]], InvalidSignature);

    // The modulus is 7 modulo 9, so a cube's root is its power by (p + 2) / 9.
    let x = Fq::from(1 - 7).pow(((modulus::<Fq>() + 2u32) / 9u32).to_u64_digits());
    let Signed { hash, signature, .. } = signed("", hash, Affine::<Config>::new(x, Fq::ONE), s);
    cases.valid("a nonce whose y is one", &[&hash, &signature, &[1]]);
}
