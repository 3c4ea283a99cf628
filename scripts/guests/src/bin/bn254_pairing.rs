//! Takes pairs of points of BN254, and commits whether the product of their pairings is one.
//!
//! arkworks takes fewer cycles for it than `substrate-bn` does.

use ark_bn254::{Bn254, Fq2, G1Affine, G2Affine};
use ark_ec::pairing::Pairing;
use ark_ff::Zero;
use bench_guests::fq;

fn main() {
    let decode = |(p, q): &([u8; 64], [u8; 128])| {
        // These check the curve's equation and the subgroup.
        let p = G1Affine::new(fq(&p[..32]), fq(&p[32..]));
        (p, G2Affine::new(fq2(&q[..64]), fq2(&q[64..])))
    };
    let (p, q): (Vec<_>, Vec<_>) = bench_guests::pairs().iter().map(decode).unzip();
    // arkworks writes the target group additively.
    zk_rt::commit_slice(&[Bn254::multi_pairing(p, q).is_zero().into()]);
}

fn fq2(bytes: &[u8]) -> Fq2 {
    Fq2::new(fq(&bytes[32..]), fq(&bytes[..32]))
}
