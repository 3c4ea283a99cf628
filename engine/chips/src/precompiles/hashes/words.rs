//! The operations that round functions are made of, and their meaning on plain integers.

use num_bigint::BigUint;

/// Operations on words of one size.
pub trait Words {
    type Word: Clone;

    fn xor(&mut self, a: &Self::Word, b: &Self::Word) -> Self::Word;
    /// `a & b` and `a ^ b`, for the price of one.
    fn and_xor(&mut self, a: &Self::Word, b: &Self::Word) -> [Self::Word; 2];
    /// `!a & b`.
    fn and_not(&mut self, a: &Self::Word, b: &Self::Word) -> Self::Word;
    /// Whole bytes cost nothing.
    fn rotate_left(&mut self, word: &Self::Word, bits: u32) -> Self::Word;
    /// The wrapping sum.
    fn add(&mut self, terms: &[&Self::Word]) -> Self::Word;

    fn and(&mut self, a: &Self::Word, b: &Self::Word) -> Self::Word {
        let [and, _] = self.and_xor(a, b);
        and
    }

    fn xor3(&mut self, a: &Self::Word, b: &Self::Word, c: &Self::Word) -> Self::Word {
        let both = self.xor(a, b);
        self.xor(&both, c)
    }
}

/// Computes on integers of this type.
pub struct Native<T>(std::marker::PhantomData<T>);

impl<T> Native<T> {
    pub fn new() -> Self {
        Self(std::marker::PhantomData)
    }
}

macro_rules! native {
    ($($type:ty),+) => {$(
        impl Words for Native<$type> {
            type Word = $type;

            fn xor(&mut self, a: &$type, b: &$type) -> $type {
                a ^ b
            }

            fn and_xor(&mut self, a: &$type, b: &$type) -> [$type; 2] {
                [a & b, a ^ b]
            }

            fn and_not(&mut self, a: &$type, b: &$type) -> $type {
                !a & b
            }

            fn rotate_left(&mut self, word: &$type, bits: u32) -> $type {
                word.rotate_left(bits)
            }

            fn add(&mut self, terms: &[&$type]) -> $type {
                terms.iter().fold(0, |sum, term| term.wrapping_add(sum))
            }
        }
    )+};
}

native!(u32, u64);

/// The `u64`s that `words` make, two by two.
pub fn join<const N: usize>(words: &[u32]) -> [u64; N] {
    std::array::from_fn(|i| u64::from(words[2 * i]) | u64::from(words[2 * i + 1]) << 32)
}

/// The halves of each of `words`.
pub fn halves(words: &[u64]) -> impl Iterator<Item = u32> {
    words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32])
}

/// For each of the first `N` primes, the first 64 bits after the point of its root of this `degree`.
pub fn prime_roots<const N: usize>(degree: u32) -> [u64; N] {
    let mut primes = (2u32..).filter(|n| (2..*n).all(|divisor| n % divisor != 0));
    std::array::from_fn(|_| {
        let scaled = BigUint::from(primes.next().unwrap_or(0)) << (64 * degree);
        scaled.nth_root(degree).iter_u64_digits().next().unwrap_or(0)
    })
}
