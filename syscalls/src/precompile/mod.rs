//! The calls that have chips of their own, as the guest, the executor and the prover all see them.
//!
//! A precompile takes its [`Operand`]s in `a0` and up, and changes no register. Its number must
//! appear in the program as `li a7, NUMBER`: a key has the chips of just those precompiles, and
//! calling another stops the run.
//!
//! - Every operand is read before any is written, so a result may overlap what is only read.
//! - A pointer that is not a multiple of four, two written operands that overlap, and memory that
//!   is unmapped, or read-only and written, stop the run.
//! - Numbers are little-endian words. An operand at or above its modulus counts as its remainder,
//!   and every result is below the modulus.
//! - Where a result is undefined, as each precompile says, the run stops.
//!
//! A run that stops has no proof.

pub mod blake2b;
mod call;
mod curve;
pub mod question;
#[cfg(not(target_os = "zkvm"))]
pub mod software;
#[cfg(not(target_os = "zkvm"))]
pub mod stand_in;

pub use call::call;
pub use curve::{Curve, CurveOp, CurveParameters, FieldOp};

/// The most operands of a precompile.
pub const MAX_OPERANDS: usize = 4;
/// The words that one [`Precompile::Advice`] call writes.
pub const ADVICE_WORDS: usize = 8;

const FIRST_NUMBER: u32 = 0x610;
const FIRST_CURVE_NUMBER: u32 = 0x700;
const NUMBERS_PER_CURVE: u32 = 0x10;

/// What a register holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// The address of this many words, which are read.
    Read(usize),
    /// The address of this many words, which are replaced whatever they hold.
    Write(usize),
    /// The address of this many words, which are read and replaced.
    Update(usize),
    /// Zero or one. Any other value stops the run.
    Flag,
}

impl Operand {
    /// The words of memory that it points to.
    pub const fn words(self) -> usize {
        match self {
            Self::Read(words) | Self::Write(words) | Self::Update(words) => words,
            Self::Flag => 0,
        }
    }

    /// Whether the call replaces those words.
    pub const fn is_written(self) -> bool {
        matches!(self, Self::Write(_) | Self::Update(_))
    }
}

/// A precompile. Each variant lists its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precompile {
    /// Logs the label of `a1` bytes at `a0`, the pc and the cycle. The proof sees none of that.
    Mark,
    /// `(words)`: writes the next words of an answer, then zeros. Unless `a1` is zero, it first
    /// starts the answer to the question there. A proof holds for any words at all.
    Advice,
    /// `(state)`: Keccak-f\[1600\].
    KeccakPermute,
    /// `(state, block)`: adds 136 bytes to the start of the state, bit by bit, and permutes it.
    KeccakAbsorb,
    /// `(schedule)`: fills words 16 to 63 of SHA-256's message schedule.
    Sha256Extend,
    /// `(state, block)`: SHA-256's compression of 64 bytes, in the order of the message.
    Sha256Compress,
    /// `(work vector, message)`: one round of BLAKE2b, taking the message's words in order.
    Blake2bRound,
    /// `(state, block, [offset low, offset high, final flag, last node flag])`: BLAKE2b's
    /// compression with twelve rounds. The last four `u64`s are added to the work vector as given.
    Blake2bCompress,
    /// `(result, a, b, modulus)`: `a * b` modulo a number of 256 bits. Undefined for zero.
    MulMod,
    /// `(low, high, a, b)`: `a * b + low + high` for numbers of 256 bits, in two halves.
    WideMulAdd,
    /// `(point, is odd)`: writes the big-endian y after the big-endian x. Undefined if there is none.
    Secp256k1Decompress,
    /// Arithmetic on a curve, or in one of its fields.
    Curve(Curve, CurveOp),
}

/// The precompiles that are not of every curve, in the order of their numbers.
const SINGLES: [(Precompile, &str); 11] = [
    (Precompile::Mark, "mark"),
    (Precompile::Advice, "advice"),
    (Precompile::KeccakPermute, "keccak_permute"),
    (Precompile::KeccakAbsorb, "keccak_absorb"),
    (Precompile::Sha256Extend, "sha256_extend"),
    (Precompile::Sha256Compress, "sha256_compress"),
    (Precompile::Blake2bRound, "blake2b_round"),
    (Precompile::Blake2bCompress, "blake2b_compress"),
    (Precompile::MulMod, "mulmod"),
    (Precompile::WideMulAdd, "wide_mul_add"),
    (Precompile::Secp256k1Decompress, "secp256k1_decompress"),
];

impl Precompile {
    /// Every [`index`](Self::index) is below this.
    pub const INDICES: usize = SINGLES.len() + Curve::ALL.len() * CurveOp::ALL.len();

    /// Every precompile, in the order of their numbers.
    pub fn all() -> impl Iterator<Item = Self> {
        let of_curve = |curve: Curve| {
            let ops = CurveOp::ALL.into_iter().filter(move |op| curve.has(*op));
            ops.map(move |op| Self::Curve(curve, op))
        };
        SINGLES.map(|single| single.0).into_iter().chain(Curve::ALL.into_iter().flat_map(of_curve))
    }

    /// A small number for tables. Unlike [`Self::number`], it may change between releases.
    pub const fn index(self) -> usize {
        match self {
            Self::Mark => 0,
            Self::Advice => 1,
            Self::KeccakPermute => 2,
            Self::KeccakAbsorb => 3,
            Self::Sha256Extend => 4,
            Self::Sha256Compress => 5,
            Self::Blake2bRound => 6,
            Self::Blake2bCompress => 7,
            Self::MulMod => 8,
            Self::WideMulAdd => 9,
            Self::Secp256k1Decompress => 10,
            Self::Curve(curve, op) => {
                SINGLES.len() + curve as usize * CurveOp::ALL.len() + op.index()
            }
        }
    }

    /// Its number in `a7`, which one `li` can load.
    pub const fn number(self) -> u32 {
        match self {
            Self::Curve(curve, op) => {
                FIRST_CURVE_NUMBER + curve as u32 * NUMBERS_PER_CURVE + op.index() as u32
            }
            _ => FIRST_NUMBER + self.index() as u32,
        }
    }

    /// The precompile with this number.
    pub fn from_number(number: u32) -> Option<Self> {
        let Some(offset) = number.checked_sub(FIRST_CURVE_NUMBER) else {
            return SINGLES.get(number.checked_sub(FIRST_NUMBER)? as usize).map(|single| single.0);
        };
        let curve = *Curve::ALL.get((offset / NUMBERS_PER_CURVE) as usize)?;
        let op = *CurveOp::ALL.get((offset % NUMBERS_PER_CURVE) as usize)?;
        curve.has(op).then_some(Self::Curve(curve, op))
    }

    /// What `a0` and the registers after it hold.
    pub fn operands(self) -> impl Iterator<Item = Operand> + Clone {
        use Operand::{Flag, Read, Update, Write};
        match self {
            Self::Mark => list([]),
            Self::Advice => list([Write(ADVICE_WORDS)]),
            Self::KeccakPermute => list([Update(50)]),
            Self::KeccakAbsorb => list([Update(50), Read(34)]),
            Self::Sha256Extend => list([Update(64)]),
            Self::Sha256Compress => list([Update(8), Read(16)]),
            Self::Blake2bRound => list([Update(32), Read(32)]),
            Self::Blake2bCompress => list([Update(16), Read(32), Read(8)]),
            Self::MulMod => list([Write(8), Read(8), Read(8), Read(8)]),
            Self::WideMulAdd => list([Update(8), Update(8), Read(8), Read(8)]),
            Self::Secp256k1Decompress => list([Update(16), Flag]),
            Self::Curve(curve, op) => {
                let element = curve.parameters().modulus.len() * op.degree();
                let point = 2 * element;
                match op {
                    CurveOp::Add => list([Update(point), Read(point)]),
                    CurveOp::Double => list([Update(point)]),
                    CurveOp::TwistAdd => list([Update(point), Read(point), Write(element)]),
                    CurveOp::TwistDouble => list([Update(point), Write(element)]),
                    CurveOp::Fp(_) | CurveOp::Fp2(_) | CurveOp::Fp12Mul => {
                        list([Write(element), Read(element), Read(element)])
                    }
                }
            }
        }
        .into_iter()
        .flatten()
    }
}

fn list<const N: usize>(operands: [Operand; N]) -> [Option<Operand>; MAX_OPERANDS] {
    core::array::from_fn(|index| operands.get(index).copied())
}

impl core::fmt::Display for Precompile {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match self {
            Self::Curve(curve, op) => write!(f, "{}_{}", curve.parameters().name, op.name()),
            _ => f.write_str(SINGLES[self.index()].1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_name_each_precompile_once() {
        let found = (0..0x1000).filter_map(|n| Some((n, Precompile::from_number(n)?)));
        assert!(found.eq(Precompile::all().map(|precompile| (precompile.number(), precompile))));
        assert!(Precompile::all().map(Precompile::index).is_sorted_by(|a, b| a < b));
        assert!(Precompile::all().all(|p| p.index() < Precompile::INDICES && p.number() < 2048));
    }
}
