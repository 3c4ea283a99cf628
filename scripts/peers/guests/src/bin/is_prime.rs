//! `examples/examples/is_prime.rs`, with OpenVM's input and output.

#![no_main]
#![no_std]

openvm::entry!(main);

fn main() {
    let limit: u32 = openvm::io::read();
    let mut primes = 0_u32;
    for candidate in 0..=limit {
        primes += u32::from(is_prime(candidate));
    }
    openvm::io::reveal_u32(primes, 0);
}

fn is_prime(candidate: u32) -> bool {
    candidate >= 2
        && (2..)
            .take_while(|divisor| divisor * divisor <= candidate)
            .all(|divisor| !candidate.is_multiple_of(divisor))
}
