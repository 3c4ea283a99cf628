//! Takes `n`, and commits the number of primes up to it, found by trial division.
//!
//! ```sh
//! cargo zk prove --example is_prime --hints=20000 --public-io=2262
//! ```

fn main() {
    let limit: u32 = zk_rt::read();
    let mut primes = 0_u32;
    for candidate in 0..=limit {
        primes += u32::from(is_prime(candidate));
    }
    zk_rt::commit(&primes);
}

fn is_prime(candidate: u32) -> bool {
    candidate >= 2
        && (2..)
            .take_while(|divisor| divisor * divisor <= candidate)
            .all(|divisor| !candidate.is_multiple_of(divisor))
}
