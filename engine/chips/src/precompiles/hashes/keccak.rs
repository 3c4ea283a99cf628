//! Keccak-f\[1600\], as FIPS 202 defines it, in eight rows of three rounds.

use std::array::from_fn;

use zk_circuit::{Chip, Expr};

use super::RoundFunction::Keccak;
use super::byte_words::{Bytes, words};
use super::group::{Group, Port};
use super::words::{Native, Words, halves, join};
use crate::precompiles::Witness;
use crate::precompiles::call::Call;
use crate::precompiles::gates::limbs_of;

const ROWS: usize = 8;
const ROUNDS_IN_ROW: usize = 3;
const LANES: usize = 25;

/// Each round's constant, from the standard's shift register.
const CONSTANTS: [u64; ROWS * ROUNDS_IN_ROW] = {
    let (mut constants, mut register, mut step) = ([0; ROWS * ROUNDS_IN_ROW], 1u8, 0);
    while step < 7 * constants.len() {
        constants[step / 7] |= (register as u64 & 1) << ((1 << (step % 7)) - 1);
        register = (register << 1) ^ ((register >> 7) * 0x71);
        step += 1;
    }
    constants
};

fn round<W: Words>(w: &mut W, state: &[W::Word; LANES], constant: &W::Word) -> [W::Word; LANES] {
    let parity: [_; 5] =
        from_fn(|x| (1..5).fold(state[x].clone(), |sum, y| w.xor(&sum, &state[x + 5 * y])));
    let effect: [_; 5] = from_fn(|x| {
        let rotated = w.rotate_left(&parity[(x + 1) % 5], 1);
        w.xor(&parity[(x + 4) % 5], &rotated)
    });
    let theta: [_; LANES] = from_fn(|lane| w.xor(&state[lane], &effect[lane % 5]));

    // Rho and pi: all lanes but the first form one cycle.
    let (mut moved, mut x, mut y) = (theta.clone(), 1, 0);
    for step in 1..LANES as u32 {
        let lane = w.rotate_left(&theta[x + 5 * y], step * (step + 1) / 2 % 64);
        (x, y) = (y, (2 * x + 3 * y) % 5);
        moved[x + 5 * y] = lane;
    }

    let mut chi: [_; LANES] = from_fn(|lane| {
        let right = |by: usize| &moved[lane - lane % 5 + (lane + by) % 5];
        let mask = w.and_not(right(1), right(2));
        w.xor(&moved[lane], &mask)
    });
    chi[0] = w.xor(&chi[0], constant);
    chi
}

/// A row's event ends with the state before it.
pub fn rounds() -> Chip {
    let mut group = Group::new("keccak_rounds", Keccak, ROWS);
    let start = group.gates.event_bytes("state", 2 * LANES);
    let mut state = words(&start);
    for index in 0..ROUNDS_IN_ROW {
        let byte = |byte: usize| {
            let cell =
                |row: usize| CONSTANTS[row * ROUNDS_IN_ROW + index].to_le_bytes()[byte].into();
            group.gates.chip.periodic(format!("constant{index}.byte{byte}"), cell)
        };
        let constant: Bytes = (0..8).map(byte).collect();
        state = round(&mut group.gates, &state, &constant);
    }
    group.hand_over(&start, &state.concat());
    group.finish()
}

pub fn permute(call: &mut Call) {
    let state = call.read_limbs(0);
    permute_limbs(call, &state);
}

pub fn absorb(call: &mut Call) {
    let block = call.read_bytes(1);
    let (rate, capacity) = call.read_split(0, block.len() / 4);
    let rate = limbs_of(&call.gates.xor(&rate, &block));
    permute_limbs(call, &[rate, capacity].concat());
}

fn permute_limbs(call: &mut Call, state: &[Expr]) {
    let result = call.gates.unchecked_limbs("result", call.result_words(0));
    call.connect(Keccak, Port::Input, state);
    call.connect(Keccak, Port::Output, &result);
    call.write_limbs(0, result);
}

pub fn witness(clock: u32, inputs: &[Vec<u32>]) -> Witness {
    let mut state = inputs[0].clone();
    state.iter_mut().zip(inputs[1..].iter().flatten()).for_each(|(word, block)| *word ^= block);
    let (mut state, mut rounds) = (join(&state), Vec::new());
    for constants in CONSTANTS.chunks(ROUNDS_IN_ROW) {
        rounds.extend([clock].into_iter().chain(halves(&state)));
        for constant in constants {
            state = round(&mut Native::<u64>::new(), &state, constant);
        }
    }
    Witness { advice: Vec::new(), rounds }
}
