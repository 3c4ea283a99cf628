use fastrand::Rng;
use num_bigint::BigUint;
use zk_syscalls::precompile::Precompile::{MulMod, WideMulAdd};
use zk_syscalls::precompile::software::{Undefined, mulmod_quotient};

use super::{call, edgy_words, number, to_words};

#[test]
fn mulmod_takes_any_modulus_but_zero() {
    let mut rng = Rng::with_seed(1);
    let mut zeros = 0;
    for _ in 0..200 {
        let [stale, a, b, mut modulus] = [8; 4].map(|count| edgy_words(&mut rng, count));
        modulus[rng.usize(1..12).min(8)..].fill(0);
        let result = call(MulMod, &[&stale, &a, &b, &modulus]);
        if number(&modulus) == BigUint::ZERO {
            assert_eq!(result, Err(Undefined::ZeroModulus.into()));
            zeros += 1;
            continue;
        }
        let product = number(&a) * number(&b);
        assert_eq!(result.unwrap()[..8], to_words(&(&product % number(&modulus)), 8));
        assert_eq!(
            mulmod_quotient(&a, &b, &modulus)[..],
            to_words(&(product / number(&modulus)), 16)
        );
    }
    assert!(zeros > 0);
}

#[test]
fn a_wide_product_takes_two_addends() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..100 {
        let [low, high, a, b] = [8; 4].map(|count| edgy_words(&mut rng, count));
        let expected = number(&a) * number(&b) + number(&low) + number(&high);
        assert_eq!(number(&call(WideMulAdd, &[&low, &high, &a, &b]).unwrap()[..16]), expected);
    }
    assert_eq!(call(WideMulAdd, &[&[u32::MAX; 32]]).unwrap(), [u32::MAX; 32]);
}
