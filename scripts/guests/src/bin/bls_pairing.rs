//! Takes pairs of points of BLS12-381, and commits whether the product of their pairings is one.
//!
//! arkworks takes fewer cycles for it than `bls12_381` does.

use ark_bls12_381::{Bls12_381, Fq2, G1Affine, G2Affine};
use ark_ec::pairing::Pairing;
use ark_ff::Zero;
use bench_guests::fq;

fn main() {
    let decode = |(p, q): &([u8; 96], [u8; 192])| {
        // These check the curve's equation and the subgroup.
        let p = G1Affine::new(fq(&p[..48]), fq(&p[48..]));
        (p, G2Affine::new(fq2(&q[..96]), fq2(&q[96..])))
    };
    let (p, q): (Vec<_>, Vec<_>) = bench_guests::pairs().iter().map(decode).unzip();
    // arkworks writes the target group additively.
    zk_rt::commit_slice(&[Bls12_381::multi_pairing(p, q).is_zero().into()]);
}

fn fq2(bytes: &[u8]) -> Fq2 {
    Fq2::new(fq(&bytes[..48]), fq(&bytes[48..]))
}
