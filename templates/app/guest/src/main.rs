//! The guest: the program whose run is proved.

fn is_prime(n: u32) -> bool {
    n >= 2 && (2..).take_while(|&d| d <= n / d).all(|d| !n.is_multiple_of(d))
}

fn main() {
    let limit: u32 = zk_rt::read();
    let primes = (0..=limit).filter(|&n| is_prime(n)).count() as u32;

    // A proof speaks only of what is committed, so the limit goes with the answer.
    zk_rt::commit(&(limit, primes));
}

#[cfg(test)]
mod tests {
    #[test]
    fn knows_the_first_primes() {
        let primes: Vec<_> = (0..12).filter(|&n| super::is_prime(n)).collect();
        assert_eq!(primes, [2, 3, 5, 7, 11]);
    }
}
