//! What [`Advice`](super::Precompile::Advice) can be asked. The layout is part of the ABI.
//!
//! A question is five aligned words:
//!
//! | Word | Holds |
//! |---|---|
//! | 0 | The [`Question`]'s number |
//! | 1, 2 | The address of the number `a`, and its length in words |
//! | 3, 4 | The address of the number `b`, and its length in words |
//!
//! The answer is a number, least significant word first. An unknown question, a number longer than
//! [`Question::max_words`], and memory that is misaligned or unmapped stop an honest prover. No
//! proof checks the question, so a guest must not rely on that.

use core::fmt;

/// The words of a question.
pub const QUESTION_WORDS: usize = 5;
/// The longest operand of an inverse or a root.
pub const MAX_MODULUS_WORDS: usize = 12;
/// The longest dividend or divisor.
pub const MAX_DIVIDEND_WORDS: usize = 1024;

/// A question about two numbers, `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// The inverse of `a` modulo `b`, or zero if there is none.
    Inverse = 1,
    /// `a` to the power `(b + 1) / 4`, rounded down, modulo `b`; zero if `b` is even.
    Root = 2,
    /// `a / b`, rounded down; zero if `b` is zero.
    Quotient = 3,
}

impl Question {
    /// The question with this number.
    pub fn from_number(number: u32) -> Option<Self> {
        [Self::Inverse, Self::Root, Self::Quotient].into_iter().find(|it| *it as u32 == number)
    }

    /// The longest that each of its numbers may be, which bounds the work of an answer.
    pub const fn max_words(self) -> usize {
        match self {
            Self::Inverse | Self::Root => MAX_MODULUS_WORDS,
            Self::Quotient => MAX_DIVIDEND_WORDS,
        }
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Inverse => "an inverse",
            Self::Root => "a root",
            Self::Quotient => "a quotient",
        })
    }
}
