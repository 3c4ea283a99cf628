//! Round-by-round soundness: for each challenge, the chance that it turns a false claim into a true
//! one, less its grinding, at the largest shard that the key admits.
//!
//! Codes are used within their unique-decoding radius, so a word has at most one nearby codeword
//! and no term depends on a conjecture. BLAKE3 is taken to be a random oracle, which caps the
//! result at 128 bits. All arithmetic is on integers, rounded against us.

use alloc::vec;
use alloc::vec::Vec;

use p3_field::PrimeField32;
use p3_security::fixed::{ceil_log2, floor_log2, from_bits, to_bits};
use zk_circuit::F;
use zk_circuit::machine::REGISTERS;

use super::KeyContents;
use super::layout::Shape;
use super::multilinear::LANE_BITS;
use crate::key::validate::MAX_CHIP_ITEMS;

/// No key with fewer bits is accepted.
pub const REQUIRED_BITS: u32 = 100;
const HASH_BITS: u32 = 128;
/// Half the bits of the order of the curve that carries memory between shards.
const CURVE_BITS: u32 = 108;

/// What the terms rest on, in words for users.
pub const ASSUMPTIONS: [&str; 3] = [
    "BLAKE3 is a random oracle, which gives at most 128 bits",
    "for several shards: Poseidon2 is a random permutation",
    "for several shards: relations between points of the curve take a generic search",
];

/// The soundness of one kind of challenge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    /// What the challenge does.
    pub challenge: &'static str,
    /// The commitment that it concerns, from zero. The last stands for all later ones too.
    pub commitment: Option<usize>,
    /// Minus the logarithm of its error, in units of `2^-16` bits.
    pub fixed_point_bits: u64,
}

/// The whole bits of the worst term.
pub fn bits(key: &KeyContents) -> u32 {
    terms(key).iter().map(|term| to_bits(term.fixed_point_bits)).fold(HASH_BITS, u32::min)
}

/// Every term, for a key that has been validated.
pub fn terms(key: &KeyContents) -> Vec<Term> {
    let parameters = &key.parameters;
    let limits = &parameters.limits;
    // A challenge from the extension field, of which at most `bad` values help the prover.
    let term = |challenge, bad: u64, grinding| {
        let field = 4 * floor_log2(F::ORDER_U32.into());
        let fixed_point_bits = field - ceil_log2(bad.max(1)) + from_bits(grinding);
        Term { challenge, commitment: None, fixed_point_bits }
    };

    // Each record is a factor of degree one in the challenges. The verifier adds those of the
    // output, the image, the registers, the ends of the shard, its sum on the curve, and two for
    // each range of blocks.
    let program = &key.program;
    let boundary = program.blocks.len() + 2 * (REGISTERS + program.zero_windows.len() + 2) + 1;
    let records = u64::from(limits.records) + u64::from(limits.output_bytes) + boundary as u64;
    let chips = key.circuits.iter();
    let items = chips
        .clone()
        .map(|chip| (2 * chip.records().count() + chip.equations()).max(chip.columns.len()));
    let columns: usize = chips.map(|chip| chip.columns.len()).sum();
    // Fused chips are held to the size that any chip may have.
    let fused = parameters.fusion.chips as usize;
    let (items, columns) =
        (items.chain((fused > 0).then_some(2 * MAX_CHIP_ITEMS)), columns + fused * MAX_CHIP_ITEMS);
    let mut terms = vec![
        term("fingerprints of records", records, parameters.bus_grinding),
        term("combining a chip's claims", items.max().unwrap_or(0) as u64, 0),
        // The point over the lanes has the highest degree; a round's polynomial has degree two,
        // and its challenge is also a coordinate of the point at which constraints are tested.
        term("a point or round of a chip's sumchecks", LANE_BITS as u64, 0),
        term("combining all columns' claims", columns as u64, 0),
        term("a round over the last polynomial", 2, 0),
    ];

    let largest = Shape::of_cells(limits.cells.into(), parameters);
    let mut leaf_bits = Shape::fold_variables_of(parameters.max_stripes);
    let mut row_bits = largest.row_bits;
    for (index, code) in parameters.codes.into_iter().enumerate() {
        let commitment = Some(index);
        // A line through two words, not both near the code, comes near it for at most as many
        // challenges as the words are long (Ben-Sasson, Carmon, Ishai, Kopparty and Saraf, 2020).
        // We take the union over the words in a leaf, and add the sumcheck's two roots.
        let folding = (1 << (row_bits + code.log_blowup + leaf_bits)) + 2;
        terms.push(Term {
            commitment,
            ..term("folding a codeword", folding, parameters.fold_grinding)
        });
        terms.push(Term { commitment, ..term("combining queries", code.queries as u64, 0) });

        // A word that is not near the code agrees with it on at most (1 + rate) / 2 of its leaves.
        let blowup = 1 << code.log_blowup;
        let per_query = floor_log2(2 * blowup) - ceil_log2(blowup + 1);
        let queries = per_query * code.queries as u64 + from_bits(parameters.query_grinding);
        terms.push(Term {
            challenge: "querying a codeword",
            commitment,
            fixed_point_bits: queries,
        });

        (leaf_bits, row_bits) = (LANE_BITS, row_bits.saturating_sub(LANE_BITS));
    }
    if limits.shards > 1 {
        let (challenge, fixed_point_bits) = ("hashing memory to the curve", from_bits(CURVE_BITS));
        terms.push(Term { challenge, commitment: None, fixed_point_bits });
    }
    terms
}
