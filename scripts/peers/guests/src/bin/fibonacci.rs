//! `examples/examples/fibonacci.rs`, with OpenVM's input and output.

#![no_main]
#![no_std]

openvm::entry!(main);

const MODULUS: u32 = 7919;

fn main() {
    let exponent: u32 = openvm::io::read();
    let steps = 1_u32.checked_shl(exponent).expect("the exponent must be below 32");
    let (mut previous, mut current) = (0_u32, 1_u32);
    for _ in 0..steps {
        (previous, current) = (current, (previous + current) % MODULUS);
    }
    openvm::io::reveal_u32(current, 0);
}
