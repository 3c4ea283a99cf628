//! SHA-256, as FIPS 180-4 defines it, in sixteen rows of four rounds.

use std::array::from_fn;
use std::sync::LazyLock;

use zk_circuit::machine::limbs;
use zk_circuit::{Chip, Expr};

use super::RoundFunction::{self, Sha256, Sha256Schedule};
use super::byte_words::{Bytes, addends, words};
use super::group::{Group, Port};
use super::sigmas::Sigmas;
use super::words::{Native, Words, prime_roots};
use crate::precompiles::Witness;
use crate::precompiles::call::Call;
use crate::precompiles::gates::limbs_of;

const ROWS: usize = 16;
const ROUNDS_IN_ROW: usize = 4;
const ROUNDS: usize = ROWS * ROUNDS_IN_ROW;
const BLOCK_WORDS: usize = 16;

static CONSTANTS: LazyLock<[u32; ROUNDS]> =
    LazyLock::new(|| prime_roots(3).map(|root| (root >> 32) as u32));

/// One row's rounds. Choice and majority are each a sum of two words without common bits. The `a`
/// and `b` of one round are the `b` and `c` of the next, so the two share what they compute of them.
fn row_of_rounds<W: Sigmas>(
    w: &mut W,
    mut state: [W::Word; 8],
    message: &[W::Word],
    constants: &[W::Word],
) -> [W::Word; 8] {
    let mut shared = None;
    for (word, constant) in message.iter().zip(constants) {
        let [a, b, c, d, e, f, g, h] = &state;
        let ([both, either], third) = match shared.take() {
            Some(pair) => (pair, a),
            None => (shared.insert(w.and_xor(a, b)).clone(), c),
        };
        let (tie, sigma_a) = (w.and(&either, third), w.big_sigma(0, a));
        let (if_set, if_clear) = (w.and(e, f), w.and_not(e, g));
        let sigma_e = w.big_sigma(1, e);
        let common = [h, &sigma_e, &if_set, &if_clear, constant, word];
        let new_e = w.add(&[&common[..], &[d]].concat());
        let new_a = w.add(&[&common[..], &[&sigma_a, &both, &tie]].concat());
        state.rotate_right(1);
        (state[0], state[4]) = (new_a, new_e);
    }
    state
}

/// The row's words of the schedule, from its event, and what is one on the rows of the block. On
/// the others, the words follow from those of the four rows before.
fn schedule(group: &mut Group) -> ([Bytes; ROUNDS_IN_ROW], Expr) {
    let gates = &mut group.gates;
    let own: [Bytes; ROUNDS_IN_ROW] = words(&gates.event_bytes("word", ROUNDS_IN_ROW));
    let sigmas = own.each_ref().map(|word| gates.small_sigmas(word));
    let is_block =
        gates.chip.periodic("is_block", |row| (row * ROUNDS_IN_ROW < BLOCK_WORDS).into());
    for (index, word) in own.iter().enumerate() {
        let mut earlier = |rounds: usize, sigma: Option<usize>| -> Bytes {
            let round = ROUNDS + index - rounds;
            let (row, index) = (round / ROUNDS_IN_ROW % ROWS, round % ROUNDS_IN_ROW);
            let bytes = sigma.map_or(&own[index], |sigma| &sigmas[index][sigma]);
            bytes.iter().map(|byte| gates.chip.rotated(byte, row)).collect()
        };
        let terms =
            [earlier(2, Some(1)), earlier(7, None), earlier(15, Some(0)), earlier(16, None)];
        gates.require_sum(&terms.each_ref(), &(Expr::from(1) - &is_block), |_, _, limb, _| {
            [word[2 * limb].clone(), word[2 * limb + 1].clone()]
        });
    }
    (own, is_block)
}

/// A row's event ends with its words.
pub fn schedule_rounds() -> Chip {
    let mut group = Group::new("sha256_schedule", Sha256Schedule, ROWS);
    let (message, _) = schedule(&mut group);
    group.offer_message(&limbs_of(&message.concat()), 1.into());
    group.finish()
}

/// A row's event ends with its words and the state before it.
pub fn rounds() -> Chip {
    let mut group = Group::new("sha256_rounds", Sha256, ROWS);
    let (message, is_block) = schedule(&mut group);
    group.offer_message(&limbs_of(&message.concat()), is_block);
    let start = group.gates.event_bytes("state", 8);
    let limb = |index: usize| {
        let cell = |row| limbs(CONSTANTS[row * ROUNDS_IN_ROW + index / 2])[index % 2];
        group.gates.chip.periodic(format!("constant.limb{index}"), cell)
    };
    let constants: [_; ROUNDS_IN_ROW] = addends(&from_fn::<_, { 2 * ROUNDS_IN_ROW }, _>(limb));
    let end = row_of_rounds(&mut group.gates, words(&start), &message, &constants);
    group.hand_over(&start, &end.concat());
    group.finish()
}

pub fn extend(call: &mut Call) {
    let mut schedule = call.read_limbs(0);
    schedule.truncate(2 * BLOCK_WORDS);
    let results = call.result_words(0).split_off(BLOCK_WORDS);
    schedule.extend(call.gates.unchecked_limbs("result", results));
    connect_message(call, Sha256Schedule, &schedule);
    call.write_limbs(0, schedule);
}

pub fn compress(call: &mut Call) {
    let mut block = call.read_bytes(1);
    block.chunks_mut(4).for_each(<[_]>::reverse);
    connect_message(call, Sha256, &limbs_of(&block));

    let start = call.read_limbs(0);
    let words = call.result_words(0).into_iter().zip(call.input_words(0));
    let differences = words.map(|(after, before)| after + (before ^ u32::MAX) + 1);
    let end = call.gates.unchecked_limbs("end", differences);
    call.connect(Sha256, Port::Input, &start);
    call.connect(Sha256, Port::Output, &end);

    let (start, end) = (addends::<8>(&start), addends::<8>(&end));
    let sums = start.iter().zip(&end).flat_map(|(start, end)| call.gates.add(&[start, end]));
    let result = limbs_of(&sums.collect::<Vec<_>>());
    call.write_limbs(0, result);
}

fn connect_message(call: &mut Call, function: RoundFunction, limbs: &[Expr]) {
    for (row, limbs) in limbs.chunks(2 * ROUNDS_IN_ROW).enumerate() {
        call.connect(function, Port::Message(row), limbs);
    }
}

fn extended(block: impl Iterator<Item = u32>) -> Vec<u32> {
    let (native, mut words) = (&mut Native::<u32>::new(), Vec::from_iter(block.take(BLOCK_WORDS)));
    for round in BLOCK_WORDS..ROUNDS {
        let [[far, _], [_, near]] = [15, 2].map(|back| native.small_sigmas(&words[round - back]));
        words.push(native.add(&[&near, &words[round - 7], &far, &words[round - 16]]));
    }
    words
}

pub fn extend_witness(clock: u32, inputs: &[Vec<u32>]) -> Witness {
    let words = extended(inputs[0].iter().copied());
    let rows =
        words.chunks(ROUNDS_IN_ROW).flat_map(|words| [clock].into_iter().chain(words.to_vec()));
    Witness { advice: Vec::new(), rounds: rows.collect() }
}

pub fn compress_witness(clock: u32, inputs: &[Vec<u32>]) -> Witness {
    let words = extended(inputs[1].iter().map(|word| word.swap_bytes()));
    let (mut state, mut rounds) = (from_fn(|index| inputs[0][index]), Vec::new());
    for (words, constants) in words.chunks(ROUNDS_IN_ROW).zip(CONSTANTS.chunks(ROUNDS_IN_ROW)) {
        rounds.extend([clock].iter().chain(words).chain(&state));
        state = row_of_rounds(&mut Native::<u32>::new(), state, words, constants);
    }
    Witness { advice: Vec::new(), rounds }
}
