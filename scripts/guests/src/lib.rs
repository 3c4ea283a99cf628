//! Input for the guests.
//!
//! `precompiled` runs each operation from `zk-crypto`. A guest that is named after an operation
//! runs it from an ordinary crate: it takes the same arguments, makes the same checks of them, and
//! commits the same result.

use ark_ff::{BigInt, PrimeField};

/// The next argument, which has `N` bytes.
pub fn argument<const N: usize>() -> &'static [u8; N] {
    zk_rt::read_slice().try_into().expect("the argument has another length")
}

/// A count, and then that many pairs of arguments.
pub fn pairs<const A: usize, const B: usize>() -> Vec<([u8; A], [u8; B])> {
    (0..zk_rt::read::<u32>()).map(|_| (*argument(), *argument())).collect()
}

/// The next argument, which is a key's x and y, in SEC 1's uncompressed form.
pub fn sec1_key() -> Vec<u8> {
    [&[4], &argument::<64>()[..]].concat()
}

/// Keccak-256 without a precompile.
pub fn keccak256(message: &[u8]) -> [u8; 32] {
    use tiny_keccak::{Hasher, Keccak};

    let (mut hasher, mut digest) = (Keccak::v256(), [0; 32]);
    hasher.update(message);
    hasher.finalize(&mut digest);
    digest
}

/// Commits the Ethereum address of `key`.
pub fn commit_address(key: &k256::ecdsa::VerifyingKey) {
    zk_rt::commit_slice(&keccak256(&key.to_sec1_point(false).as_bytes()[1..])[12..]);
}

/// The element with these big-endian bytes.
pub fn fq<F: PrimeField<BigInt = BigInt<N>>, const N: usize>(bytes: &[u8]) -> F {
    let (limbs, _) = bytes.as_chunks();
    let limbs = std::array::from_fn(|i| u64::from_be_bytes(limbs[N - 1 - i]));
    F::from_bigint(BigInt(limbs)).expect("a coordinate is in the field")
}

/// Endless numbers from a xorshift generator, the same in every run.
pub fn noise() -> impl Iterator<Item = u32> {
    std::iter::successors(Some(0x9e37_79b9_u32), |&x| {
        let x = x ^ x << 13;
        let x = x ^ x >> 17;
        Some(x ^ x << 5)
    })
}
