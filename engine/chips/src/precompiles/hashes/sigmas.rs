//! SHA-256's four sigma functions. Each is linear in the bits of its word, so it is the exclusive or
//! of its values on the two limbs, which a table has.

use std::array::from_fn;

use zk_circuit::{Bus, Chip, ChipBuilder, Expr, Height, Word};

use super::byte_words::{Bytes, words};
use super::words::{Native, Words};
use crate::precompiles::gates::{Gates, limbs_of};

/// The exclusive or of a word rotated right by the first two amounts, and by the third either rotated
/// or shifted.
#[derive(Clone, Copy, Debug)]
struct Sigma {
    amounts: [u32; 3],
    shifts: bool,
}

/// The functions of `a` and of `e`.
const BIG: [Sigma; 2] =
    [Sigma { amounts: [2, 13, 22], shifts: false }, Sigma { amounts: [6, 11, 25], shifts: false }];
/// The functions of the schedule's words.
const SMALL: [Sigma; 2] =
    [Sigma { amounts: [7, 18, 3], shifts: true }, Sigma { amounts: [17, 19, 10], shifts: true }];

/// What the table offers for each limb: these functions of it, as the limb at this bit of a word. The
/// big ones commute with rotation, so the low limb's serve for the high one too.
const KINDS: [(&[Sigma], u32); SIGMA_KINDS] =
    [(&[BIG[0]], 0), (&[BIG[1]], 0), (&SMALL, 0), (&SMALL, 16)];

/// The kinds of entry of the table.
pub const SIGMA_KINDS: usize = 4;

impl Sigma {
    fn apply(self, word: u32) -> u32 {
        let [a, b, c] = self.amounts;
        let third = if self.shifts { word >> c } else { word.rotate_right(c) };
        word.rotate_right(a) ^ word.rotate_right(b) ^ third
    }

    /// The same, for a recipe.
    fn rule(self, word: &Word) -> Word {
        let [a, b, c] = self.amounts;
        let rotated = |bits: u32| (word.clone() >> bits) ^ (word.clone() << (32 - bits));
        rotated(a) ^ rotated(b) ^ if self.shifts { word.clone() >> c } else { rotated(c) }
    }
}

/// One row for each limb. Its event is the multiplicity of each kind of entry.
pub fn table() -> Chip {
    let mut chip = ChipBuilder::new("sigma_table", Height::Log2(16));
    let limb = chip.pattern_column("limb", |row| row);
    for (kind, (sigmas, position)) in (0u32..).zip(KINDS) {
        let mut fields = vec![kind.into(), limb.clone()];
        for (index, (sigma, byte)) in bytes_of(sigmas).enumerate() {
            let cell = |row: u32| sigma.apply(row << position) >> (8 * byte) & 0xff;
            fields.push(chip.pattern_column(&format!("kind{kind}.byte{index}"), cell));
        }
        let count = chip.event_column(format!("kind{kind}.count"));
        chip.offer(&format!("kind{kind}"), Bus::Sigma, fields, count);
    }
    chip.finish()
}

/// Each byte of each of `sigmas`.
fn bytes_of(sigmas: &[Sigma]) -> impl Iterator<Item = (Sigma, u32)> {
    sigmas.iter().flat_map(|&sigma| (0..4).map(move |byte| (sigma, byte)))
}

/// The sigma functions, on words of 32 bits.
pub trait Sigmas: Words {
    /// The first or the second of those of the rounds.
    fn big_sigma(&mut self, which: usize, word: &Self::Word) -> Self::Word;
    /// The two of the schedule.
    fn small_sigmas(&mut self, word: &Self::Word) -> [Self::Word; 2];
}

impl Sigmas for Native<u32> {
    fn big_sigma(&mut self, which: usize, word: &u32) -> u32 {
        BIG[which].apply(*word)
    }

    fn small_sigmas(&mut self, word: &u32) -> [u32; 2] {
        SMALL.map(|sigma| sigma.apply(*word))
    }
}

impl Gates {
    /// The bytes that the table has for `limb`, in its entry of this `kind`.
    fn sigma_bytes(&mut self, kind: usize, limb: &Expr) -> Bytes {
        let (name, (sigmas, position)) = (self.name("sigma"), KINDS[kind]);
        let word = Word::from(limb) << position;
        let column = |(index, (sigma, byte)): (usize, (Sigma, u32))| {
            self.chip.column(format!("{name}.byte{index}"), sigma.rule(&word).bits(8 * byte, 8))
        };
        let bytes: Bytes = bytes_of(sigmas).enumerate().map(column).collect();
        let fields = [&[(kind as u32).into(), limb.clone()], &bytes[..]].concat();
        self.chip.lookup(format!("{name} is in the table"), Bus::Sigma, fields);
        bytes
    }
}

impl Sigmas for Gates {
    fn big_sigma(&mut self, which: usize, word: &Bytes) -> Bytes {
        let limbs = limbs_of(word);
        let [low, high] = from_fn(|half| self.sigma_bytes(which, &limbs[half]));
        let high = self.rotate_left(&high, 16);
        self.xor(&low, &high)
    }

    fn small_sigmas(&mut self, word: &Bytes) -> [Bytes; 2] {
        let limbs = limbs_of(word);
        let [low, high] = from_fn(|half| self.sigma_bytes(BIG.len() + half, &limbs[half]));
        words(&self.xor(&low, &high))
    }
}
