//! What rows and proofs cost, in one unit: roughly, nanoseconds of proving on two cores.

use std::collections::BTreeSet;

use zk_circuit::Circuit;
use zk_circuit::fuser::Fuser;
use zk_verifier::protocol::layout::BLOCK_ROWS;

use super::Fuse;
use super::blocks::Blocks;

const CELL: u64 = 25;
/// A record that is read or written.
const RECORD: u64 = 30;
const LOOKUP: u64 = 50;
/// A product in the zerocheck.
const PRODUCT: u64 = 25;

/// Taking the state and handing it on.
pub const STATE: u64 = CELL + 2 * RECORD;
/// Accessing a register.
pub const REGISTER: u64 = 3 * CELL + 2 * RECORD + LOOKUP;

/// The bytes of proof that a chip takes whatever its width.
pub const CHIP_BYTES: u64 = 7 << 10;
/// What one more instruction in a fused row usually takes.
const INSTRUCTION_BYTES: u64 = 260;
const INSTRUCTION_CELLS: u64 = 5;

/// A byte of proof must save this share of the time of the shard: a thousandth for two kilobytes.
const BYTES_FOR_ALL_TIME: u64 = 2 << 20;
/// And at least what deriving and compiling its chip takes.
const LEAST_BYTE: u64 = 100;

/// The prices for one shard.
#[derive(Debug)]
pub struct Prices {
    /// Of each block's instructions, unfused.
    pub blocks: Vec<u64>,
    /// Of a byte of proof.
    pub byte: u64,
    /// Of the rows that usually pad a column.
    pub padding: u64,
}

impl Prices {
    pub fn new(circuits: &[Circuit], fuser: &Fuser, blocks: &Blocks, mode: Fuse) -> Self {
        let mut rows = vec![None; circuits.len()];
        let mut price = |instruction| {
            let chip = fuser.chip_of(instruction)?;
            Some(*rows[chip].get_or_insert_with(|| row(&circuits[chip])))
        };
        let prices =
            blocks.all.iter().map(|it| it.instructions.clone().filter_map(&mut price).sum());
        let prices: Vec<u64> = prices.collect();
        let all: u64 = prices.iter().zip(&blocks.all).map(|(price, it)| price * it.uses).sum();
        let (byte, padding) = match mode {
            Fuse::Always => (0, 0),
            _ => ((all / BYTES_FOR_ALL_TIME).max(LEAST_BYTE), CELL * BLOCK_ROWS as u64 / 2),
        };
        Self { blocks: prices, byte, padding }
    }

    /// The usual price of having a path of this many `instructions` at all: its proof and padding.
    pub fn of_path(&self, instructions: usize) -> u64 {
        instructions as u64 * (INSTRUCTION_BYTES * self.byte + INSTRUCTION_CELLS * self.padding)
    }
}

/// The price of one row of `circuit`.
pub fn row(circuit: &Circuit) -> u64 {
    let fields = circuit.records().flat_map(|record| &record.fields);
    let exprs = fields.chain(circuit.constraints.iter().map(|constraint| &constraint.expr));
    let lefts: BTreeSet<_> = exprs.flat_map(|expr| &expr.products).map(|it| &it.0.terms).collect();
    CELL * circuit.columns.len() as u64
        + RECORD * (circuit.reads.len() + circuit.writes.len()) as u64
        + LOOKUP * circuit.lookups.len() as u64
        + PRODUCT * lefts.len() as u64
}

/// The bytes of proof that the width of `circuit` takes: its columns, and each level of its tower.
pub fn proof_bytes(circuit: &Circuit) -> u64 {
    let records = circuit.reads.len() + circuit.writes.len();
    16 * (circuit.columns.len() + 2 * records + 3 * circuit.lookups.len()) as u64
}
