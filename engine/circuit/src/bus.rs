//! How chips talk to each other.

use alloc::string::String;
use alloc::vec::Vec;

use crate::Expr;

/// A kind of record.
///
/// Up to [`Bus::Halt`], the records written must equal the records read, as multisets. On the
/// others, each record looked up must be an entry of some chip. Words travel as two 16-bit limbs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Bus {
    /// `(pc, clock)` before an instruction.
    State,
    /// `(time, register, low, high)`.
    Register,
    /// `(time, address, low, high, writable)` of an aligned word.
    Memory,
    /// `(block, writable mask, limbs.., origin)`: a block of memory as a shard finds it. Its origin
    /// is the tag of the shard that last used it, or zero if none has.
    Block,
    /// `(block, writable mask)`: the least block of a zero window that may still be initialised.
    ZeroCursor,
    /// `(block)`: the least block of the input that may still be initialised.
    InputCursor,
    /// `(position, byte)` of the public output.
    Output,
    /// `(is export, block, writable mask, limbs.., origin)`: a block that enters or leaves the shard.
    Crossing,
    /// `(count, x.., y..)`: the sum on the curve of that many crossings.
    Point,
    /// `(clock, low, high)`: the clock after the last instruction, and the exit code.
    Halt,
    /// A [`CodeRow`](crate::machine::CodeRow) of the program.
    Code,
    /// `(x)` with `x < 2^14`.
    Range14,
    /// `(x)` with `x < 2^16`.
    Range16,
    /// `(x)` with `x < 2^28`.
    Range28,
    /// `(a, b)`, both bytes.
    Bytes,
    /// `(a, b, a & b)`, all bytes.
    And,
    /// `(amount, is right, multiplier low, multiplier high, amount >= 16)`.
    Shift,
    /// `(port, clock, limbs..)`: what a call hands to the rows of its rounds, or takes from them.
    Rounds,
    /// `(kind, limb, bytes..)`: some of SHA-256's sigma functions of a limb.
    Sigma,
}

impl Bus {
    /// Every bus, at the index of its number.
    pub const ALL: [Self; 19] = [
        Self::State,
        Self::Register,
        Self::Memory,
        Self::Block,
        Self::ZeroCursor,
        Self::InputCursor,
        Self::Output,
        Self::Crossing,
        Self::Point,
        Self::Halt,
        Self::Code,
        Self::Range14,
        Self::Range16,
        Self::Range28,
        Self::Bytes,
        Self::And,
        Self::Shift,
        Self::Rounds,
        Self::Sigma,
    ];
}

/// A tuple that each row of a chip puts on a bus.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// Shown in errors.
    pub name: String,
    /// The bus that carries it.
    pub bus: Bus,
    /// Its fields, as the bus describes them.
    pub fields: Vec<Expr>,
}

impl Record {
    /// The most fields that a record may have.
    pub const MAX_FIELDS: usize = 32;
}
