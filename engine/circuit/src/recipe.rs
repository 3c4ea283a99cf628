//! How an honest prover fills a row. None of this is trusted, and none of it is in the key.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::{Add, BitAnd, BitXor, Div, Rem, Shl, Shr};

use crate::Expr;

/// Turns an event, a fixed number of words noted during execution, into a row.
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    /// Words in an event.
    pub event_words: usize,
    /// One rule for each column. A rule uses earlier columns only.
    pub rules: Vec<Rule>,
}

/// How one column is computed.
#[derive(Clone, Debug)]
pub enum Rule {
    /// An integer, reduced into the field.
    Word(Word),
    /// The first divided by the second in the field, or zero if the second is zero.
    Ratio(Expr, Expr),
    /// What the column's [`Source`](crate::Source) says: a pattern, a period or a rotation.
    Source,
    /// The first of the columns that balance an identity.
    Carries(Carries),
    /// One of the others.
    Carried,
}

/// Fills the bytes of a quotient, and then one carry for each coefficient of an identity but its last.
///
/// Coefficient `k` must take away that of the quotient times the modulus, add carry `k - 1`, and
/// take away 256 times carry `k`. The rest of it must be an integer of magnitude below `2^29`.
#[derive(Clone, Debug)]
pub struct Carries {
    /// The identity's index in the circuit.
    pub identity: usize,
    /// An odd number in little-endian bytes, if there is a quotient.
    pub modulus: Vec<u8>,
    /// The bytes of the quotient.
    pub quotient_digits: usize,
}

/// A computation on 32-bit integers.
#[derive(Clone, Debug)]
pub enum Word {
    /// This number.
    Constant(u32),
    /// This word of the event.
    Event(usize),
    /// This field of the instruction whose index in the code is the event's first word.
    Code(usize),
    /// The least non-negative integer that the expression is equal to.
    Value(Expr),
    /// An operation on two words.
    Op(WordOp, Box<(Word, Word)>),
}

/// An operation on unsigned words, defined for all operands as RISC-V defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordOp {
    /// Wrapping addition.
    Add,
    /// Bitwise and.
    And,
    /// Bitwise exclusive or.
    Xor,
    /// Shift left.
    Shl,
    /// Logical shift right.
    Shr,
    /// Quotient.
    Div,
    /// Remainder.
    Rem,
    /// One if the first is less than the second, else zero.
    Less,
}

impl WordOp {
    /// The result for `a` and `b`.
    #[inline(always)]
    pub fn apply(self, a: u32, b: u32) -> u32 {
        match self {
            Self::Add => a.wrapping_add(b),
            Self::And => a & b,
            Self::Xor => a ^ b,
            Self::Shl => a.wrapping_shl(b),
            Self::Shr => a.wrapping_shr(b),
            Self::Div => a.checked_div(b).unwrap_or(u32::MAX),
            Self::Rem => a.checked_rem(b).unwrap_or(a),
            Self::Less => u32::from(a < b),
        }
    }
}

impl Word {
    /// `count` of its bits, from bit `from` up.
    pub fn bits(self, from: u32, count: u32) -> Self {
        let shifted = if from == 0 { self } else { self >> from };
        if from + count >= u32::BITS { shifted } else { shifted & ((1 << count) - 1) }
    }

    /// One if it is less than `other`, else zero.
    pub fn less_than(self, other: impl Into<Self>) -> Self {
        Self::Op(WordOp::Less, Box::new((self, other.into())))
    }
}

impl From<u32> for Word {
    fn from(constant: u32) -> Self {
        Self::Constant(constant)
    }
}

impl From<&Expr> for Word {
    fn from(expr: &Expr) -> Self {
        Self::Value(expr.clone())
    }
}

impl From<Word> for Rule {
    fn from(word: Word) -> Self {
        Self::Word(word)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $op:ident) => {
        impl<T: Into<Word>> $trait<T> for Word {
            type Output = Word;
            fn $method(self, other: T) -> Word {
                Word::Op(WordOp::$op, Box::new((self, other.into())))
            }
        }
    };
}

operator!(Add, add, Add);
operator!(BitAnd, bitand, And);
operator!(BitXor, bitxor, Xor);
operator!(Shl, shl, Shl);
operator!(Shr, shr, Shr);
operator!(Div, div, Div);
operator!(Rem, rem, Rem);
