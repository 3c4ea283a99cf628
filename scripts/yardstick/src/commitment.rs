//! WHIR over BabyBear and BLAKE3: rate 1/2, 100 bits by unique decoding, 20 bits of grinding.

use p3_baby_bear::BabyBear;
use p3_blake3::Blake3;
use p3_challenger::{HashChallenger, SerializingChallenger32};
use p3_dft::Radix2DFTSmallBatch;
use p3_field::extension::BinomialExtensionField;
use p3_merkle_tree::MerkleTreeMmcs;
use p3_sumcheck::layout::SuffixProver;
use p3_symmetric::{CompressionFunctionFromHasher, SerializingHasher};
use p3_whir::{FoldingFactor, ProtocolParameters, SecurityAssumption, WhirConfig, WhirProver};

use crate::table::{COLUMNS, LOG_ROWS};

pub type Base = BabyBear;
pub type Extension = BinomialExtensionField<Base, 4>;
pub type Challenger = SerializingChallenger32<Base, HashChallenger<u8, Blake3, 32>>;
type Compression = CompressionFunctionFromHasher<Blake3, 2, 32>;
pub type Merkle = MerkleTreeMmcs<Base, u8, SerializingHasher<Blake3>, Compression, 2, 32>;
pub type Stacking = SuffixProver<Base, Extension>;
type Dft = Radix2DFTSmallBatch<Base>;
pub type Whir = WhirProver<Extension, Base, Dft, Merkle, Challenger, Stacking>;

/// Variables folded in each round.
pub const FOLDING: usize = 5;

/// The rates of the rounds after the first: the fastest found that do not enlarge the proof.
/// The library's default, which only halves the domain each round, opens four times as slowly.
const LATER_LOG_INVERSE_RATES: [usize; 3] = [2, 4, 6];

pub fn challenger() -> Challenger {
    Challenger::new(HashChallenger::new(Vec::new(), Blake3))
}

/// The scheme for the whole table. Twiddles are computed here, outside the timed part.
pub fn whir(first_folding: usize) -> Whir {
    let parameters = ProtocolParameters {
        security_level: 100,
        pow_bits: 20,
        folding_factor: FoldingFactor::ConstantFromSecondRound(first_folding, FOLDING),
        soundness_type: SecurityAssumption::UniqueDecoding,
        starting_log_inv_rate: 1,
        round_log_inv_rates: LATER_LOG_INVERSE_RATES.to_vec(),
    };
    let config = WhirConfig::new(LOG_ROWS + COLUMNS.ilog2() as usize, parameters)
        .expect("WHIR accepts the parameters");
    let dft = Dft::new(1 << config.max_fft_size());
    let merkle = Merkle::new(SerializingHasher::new(Blake3), Compression::new(Blake3), 0);
    Whir::new(config, dft, merkle)
}
