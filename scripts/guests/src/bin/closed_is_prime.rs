//! The loop of the example `is_prime`.

use std::hint::black_box;

use zk_rt as _;

fn main() {
    let is_prime = |candidate: &u32| {
        (2..)
            .take_while(|divisor| divisor * divisor <= *candidate)
            .all(|divisor| !candidate.is_multiple_of(divisor))
    };
    println!("{}", (2..=black_box(1_000_000)).filter(is_prime).count());
}
