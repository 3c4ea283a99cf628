//! Triples the generator of BLS12-381's first group, checks that the result is on the curve, and
//! commits the low word of each coordinate. It takes no input.
//!
//! For pairings and the second group, use `zk_crypto::bls12_381`.
//!
//! ```sh
//! cargo zk prove --example bls12_381_syscalls --public-io=0x24e5224,0x90ae30d1
//! ```

use zk_rt::syscalls::{
    syscall_bls12_381_add, syscall_bls12_381_double, syscall_bls12_381_fp_addmod,
    syscall_bls12_381_fp_mulmod,
};

#[rustfmt::skip]
const GENERATOR: [u32; 24] = [
    0xdb22_c6bb, 0xfb3a_f00a, 0xf97a_1aef, 0x6c55_e83f, 0x171b_ac58, 0xa14e_3a3f,
    0x9774_b905, 0xc368_8c4f, 0x4fa9_ac0f, 0x2695_638c, 0x3197_d794, 0x17f1_d3a7,
    0x46c5_e7e1, 0x0caa_2329, 0xa288_8ae4, 0xd03c_c744, 0x2c04_b3ed, 0x00db_18cb,
    0xd5d0_0af6, 0xfcf5_e095, 0x741d_8ae4, 0xa09e_30ed, 0xe3aa_a0f1, 0x08b3_f481,
];
const FOUR: [u32; 12] = [4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

fn main() {
    let mut point = GENERATOR;
    syscall_bls12_381_double(&mut point);
    syscall_bls12_381_add(&mut point, &GENERATOR);

    // `y^2 = x^3 + 4`. Results are below the modulus, so equal elements have equal words.
    let [x, y] = [0, 1].map(|coordinate| point.as_chunks().0[coordinate]);
    let (mut left, mut right) = (y, x);
    syscall_bls12_381_fp_mulmod(&mut left, &y);
    syscall_bls12_381_fp_mulmod(&mut right, &x);
    syscall_bls12_381_fp_mulmod(&mut right, &x);
    syscall_bls12_381_fp_addmod(&mut right, &FOUR);
    assert_eq!(left, right);
    zk_rt::commit(&[x[0], y[0]]);
}
