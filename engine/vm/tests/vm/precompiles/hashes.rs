use blake2::{Blake2b512, Digest};
use fastrand::Rng;
use num_bigint::BigUint;
use zk_syscalls::precompile::Precompile::{
    Blake2bCompress, Blake2bRound, KeccakAbsorb, KeccakPermute, Sha256Compress, Sha256Extend,
};
use zk_syscalls::precompile::blake2b::{IV, SIGMA};

use super::{call, from_bytes, from_lanes, random_words};

fn random_bytes(rng: &mut Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| rng.u8(..)).collect()
}

#[test]
fn keccak_agrees_with_tiny_keccak() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..10 {
        let mut lanes: [u64; 25] = std::array::from_fn(|_| rng.u64(..));
        let before = from_lanes(&lanes);
        tiny_keccak::keccakf(&mut lanes);
        let permuted = from_lanes(&lanes);
        assert_eq!(call(KeccakPermute, &[&before]).unwrap(), permuted);

        let block: [u64; 17] = std::array::from_fn(|_| rng.u64(..));
        lanes.iter_mut().zip(block).for_each(|(lane, added)| *lane ^= added);
        tiny_keccak::keccakf(&mut lanes);
        let absorbed = call(KeccakAbsorb, &[&permuted, &from_lanes(&block)]).unwrap();
        assert_eq!(absorbed, [from_lanes(&lanes), from_lanes(&block)].concat());
    }
}

/// The first 32 bits of the fractions of the primes' roots, as FIPS 180-4 defines its constants.
fn root_fractions(degree: u32, count: usize) -> Vec<u32> {
    let primes = (2_u32..).filter(|n| (2..*n).all(|d| n % d != 0)).take(count);
    primes
        .map(|p| (BigUint::from(p) << (32 * degree)).nth_root(degree).to_u32_digits()[0])
        .collect()
}

fn sha256_padded(message: &[u8]) -> Vec<u8> {
    let mut padded = [message, &[0x80]].concat();
    padded.resize((padded.len() + 8).next_multiple_of(64) - 8, 0);
    [&padded[..], &(8 * message.len() as u64).to_be_bytes()].concat()
}

fn big_endian(bytes: &[u8]) -> Vec<u32> {
    from_bytes(bytes).into_iter().map(u32::swap_bytes).collect()
}

#[test]
fn sha256_compressions_chain_into_the_hash() {
    let hash = |message: &[u8]| {
        sha256_padded(message).chunks(64).fold(root_fractions(2, 8), |state, block| {
            call(Sha256Compress, &[&state, &from_bytes(block)]).unwrap()[..8].to_vec()
        })
    };
    // NIST's first example.
    assert_eq!(hash(b"abc")[..3], [0xba78_16bf, 0x8f01_cfea, 0x4141_40de]);
    let mut rng = Rng::with_seed(2);
    for length in (0..300).step_by(37) {
        let message = random_bytes(&mut rng, length);
        assert_eq!(hash(&message), big_endian(&hmac_sha256::Hash::hash(&message)));
    }
}

#[test]
fn rounds_over_the_extended_schedule_give_the_hash() {
    let mut rng = Rng::with_seed(3);
    let (initial, constants) = (root_fractions(2, 8), root_fractions(3, 64));
    let sum = |words: &[u32]| words.iter().fold(0_u32, |sum, &word| sum.wrapping_add(word));
    let sigma = |x: u32, turns: [u32; 3]| turns.iter().fold(0, |s, &by| s ^ x.rotate_right(by));
    for length in (0..56).step_by(11) {
        let message = random_bytes(&mut rng, length);
        let stale = random_words(&mut rng, 48);
        let schedule = call(Sha256Extend, &[&big_endian(&sha256_padded(&message)), &stale]);
        let mut state: [u32; 8] = initial[..].try_into().unwrap();
        for (&word, &constant) in schedule.unwrap().iter().zip(&constants) {
            let [a, b, c, d, e, f, g, h] = state;
            let t = sum(&[h, sigma(e, [6, 11, 25]), (e & f) ^ (!e & g), constant, word]);
            let first = sum(&[t, sigma(a, [2, 13, 22]), (a & b) ^ (a & c) ^ (b & c)]);
            state = [first, a, b, c, sum(&[d, t]), e, f, g];
        }
        let hash: Vec<_> = state.iter().zip(&initial).map(|(&a, &b)| sum(&[a, b])).collect();
        assert_eq!(hash, big_endian(&hmac_sha256::Hash::hash(&message)));
    }
}

#[test]
fn blake2b_compressions_chain_into_the_hash() {
    let mut rng = Rng::with_seed(4);
    for length in (1..500).step_by(61) {
        let message = random_bytes(&mut rng, length);
        let mut state = from_lanes(&IV);
        state[0] ^= 0x0101_0040;
        for (index, block) in message.chunks(128).enumerate() {
            let end = 128 * index + block.len();
            let position = [end as u64, 0, if end == length { u64::MAX } else { 0 }, 0];
            let block = from_bytes(&[block, &[0; 128]].concat()[..128]);
            state = call(Blake2bCompress, &[&state, &block, &from_lanes(&position)]).unwrap();
            state.truncate(16);
        }
        assert_eq!(state, from_bytes(&Blake2b512::digest(&message)));
    }
}

#[test]
fn twelve_blake2b_rounds_are_a_compression_at_any_position() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..4 {
        let [state, block, position] = [16, 32, 8].map(|count| random_words(&mut rng, count));
        let mut work = [state.clone(), from_lanes(&IV)].concat();
        work[24..].iter_mut().zip(&position).for_each(|(word, added)| *word ^= added);
        for order in SIGMA.iter().cycle().take(12) {
            let message = order.map(|i| &block[2 * usize::from(i)..][..2]).concat();
            work = call(Blake2bRound, &[&work, &message]).unwrap()[..32].to_vec();
        }
        let expected: Vec<_> = (0..16).map(|i| state[i] ^ work[i] ^ work[i + 16]).collect();
        assert_eq!(call(Blake2bCompress, &[&state, &block, &position]).unwrap()[..16], expected);
    }
}
