//! Triples P-256's generator, and commits the low word of each coordinate. It takes no input.
//!
//! For signatures, use `zk_crypto::p256`.
//!
//! ```sh
//! cargo zk prove --example p256_syscalls --public-io=0xc6e7fd6c,0xa27d5032
//! ```

use zk_rt::syscalls::{syscall_p256_add, syscall_p256_double};

#[rustfmt::skip]
const GENERATOR: [u32; 16] = [
    0xd898_c296, 0xf4a1_3945, 0x2deb_33a0, 0x7703_7d81, 0x63a4_40f2, 0xf8bc_e6e5,
    0xe12c_4247, 0x6b17_d1f2, 0x37bf_51f5, 0xcbb6_4068, 0x6b31_5ece, 0x2bce_3357,
    0x7c0f_9e16, 0x8ee7_eb4a, 0xfe1a_7f9b, 0x4fe3_42e2,
];

fn main() {
    let mut point = GENERATOR;
    syscall_p256_double(&mut point);
    syscall_p256_add(&mut point, &GENERATOR);
    zk_rt::commit(&[point[0], point[8]]);
}
