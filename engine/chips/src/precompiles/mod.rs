//! The chips of the precompiles. A key has only those that its program can call.

mod call;
mod gates;
mod hashes;
mod numbers;

use zk_circuit::Chip;
use zk_syscalls::precompile::{CurveOp, Precompile};

use self::call::Call;
pub use self::call::schedule;
pub use self::hashes::RoundFunction;
pub use self::hashes::sigmas::{SIGMA_KINDS, table as sigma_table};
use self::hashes::{blake2b, keccak, sha256};
use self::numbers::{integers, points, tower};
#[cfg(test)]
pub(crate) use self::{gates::Gates, numbers::equations, numbers::sum};
use crate::gadgets::limb;

/// The chip that has one row for each call of `precompile`.
pub fn call(precompile: Precompile) -> Chip {
    let mut call = Call::new(precompile);
    match precompile {
        Precompile::Mark => {}
        Precompile::Advice => advice(&mut call),
        Precompile::KeccakPermute => keccak::permute(&mut call),
        Precompile::KeccakAbsorb => keccak::absorb(&mut call),
        Precompile::Sha256Extend => sha256::extend(&mut call),
        Precompile::Sha256Compress => sha256::compress(&mut call),
        Precompile::Blake2bRound => blake2b::one_round(&mut call),
        Precompile::Blake2bCompress => blake2b::compress(&mut call),
        Precompile::MulMod => integers::mulmod(&mut call),
        Precompile::WideMulAdd => integers::wide_mul_add(&mut call),
        Precompile::Secp256k1Decompress => points::decompress(&mut call),
        Precompile::Curve(curve, CurveOp::Fp(op) | CurveOp::Fp2(op)) => {
            tower::operation(&mut call, curve, op);
        }
        Precompile::Curve(curve, CurveOp::Fp12Mul) => {
            tower::operation(&mut call, curve, zk_syscalls::precompile::FieldOp::Mul);
        }
        Precompile::Curve(curve, op) => points::chord(&mut call, curve, op),
    }
    call.finish()
}

/// The operand becomes any words that the prover likes.
fn advice(call: &mut Call) {
    let words = call.result_words(0).into_iter().enumerate();
    let halves =
        words.flat_map(|(index, word)| [(2 * index, word.clone()), (2 * index + 1, word >> 16)]);
    let chip = &mut call.gates.chip;
    let limbs = halves.map(|(index, half)| limb(chip, &format!("advice{index}"), half)).collect();
    call.write_limbs(0, limbs);
}

/// What the rows of a call need beside the memory that it accesses.
#[derive(Debug, Default)]
pub struct Witness {
    /// The end of the call's own event.
    pub advice: Vec<u32>,
    /// The events of its group of rounds.
    pub rounds: Vec<u32>,
}

/// The witness of a call at `clock`, whose operands held these `inputs` before it.
pub fn witness(precompile: Precompile, clock: u32, inputs: &[Vec<u32>]) -> Witness {
    let advice = |advice| Witness { advice, rounds: Vec::new() };
    match precompile {
        Precompile::KeccakPermute | Precompile::KeccakAbsorb => keccak::witness(clock, inputs),
        Precompile::Sha256Extend => sha256::extend_witness(clock, inputs),
        Precompile::Sha256Compress => sha256::compress_witness(clock, inputs),
        Precompile::Blake2bCompress => blake2b::witness(clock, inputs),
        Precompile::MulMod => advice(integers::mulmod_advice(inputs)),
        Precompile::Secp256k1Decompress => advice(points::decompress_advice(&inputs[0])),
        Precompile::Curve(
            curve,
            op @ (CurveOp::Add | CurveOp::Double | CurveOp::TwistAdd | CurveOp::TwistDouble),
        ) => advice(points::chord_advice(curve, op, inputs)),
        _ => Witness::default(),
    }
}
