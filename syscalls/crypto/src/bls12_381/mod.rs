//! BLS12-381, as in EIP-2537.
//!
//! A point is x, then y, and all zeros for infinity. A coordinate in G1 is 48 big-endian bytes,
//! without the EVM's padding. One in G2 is two such numbers, the real part first. A scalar is 32
//! big-endian bytes, and need not be below the order.
//!
//! An empty list has its mathematical meaning here. The EVM refuses one for its length.

pub(crate) mod curve;
mod isogenies;
mod map;

use alloc::vec::Vec;

use crate::curve::{Fp, Fp2, Point, sum_of_multiples};
use crate::hint::{BuiltIn, announce_pairs};
use crate::{Error, pairing};
use curve::{Bls12_381, G1, G2, Subgroup};

/// The sum of two points of the curve, which need not be in G1.
///
/// # Errors
///
/// [`Error::NotInField`] or [`Error::NotOnCurve`] for an invalid point.
pub fn g1_add(a: &[u8; 96], b: &[u8; 96]) -> Result<[u8; 96], Error> {
    BuiltIn::BlsG1Add.announce([a, b]);
    G1::add_encoded(a, b)
}

/// The sum of two points of the twist, which need not be in G2.
///
/// # Errors
///
/// [`Error::NotInField`] or [`Error::NotOnCurve`] for an invalid point.
pub fn g2_add(a: &[u8; 192], b: &[u8; 192]) -> Result<[u8; 192], Error> {
    BuiltIn::BlsG2Add.announce([a, b]);
    G2::add_encoded(a, b)
}

/// The sum of points of G1, each times its scalar.
///
/// # Errors
///
/// [`Error::NotInField`], [`Error::NotOnCurve`] or [`Error::NotInSubgroup`] for an invalid point,
/// even one whose scalar is zero.
pub fn g1_msm(terms: &[([u8; 96], [u8; 32])]) -> Result<[u8; 96], Error> {
    announce_pairs(BuiltIn::BlsG1Msm, terms);
    msm::<Fp<Bls12_381>, _>(terms)
}

/// The sum of points of G2, each times its scalar.
///
/// # Errors
///
/// As for [`g1_msm`].
pub fn g2_msm(terms: &[([u8; 192], [u8; 32])]) -> Result<[u8; 192], Error> {
    announce_pairs(BuiltIn::BlsG2Msm, terms);
    msm::<Fp2<Bls12_381>, _>(terms)
}

/// Whether the product of the pairings of points of G1 and G2 is one.
///
/// # Errors
///
/// [`Error::NotInField`], [`Error::NotOnCurve`] or [`Error::NotInSubgroup`] for an invalid point,
/// even one that is paired with infinity.
pub fn pairing_check(pairs: &[([u8; 96], [u8; 192])]) -> Result<bool, Error> {
    announce_pairs(BuiltIn::BlsPairing, pairs);
    let points = pairs.iter().map(|(p, q)| Ok((G1::decode(p)?.in_subgroup()?, G2::decode(q)?)));
    pairing::product_is_one(points)
}

/// The point of G1 for an element of Fp: RFC 9380's `map_to_curve`, then `clear_cofactor`.
///
/// # Errors
///
/// [`Error::NotInField`] if the element is not below the modulus.
pub fn map_fp_to_g1(element: &[u8; 48]) -> Result<[u8; 96], Error> {
    BuiltIn::BlsMapG1.announce([element]);
    map::to_subgroup::<Fp<Bls12_381>, _>(element)
}

/// The point of G2 for an element of Fp2: RFC 9380's `map_to_curve`, then `clear_cofactor`.
///
/// # Errors
///
/// [`Error::NotInField`] if either part is not below the modulus.
pub fn map_fp2_to_g2(element: &[u8; 96]) -> Result<[u8; 192], Error> {
    BuiltIn::BlsMapG2.announce([element]);
    map::to_subgroup::<Fp2<Bls12_381>, _>(element)
}

fn msm<F: Subgroup, const BYTES: usize>(
    terms: &[([u8; BYTES], [u8; 32])],
) -> Result<[u8; BYTES], Error> {
    let mut decoded = Vec::with_capacity(terms.len());
    for (point, scalar) in terms {
        decoded.push((Point::<F>::decode(point)?.in_subgroup()?, *scalar));
    }
    Ok(sum_of_multiples(&decoded).encode())
}
