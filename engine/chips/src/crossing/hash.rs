//! From a block that crosses between shards to a point of the curve.
//!
//! The x coordinate is the first seven lanes of Poseidon2 on the block, its origin and a nonce,
//! with seven lanes of the input left at zero so that the permutation cannot be run backwards. The
//! last coefficient of y is in the lower half of the field for an import and in the upper half for
//! an export, and never zero.

use std::array::from_fn;
use std::sync::LazyLock;

use p3_baby_bear::{Poseidon2BabyBear, default_babybear_poseidon2_24};
use p3_field::{PrimeCharacteristicRing, PrimeField32};
use p3_symmetric::Permutation;
use zk_circuit::curve::{A, B, Point, y_squared};
use zk_circuit::machine::{BLOCK_WORDS, limbs};
use zk_circuit::septic::{DEGREE, Septic};
use zk_circuit::{Bus, Chip, ChipBuilder, Expr, F, Height, Word};

use super::roots::square_root;
use super::{constrain_equal, point_record, septic_columns, septic_words};
use crate::gadgets::{LIMB, POSEIDON2_WIDTH, define, poseidon2};
use crate::memory::{block_record, whole_block};

const LIMBS: usize = 2 * BLOCK_WORDS;
/// The greatest number in the lower half of the field.
const HALF: u32 = F::ORDER_U32 / 2;
const _: () = assert!(HALF.is_multiple_of(LIMB) && LIMBS + 1 + DEGREE <= POSEIDON2_WIDTH);

/// Which way a block crosses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Into the shard.
    Import = 0,
    /// Out of it.
    Export = 1,
}

/// A block that enters or leaves a shard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crossing {
    /// Which way.
    pub direction: Direction,
    /// The block's index.
    pub block: u32,
    /// Its writable mask.
    pub writable: u8,
    /// Its content.
    pub words: [u32; BLOCK_WORDS],
    /// The tag of the shard that last used it, or zero.
    pub origin: u32,
}

/// The permutation's input. The four `extras` ride above the first four limbs.
fn pack<T>(limbs: &[T], extras: [T; 4], block: T) -> [T; POSEIDON2_WIDTH]
where
    T: Clone + Default + std::ops::Add<Output = T> + std::ops::Mul<F, Output = T>,
{
    from_fn(|lane| match (limbs.get(lane), extras.get(lane)) {
        (Some(limb), Some(extra)) => limb.clone() + extra.clone() * F::new(LIMB),
        (Some(limb), None) => limb.clone(),
        _ if lane == LIMBS => block.clone(),
        _ => T::default(),
    })
}

impl Crossing {
    /// Its point, and the event of the row that proves it.
    pub fn hash(&self) -> (Point, Vec<u32>) {
        static PERMUTATION: LazyLock<Poseidon2BabyBear<POSEIDON2_WIDTH>> =
            LazyLock::new(default_babybear_poseidon2_24);
        let Self { direction, block, writable, words, origin } = *self;
        let limbs = words.map(|word| limbs(word).map(F::new));
        let try_nonce = |nonce: u32| {
            let extras = [writable.into(), nonce, origin & 0x3fff, origin >> 14].map(F::new);
            let state = PERMUTATION.permute(pack(limbs.as_flattened(), extras, F::new(block)));
            let x = Septic(from_fn(|lane| state[lane]));
            let y = square_root(y_squared(x)).filter(|y| y.0[DEGREE - 1] != F::ZERO)?;
            let is_upper = y.0[DEGREE - 1].as_canonical_u32() > HALF;
            let y = if is_upper == (direction == Direction::Export) { y } else { -y };
            Some((nonce, Point { x, y }))
        };
        let (nonce, point) = (0..256).find_map(try_nonce).expect("each nonce works half the time");
        let head = [direction as u32, block, writable.into()].into_iter().chain(words);
        (point, head.chain([origin, nonce]).chain(septic_words(point.y)).collect())
    }
}

/// One row for each crossing. Its event comes from [`Crossing::hash`].
pub fn curve_point() -> Chip {
    let mut chip = ChipBuilder::new("curve_point", Height::Free);
    // The chips that write crossings put in a constant zero or one.
    let is_export = chip.event_column("is_export");
    let (block, mask, words) = whole_block(&mut chip);
    let origin = chip.event_column("origin");
    let record = block_record(block.clone(), mask.clone(), words, origin.clone());
    let limbs = record[2..][..LIMBS].to_vec();
    chip.read("crossing", Bus::Crossing, [vec![is_export.clone()], record].concat());

    // A lane that holds two values holds them in one way only if both are in range. An import's
    // values come from nowhere else, so they are checked here.
    let nonce = chip.event_column("nonce");
    chip.lookup("mask and nonce are bytes", Bus::Bytes, [mask.clone(), nonce.clone()]);
    let origin_high = chip.column("origin.high", Word::from(&origin) >> 14);
    let origin_low = origin - &origin_high * (1 << 14);
    chip.lookup("origin.low is 14 bits", Bus::Range14, [origin_low.clone()]);
    chip.lookup("origin.high is 14 bits", Bus::Range14, [origin_high.clone()]);
    let extras = [mask, nonce, origin_low, origin_high];
    for (lane, limb) in limbs.iter().take(extras.len()).enumerate() {
        chip.lookup(format!("lane {lane} starts with a limb"), Bus::Range16, [limb.clone()]);
    }

    let state = poseidon2(&mut chip, pack(&limbs, extras, block));
    let x = Septic(from_fn(|i| define(&mut chip, &format!("x{i}"), state[i].clone())));
    let square = (x.clone() * x.clone()).0;
    let square = Septic(from_fn(|i| define(&mut chip, &format!("x^2.{i}"), square[i].clone())));
    let y = septic_columns(&mut chip, "y");
    let right = x.clone() * square + x.clone().scale(A) + Septic(B.0.map(Expr::from));
    constrain_equal(&mut chip, "is on the curve", y.clone() * y.clone(), right);

    // With its sign removed, the last coefficient less one is a limb plus a multiple of 2^16 below
    // HALF. Just one of a number and its negative passes, and zero does not.
    let below_half = (Expr::from(1) - is_export * 2) * &y.0[DEGREE - 1] - 1;
    let high = chip.column("sign.high", Word::from(&below_half) >> 16);
    chip.lookup("sign.low is a limb", Bus::Range16, [below_half - &high * LIMB]);
    chip.lookup("sign.high is not negative", Bus::Range14, [high.clone()]);
    chip.lookup("sign.high is below half", Bus::Range14, [Expr::from(HALF / LIMB - 1) - high]);
    chip.write("point", Bus::Point, point_record(1.into(), Point { x, y }));
    chip.finish()
}
