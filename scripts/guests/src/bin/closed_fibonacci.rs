//! The loop of the example `fibonacci`. Like every `closed_` guest it takes no input and prints its
//! result, so it runs under QEMU too.

use std::hint::black_box;

use zk_rt as _;

fn main() {
    let (mut previous, mut current) = (0_u32, 1_u32);
    for _ in 0..black_box(1_u32 << 26) {
        (previous, current) = (current, (previous + current) % 7919);
    }
    println!("{current}");
}
