//! The precompiles of hashes. Each function takes its operands' words, one after another.

use core::array::from_fn;

use crate::precompile::blake2b::{IV, SIGMA};

fn load_lanes<const N: usize>(words: &[u32]) -> [u64; N] {
    let words = &words[..2 * N];
    from_fn(|i| u64::from(words[2 * i]) | u64::from(words[2 * i + 1]) << 32)
}

fn store_lanes(words: &mut [u32], lanes: &[u64]) {
    for (pair, &lane) in words.as_chunks_mut().0.iter_mut().zip(lanes) {
        *pair = [lane as u32, (lane >> 32) as u32];
    }
}

/// Absorbs the block after the state, if there is one, and permutes.
pub(super) fn keccak(words: &mut [u32]) {
    let (state, block) = words.split_at_mut(50);
    state.iter_mut().zip(block).for_each(|(word, added)| *word ^= *added);
    let mut lanes = load_lanes(state);
    keccak::Keccak::new().with_f1600(|permute| permute(&mut lanes));
    store_lanes(state, &lanes);
}

pub(super) fn sha256_extend(schedule: &mut [u32]) {
    let sigma =
        |word: u32, [a, b, c]: [u32; 3]| word.rotate_right(a) ^ word.rotate_right(b) ^ word >> c;
    for i in 16..64 {
        schedule[i] = schedule[i - 16]
            .wrapping_add(sigma(schedule[i - 15], [7, 18, 3]))
            .wrapping_add(schedule[i - 7])
            .wrapping_add(sigma(schedule[i - 2], [17, 19, 10]));
    }
}

pub(super) fn sha256_compress(words: &mut [u32]) {
    let (state, block) = words.split_first_chunk_mut().expect("the state comes first");
    let mut bytes = [0; 64];
    for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(block) {
        *bytes = word.to_le_bytes();
    }
    sha2::block_api::compress256(state, &[bytes]);
}

pub(super) fn blake2b_round(words: &mut [u32]) {
    let mut work = load_lanes(words);
    round(&mut work, &load_lanes(&words[32..]));
    store_lanes(words, &work);
}

pub(super) fn blake2b_compress(words: &mut [u32]) {
    let state: [u64; 8] = load_lanes(words);
    let message: [u64; 16] = load_lanes(&words[16..]);
    let position: [u64; 4] = load_lanes(&words[48..]);
    let mut work = from_fn(|i| match i {
        ..8 => state[i],
        8..12 => IV[i - 8],
        _ => IV[i - 8] ^ position[i - 12],
    });
    for order in SIGMA.iter().cycle().take(12) {
        round(&mut work, &order.map(|i| message[usize::from(i)]));
    }
    store_lanes(words, &from_fn::<_, 8, _>(|i| state[i] ^ work[i] ^ work[i + 8]));
}

/// Mixes the four columns of the work vector, then its four diagonals.
fn round(work: &mut [u64; 16], message: &[u64; 16]) {
    for (mix, pair) in message.as_chunks::<2>().0.iter().enumerate() {
        let slant = mix / 4;
        let [a, b, c, d] = from_fn(|row| 4 * row + (mix + slant * row) % 4);
        for (word, [first, second]) in pair.iter().zip([[32, 24], [16, 63]]) {
            work[a] = work[a].wrapping_add(work[b]).wrapping_add(*word);
            work[d] = (work[d] ^ work[a]).rotate_right(first);
            work[c] = work[c].wrapping_add(work[d]);
            work[b] = (work[b] ^ work[c]).rotate_right(second);
        }
    }
}
