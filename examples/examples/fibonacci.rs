//! Takes `n`, makes 2^n steps of the Fibonacci sequence modulo 7919, and commits where it got to.
//!
//! ```sh
//! cargo zk prove --example fibonacci --hints=10 --public-io=4191
//! ```

const MODULUS: u32 = 7919;

fn main() {
    let exponent: u32 = zk_rt::read();
    let steps = 1_u32.checked_shl(exponent).expect("the exponent must be below 32");
    let (mut previous, mut current) = (0_u32, 1_u32);
    for _ in 0..steps {
        (previous, current) = (current, (previous + current) % MODULUS);
    }
    zk_rt::commit(&current);
}
