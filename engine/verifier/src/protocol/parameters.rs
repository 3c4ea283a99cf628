//! The numbers that the key fixes. [`security`](super::security) computes what they give.

use p3_field::PrimeField32;
use zk_circuit::F;
use zk_circuit::machine::{CLOCK_STEP, MAX_CLOCK};

use super::fusion::Fusion;
use crate::codec::struct_codec;

/// The protocol's parameters, and the limits on a shard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameters {
    /// Bits of grinding before the buses' challenges.
    pub bus_grinding: u32,
    /// Bits of grinding before each challenge that folds a codeword.
    pub fold_grinding: u32,
    /// Bits of grinding before the queries to a codeword.
    pub query_grinding: u32,
    /// The code of the first, second and each later commitment.
    pub codes: [Code; 3],
    /// The most stripes of the first commitment. More make a shorter codeword with wider leaves.
    pub max_stripes: usize,
    /// A folded polynomial with at most this many variables is sent whole.
    pub final_variables: usize,
    /// The limits on a shard.
    pub limits: Limits,
    /// How a shard may fuse instructions.
    pub fusion: Fusion,
}

/// A Reed-Solomon code, and how often a word of it is queried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Code {
    /// The rate is two to minus this power.
    pub log_blowup: usize,
    /// Leaves opened.
    pub queries: usize,
}

/// The largest shard, and the largest run, that the verifier admits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Instructions executed.
    pub cycles: u32,
    /// Rows of all chips, a fused one counting once for each of its instructions. It keeps the clock from wrapping.
    pub rows: u32,
    /// Committed cells, with padding.
    pub cells: u32,
    /// Records of all rows. It keeps counts of lookups below the field's characteristic.
    pub records: u32,
    /// Bytes of a run's public output.
    pub output_bytes: u32,
    /// Shards of a run. It keeps their tags within the 28 bits in which they are compared.
    pub shards: u32,
}

struct_codec!(Parameters {
    bus_grinding,
    fold_grinding,
    query_grinding,
    codes,
    max_stripes,
    final_variables,
    limits,
    fusion
});
struct_codec!(Code { log_blowup, queries });
struct_codec!(Limits { cycles, rows, cells, records, output_bytes, shards });

impl Parameters {
    /// The parameters of the keys that this release makes.
    pub const STANDARD: Self = Self {
        bus_grinding: 10,
        fold_grinding: 10,
        query_grinding: 16,
        codes: [
            Code { log_blowup: 1, queries: 203 },
            Code { log_blowup: 2, queries: 124 },
            Code { log_blowup: 4, queries: 93 },
        ],
        max_stripes: 8,
        final_variables: 10,
        limits: Limits {
            cycles: 1 << 24,
            rows: 1 << 25,
            cells: 1 << 30,
            records: 1 << 30,
            output_bytes: 1 << 24,
            shards: 1 << 20,
        },
        fusion: Fusion::STANDARD,
    };

    /// The code of commitment number `index`.
    pub fn code(&self, index: usize) -> Code {
        let [.., last] = self.codes;
        self.codes.get(index).copied().unwrap_or(last)
    }

    /// Whether nothing overflows, wraps or takes unbounded time with these.
    pub(crate) fn are_in_range(&self) -> bool {
        let Limits { cycles, rows, cells, records, output_bytes, shards } = self.limits;
        let grinding = [self.bus_grinding, self.fold_grinding, self.query_grinding];
        let code_in_range =
            |code: &Code| (1..=4).contains(&code.log_blowup) && (1..=1024).contains(&code.queries);
        grinding.iter().all(|bits| *bits <= 24)
            && self.codes.iter().all(code_in_range)
            && (8..=64).contains(&self.max_stripes)
            && (4..=16).contains(&self.final_variables)
            && cycles <= rows
            && rows <= MAX_CLOCK / CLOCK_STEP
            && cells <= 1 << 30
            && records < F::ORDER_U32
            && output_bytes <= MAX_CLOCK
            && shards < 1 << 28
            && self.fusion.is_in_range()
    }
}
