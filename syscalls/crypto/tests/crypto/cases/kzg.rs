//! KZG proofs, made and judged by `c-kzg` with the mainnet setup that it ships.

use ark_bls12_381::{Fq, Fr, G1Affine, g1};
use ark_ff::{AdditiveGroup, Field};
use c_kzg::{Blob, Bytes32, Bytes48, FIELD_ELEMENTS_PER_BLOB, ethereum_kzg_settings};
use fastrand::Rng;
use zk_crypto::Error::{self, *};

use super::points::*;
use super::{Cases, padded};
use crate::operations::Payload;

/// z, y, the commitment and the proof, for the polynomial with these values.
fn opening(z: Fr, mut value: impl FnMut() -> Fr) -> [Vec<u8>; 4] {
    let values: Vec<_> =
        (0..FIELD_ELEMENTS_PER_BLOB).flat_map(|_| encode_element(value())).collect();
    let (blob, z) = (Blob::from_bytes(&values).unwrap(), encode_element(z));
    let setup = ethereum_kzg_settings(0);
    let (proof, y) = setup.compute_kzg_proof(&blob, &Bytes32::from_bytes(&z).unwrap()).unwrap();
    [z, y.to_vec(), setup.blob_to_kzg_commitment(&blob).unwrap().to_vec(), proof.to_vec()]
}

fn flagged(flags: u8, x: &[u8]) -> Vec<u8> {
    [&[x[0] & 0x1f | flags], &x[1..]].concat()
}

/// Compressed encodings of no point of G1.
fn invalid_points(rng: &mut Rng) -> Vec<(Vec<u8>, Error)> {
    let (x, zero) = (encode_element(in_subgroup::<g1::Config>(rng).x), [0; 48]);
    let mut points = Vec::new();
    for flags in [0x00, 0x20, 0x40, 0x60, 0xe0] {
        points.extend([&x[..], &zero].map(|x| (flagged(flags, x), InvalidFlags)));
    }
    points.push((flagged(0xc0, &x), InvalidFlags));
    points.push((flagged(0x80, &padded(&modulus::<Fq>(), 48)), NotInField));
    let outside = outside_subgroup::<g1::Config>(rng).into_iter();
    points.extend(outside.map(|point| (flagged(0x80, &encode_element(point.x)), NotInSubgroup)));
    let mut any_x = std::iter::repeat_with(|| element::<Fq>(rng));
    let x = any_x.find(|x| G1Affine::get_ys_from_x_unchecked(*x).is_none()).unwrap();
    points.push((flagged(0x80, &encode_element(x)), NotOnCurve));
    points
}

pub fn proofs(rng: &mut Rng, cases: &mut Cases) {
    cases.oracle = |payload| {
        let mut payload = Payload(payload);
        let [z, y] = [(); 2].map(|()| Bytes32::new(*payload.array()));
        let [commitment, proof] = [(); 2].map(|()| Bytes48::new(*payload.array()));
        ethereum_kzg_settings(0).verify_kzg_proof(&commitment, &z, &y, &proof).ok()?.then(Vec::new)
    };
    let [z, y, commitment, proof] = &opening(element(rng), || element(rng));
    cases.valid("any", &[z, y, commitment, proof]);
    cases.valid("at zero", &[&opening(Fr::ZERO, || element(rng)).concat()]);
    cases.valid("a constant", &[&opening(element(rng), || -Fr::ONE).concat()]);
    cases.valid("zero", &[&opening(element(rng), || Fr::ZERO).concat()]);

    let negative = [&[proof[0] ^ 0x20], &proof[1..]].concat();
    cases.invalid("another y", &[z, z, commitment, proof], InvalidProof);
    cases.invalid("the negative proof", &[z, y, commitment, &negative], InvalidProof);
    cases.invalid("infinity as proof", &[z, y, commitment, &flagged(0xc0, &[0; 48])], InvalidProof);
    for scalars in not_canonical::<Fr>(&[&z[..], y].concat()) {
        cases.invalid("a scalar plus the order", &[&scalars, commitment, proof], NotInField);
    }
    for (bad, error) in invalid_points(rng) {
        cases.invalid("commitment", &[z, y, &bad, proof], error);
        cases.invalid("proof", &[z, y, commitment, &bad], error);
    }
}
