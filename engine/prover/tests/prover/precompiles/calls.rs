//! Programs that call a precompile on seeded operands.

use zk_syscalls::precompile::{Curve, CurveOp, Operand, Precompile};
use zk_testkit::Asm;
use zk_testkit::reg::{A0, A1, A2, A3};

/// The x of secp256k1's generator, big-endian, as SEC 2 gives it.
const GENERATOR_X: [u32; 8] = [
    0x79be_667e,
    0xf9dc_bbac,
    0x55a0_6295,
    0xce87_0b07,
    0x029b_fcdb,
    0x2dce_28d9,
    0x59f2_815b,
    0x16f8_1798,
];

/// What the words of the operands are like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Random,
    /// All ones, with the lowest byte of each operand random.
    Greatest,
    /// Zero, with the lowest byte of each element random.
    Least,
    /// Each element of a field is like one of those: what makes the largest carries.
    Mixed,
}

impl Shape {
    pub const ALL: [Self; 4] = [Self::Random, Self::Greatest, Self::Least, Self::Mixed];
}

/// Operands on which `precompile` is defined, unless two random bytes coincide.
pub fn operands(precompile: Precompile, shape: Shape, rng: &mut fastrand::Rng) -> Vec<Vec<u32>> {
    let size = match precompile {
        Precompile::Curve(curve, _) => curve.parameters().modulus.len(),
        _ => 8,
    };
    let mut operand = |(index, operand): (u32, Operand)| {
        let mut words: Vec<u32> = (0..operand.words()).map(|_| rng.u32(..)).collect();
        for element in words.chunks_mut(size).filter(|_| shape != Shape::Random) {
            let ones = shape == Shape::Greatest || shape == Shape::Mixed && rng.bool();
            element.fill(if ones { !0 } else { 0 });
            element[0] ^= 1 + index + 4 * rng.u32(..8);
        }
        if operand == Operand::Flag { vec![rng.u32(..2)] } else { words }
    };
    let mut operands: Vec<_> = (0..).zip(precompile.operands()).map(&mut operand).collect();
    if precompile == Precompile::Secp256k1Decompress {
        operands[0][..8].copy_from_slice(&GENERATOR_X.map(u32::swap_bytes));
    }
    operands
}

/// Adds a call with a copy of `operands`, and returns what its registers hold.
pub fn call(asm: &mut Asm, precompile: Precompile, operands: &[Vec<u32>]) -> Vec<u32> {
    let place = |(kind, words): (Operand, &Vec<u32>)| match kind {
        Operand::Flag => words[0],
        _ => asm.data(&words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>()),
    };
    let registers: Vec<u32> = precompile.operands().zip(operands).map(place).collect();
    call_at(asm, precompile, &registers);
    registers
}

/// Adds a call with these values in its registers, and zero in the others.
pub fn call_at(asm: &mut Asm, precompile: Precompile, registers: &[u32]) {
    for (index, register) in [A0, A1, A2, A3].into_iter().enumerate() {
        asm.li(register, registers.get(index).copied().unwrap_or(0));
    }
    asm.syscall(precompile.number());
}

/// The precompile that adds two points of `curve`.
pub const fn addition(curve: Curve) -> Precompile {
    Precompile::Curve(curve, CurveOp::Add)
}
