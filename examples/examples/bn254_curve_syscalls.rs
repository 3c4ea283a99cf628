//! Multiplies BN254's generator by a number, and commits the low word of each coordinate.
//!
//! For points and scalars from outside, use `zk_crypto::bn254`, which checks them.
//!
//! ```sh
//! cargo zk prove --example bn254_curve_syscalls --hints=1000 --public-io=0xb7ac681a,0xe68a479
//! ```

use zk_rt::syscalls::{syscall_bn254_add, syscall_bn254_double};

/// The point (1, 2).
const GENERATOR: [u32; 16] = [1, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0];

fn main() {
    let scalar: u32 = zk_rt::read();
    assert!(scalar > 0, "the point at infinity has no coordinates");

    // An addition needs two different x. It gets them, as the scalar is far below the group's order.
    let mut point = GENERATOR;
    for bit in (0..scalar.ilog2()).rev() {
        syscall_bn254_double(&mut point);
        if scalar >> bit & 1 == 1 {
            syscall_bn254_add(&mut point, &GENERATOR);
        }
    }
    zk_rt::commit(&[point[0], point[8]]);
}
