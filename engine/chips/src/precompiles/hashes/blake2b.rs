//! BLAKE2b, as RFC 7693 defines it: its compression in four rows of three rounds, and one round in
//! the row of its call.

use std::array::from_fn;
use std::sync::LazyLock;

use zk_circuit::Chip;

use super::RoundFunction::Blake2b;
use super::byte_words::{Bytes, addends, constant, words};
use super::group::{Group, Port};
use super::words::{Native, Words, halves, join, prime_roots};
use crate::precompiles::Witness;
use crate::precompiles::call::Call;
use crate::precompiles::gates::limbs_of;

const ROWS: usize = 4;
const ROUNDS_IN_ROW: usize = 3;
/// In the work vector, and in a block.
const WORDS: usize = 16;

static INITIAL: LazyLock<[u64; 8]> = LazyLock::new(|| prime_roots(2));

/// The order in which each round takes the message's words, as hexadecimal digits from the left.
const ORDERS: [u64; 10] = [
    0x0123_4567_89ab_cdef,
    0xea48_9fd6_1c02_b753,
    0xb8c0_52fd_ae36_7194,
    0x7931_dcbe_265a_40f8,
    0x9057_24af_e1bc_683d,
    0x2c6a_0b83_4d75_fe19,
    0xc51f_ed4a_0763_928b,
    0xdb7e_c139_50f4_862a,
    0x6fe9_b308_c2d7_14a5,
    0xa284_7615_fb9e_3cd0,
];

/// The indices of the words that a row takes, in order.
fn message_order(row: usize) -> impl Iterator<Item = usize> {
    let orders = ORDERS.into_iter().cycle().skip(row * ROUNDS_IN_ROW).take(ROUNDS_IN_ROW);
    orders.flat_map(|order| (0..WORDS).rev().map(move |digit| (order >> (4 * digit)) as usize & 15))
}

/// As many rounds as `message` has words for: each mixes the columns, and then the diagonals.
fn mix<W: Words>(w: &mut W, v: &mut [W::Word; WORDS], message: &[W::Word]) {
    for (step, words) in message.chunks(2).enumerate() {
        let slant = step / 4 % 2;
        let [a, b, c, d] = from_fn(|row| 4 * row + (step + slant * row) % 4);
        for (word, [d_bits, b_bits]) in words.iter().zip([[32, 24], [16, 63]]) {
            v[a] = w.add(&[&v[a], &v[b], word]);
            let mixed = w.xor(&v[d], &v[a]);
            v[d] = w.rotate_left(&mixed, 64 - d_bits);
            v[c] = w.add(&[&v[c], &v[d]]);
            let mixed = w.xor(&v[b], &v[c]);
            v[b] = w.rotate_left(&mixed, 64 - b_bits);
        }
    }
}

/// A row's event ends with the work vector before it, and the words of the message that it takes.
pub fn rounds() -> Chip {
    let mut group = Group::new("blake2b_rounds", Blake2b, ROWS);
    let start = group.gates.event_bytes("state", 2 * WORDS);
    let message = group.gates.event_words(2 * WORDS * ROUNDS_IN_ROW);
    let message = group.gates.unchecked_limbs("message", message);
    group.offer_message(&message, 1.into());
    let mut v = words(&start);
    mix(&mut group.gates, &mut v, &addends::<{ WORDS * ROUNDS_IN_ROW }>(&message));
    group.hand_over(&start, &v.concat());
    group.finish()
}

pub fn one_round(call: &mut Call) {
    let (mut v, message) = (words(&call.read_bytes(0)), call.read_limbs(1));
    mix(&mut call.gates, &mut v, &addends::<WORDS>(&message));
    call.write_limbs(0, limbs_of(&v.concat()));
}

/// Its advice is the work vector after the rounds.
pub fn compress(call: &mut Call) {
    let (state, block, counters) = (call.read_bytes(0), call.read_limbs(1), call.read_bytes(2));
    let mut initial: Bytes = INITIAL.iter().copied().flat_map(constant).collect();
    let last = initial.split_off(initial.len() - counters.len());
    let start = [state.clone(), initial, call.gates.xor(&counters, &last)].concat();
    call.connect(Blake2b, Port::Input, &limbs_of(&start));
    for row in 0..ROWS {
        let message = message_order(row).flat_map(|word| &block[4 * word..][..4]);
        call.connect(Blake2b, Port::Message(row), &message.cloned().collect::<Vec<_>>());
    }

    let end = call.gates.event_bytes("end", 2 * WORDS);
    call.connect(Blake2b, Port::Output, &limbs_of(&end));
    let [low, high] = words(&end);
    let result = call.gates.xor3(&state, &low, &high);
    call.write_limbs(0, limbs_of(&result));
}

pub fn witness(clock: u32, inputs: &[Vec<u32>]) -> Witness {
    let (state, block, counters) =
        (join::<8>(&inputs[0]), join::<WORDS>(&inputs[1]), join::<4>(&inputs[2]));
    let mut v = from_fn(|index| match index {
        ..8 => state[index],
        8..12 => INITIAL[index - 8],
        _ => INITIAL[index - 8] ^ counters[index - 12],
    });
    let mut rounds = Vec::new();
    for row in 0..ROWS {
        let message: Vec<u64> = message_order(row).map(|word| block[word]).collect();
        rounds.extend([clock].into_iter().chain(halves(&v)).chain(halves(&message)));
        mix(&mut Native::<u64>::new(), &mut v, &message);
    }
    Witness { advice: halves(&v).collect(), rounds }
}
