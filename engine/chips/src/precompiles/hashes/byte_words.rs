//! The operations of round functions as constraints, on words that are lists of bytes.
//!
//! Given bytes, each operation has one solution and gives bytes.

use p3_field::{Field, PrimeCharacteristicRing};
use zk_circuit::{Expr, F, Word};

use super::words::Words;
use crate::gadgets::LIMB;
use crate::precompiles::gates::{Gates, limbs_of};

/// The bytes of a word, least significant first.
pub type Bytes = Vec<Expr>;

/// `bytes` cut into `N` words.
pub fn words<const N: usize>(bytes: &[Expr]) -> [Bytes; N] {
    let size = bytes.len() / N;
    std::array::from_fn(|index| bytes[index * size..][..size].to_vec())
}

/// `limbs` as `N` words that can only be added, since a limb stands in for each even byte.
pub fn addends<const N: usize>(limbs: &[Expr]) -> [Bytes; N] {
    words(&limbs.iter().flat_map(|limb| [limb.clone(), Expr::default()]).collect::<Vec<_>>())
}

/// The bytes of `value`.
pub fn constant(value: u64) -> Bytes {
    value.to_le_bytes().map(|byte| u32::from(byte).into()).into()
}

impl Gates {
    /// A column for `rule` of each pair of bytes, which `and` relates to their bitwise and.
    fn bitwise(
        &mut self,
        stem: &str,
        [a, b]: [&Expr; 2],
        rule: fn(Word, Word) -> Word,
        and: impl FnOnce(&Expr) -> Expr,
    ) -> Expr {
        let name = self.name(stem);
        let result = self.chip.column(&name, rule(a.into(), b.into()));
        self.lookup_and(&name, a, b, and(&result));
        result
    }

    /// Where `gate` is one, requires `result` to be the wrapping sum of `terms`. It must be zero
    /// or one, and `result` gives each limb's two bytes from the limb's sum with its carry.
    ///
    /// `sum = limb + 2^16 * carry` holds as integers if the carry is a byte, and has one solution.
    pub fn require_sum(
        &mut self,
        terms: &[&Bytes],
        gate: &Expr,
        mut result: impl FnMut(&mut Self, &str, usize, &Expr) -> [Expr; 2],
    ) -> Bytes {
        let name = self.name("sum");
        let terms: Vec<_> = terms.iter().map(|term| limbs_of(term)).collect();
        let (mut bytes, mut carry) = (Bytes::new(), Expr::default());
        for index in 0..terms[0].len() {
            let sum = terms.iter().map(|term| term[index].clone()).sum::<Expr>() + carry;
            let [low, high] = result(self, &name, index, &sum);
            carry = (sum - &low - &high * 256) / LIMB;
            self.require_byte(format!("{name}.carry{index}"), gate * &carry);
            bytes.extend([low, high]);
        }
        bytes
    }
}

impl Words for Gates {
    type Word = Bytes;

    fn xor(&mut self, a: &Bytes, b: &Bytes) -> Bytes {
        let xor = |(a, b): (&Expr, &Expr)| match [a, b].map(Expr::as_constant) {
            [_, Some(F::ZERO)] => a.clone(),
            _ => self.bitwise("xor", [a, b], |a, b| a ^ b, |xor| (a + b - xor) / 2),
        };
        a.iter().zip(b).map(xor).collect()
    }

    fn and_xor(&mut self, a: &Bytes, b: &Bytes) -> [Bytes; 2] {
        let both = |(a, b): (&Expr, &Expr)| {
            let and = self.bitwise("and", [a, b], |a, b| a & b, Expr::clone);
            (and.clone(), a + b - and * 2)
        };
        let (and, xor) = a.iter().zip(b).map(both).unzip();
        [and, xor]
    }

    fn and_not(&mut self, a: &Bytes, b: &Bytes) -> Bytes {
        let rule = |a, b| (a ^ 0xff) & b;
        let and_not = |(a, b)| self.bitwise("and_not", [a, b], rule, |result| b - result);
        a.iter().zip(b).map(and_not).collect()
    }

    /// Rotating `x` by `r < 8` bits gives `y` if, limb by limb and round the word,
    /// `2^r x + carry in = y + 2^16 carry out`. That fixes the carries as field elements. If they are
    /// small it holds as integers, and so `y = 2^r x` modulo the word of all ones. Only zero and that
    /// word could still be confused, with carries that are all `-1` or all `2^r`: the range of the
    /// first carry excludes the one, and that of the others the other.
    fn rotate_left(&mut self, word: &Bytes, bits: u32) -> Bytes {
        let (mut x, bits, places) = (word.clone(), bits % 8, bits as usize / 8);
        x.rotate_right(places % word.len());
        if bits == 0 {
            return x;
        }
        let name = self.name("rotation");
        let byte = |index: usize| {
            let below = Word::from(&x[(index + x.len() - 1) % x.len()]) >> (8 - bits);
            self.byte(format!("{name}.byte{index}"), (Word::from(&x[index]) << bits) + below)
        };
        let y: Bytes = (0..x.len()).map(byte).collect();

        let limbs = limbs_of(&x).into_iter().zip(limbs_of(&y));
        let excess: Vec<Expr> = limbs.map(|(x, y)| x * (1 << bits) - y).collect();
        let total = excess.iter().rfold(Expr::default(), |total, excess| total * LIMB + excess);
        let mut carry = total * (F::TWO.exp_u64(8 * x.len() as u64) - F::ONE).inverse();
        for (index, excess) in excess.into_iter().enumerate() {
            carry = (excess + carry) / LIMB;
            let shift = if index == 0 { 0 } else { 256 - (1 << bits) };
            self.require_byte(format!("{name}.carry{index}"), &carry + shift);
        }
        y
    }

    fn add(&mut self, terms: &[&Bytes]) -> Bytes {
        self.require_sum(terms, &1.into(), |gates, name, limb, sum| {
            [0, 1].map(|half| {
                let name = format!("{name}.byte{}", 2 * limb + half);
                gates.byte(name, Word::from(sum) >> (8 * half as u32))
            })
        })
    }
}
