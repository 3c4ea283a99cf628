//! The fuser: derives one row for a whole path of instructions from the chips of those instructions.
//!
//! It starts from the instructions' rows side by side, and does only two kinds of thing.
//!
//! - It *adds equations*, and substitutes columns that they fix. Whatever satisfies the result also
//!   satisfies the rows that it came from, so no equation can make a false run provable. Each is true
//!   of every honest run along the path, so none loses a true one.
//! - It *drops* what those equations or the remaining checks imply. Soundness rests on these passes.
//!
//! Prover and verifier both run it, so each pass is part of the proof format, and the key names those
//! that apply. Its work is linear in the path but for the search among a path's pending writes.

mod bounds;
mod row;
mod shape;
mod step;

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use self::row::Row;
use self::shape::can_fuse;
use crate::machine::CODE_FIELDS;
use crate::{Affine, Bus, Circuit, F};

/// A set of the fuser's optional passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passes(pub u32);

impl Passes {
    /// Cancels a write to a register against the next read of it.
    pub const CANCEL_REGISTERS: Self = Self(1);
    /// The same for memory, where the addresses are equal and all accesses between are elsewhere.
    pub const CANCEL_MEMORY: Self = Self(1 << 1);
    /// Puts in zero for what is read from `x0`.
    pub const KNOWN_ZERO: Self = Self(1 << 2);
    /// Splits each limb into bytes only once.
    pub const SHARE_BYTES: Self = Self(1 << 3);
    /// Where a product is zero and one factor cannot be, sets the other to zero.
    pub const PICK_FACTORS: Self = Self(1 << 4);
    /// Drops lookups that are repeated, or that known ranges imply.
    pub const DROP_IMPLIED: Self = Self(1 << 5);
    /// Every pass that this release has.
    pub const ALL: Self = Self((1 << 6) - 1);

    /// Whether all of `others` are among these.
    pub const fn has(self, others: Self) -> bool {
        self.0 & others.0 == others.0
    }
}

/// A chip whose row holds some paths side by side, and where its columns come from.
#[derive(Clone, Debug)]
pub struct Fused {
    /// What its rows must satisfy.
    pub circuit: Circuit,
    /// The instructions of all its paths, in order.
    pub steps: Vec<FusedStep>,
}

/// What became of one instruction's row.
#[derive(Clone, Debug)]
pub struct FusedStep {
    /// The index of its chip.
    pub chip: usize,
    /// Each column of that chip, in the columns of the fused one.
    pub cells: Vec<Affine>,
    /// The columns of that chip that the fused one keeps, in order.
    pub kept: Vec<usize>,
}

/// Fuses paths of one program.
#[derive(Debug)]
pub struct Fuser<'a> {
    circuits: &'a [Circuit],
    code: &'a [[F; CODE_FIELDS]],
    passes: Passes,
    /// The chip of each opcode, if it has just one and that can be fused.
    chips: BTreeMap<F, Option<usize>>,
}

impl<'a> Fuser<'a> {
    /// The fuser for a key with these chips, instructions and passes.
    pub fn new(circuits: &'a [Circuit], code: &'a [[F; CODE_FIELDS]], passes: Passes) -> Self {
        let mut chips = BTreeMap::new();
        for (index, circuit) in circuits.iter().enumerate() {
            let chip = can_fuse(circuit).then_some(index);
            let fetches = circuit.lookups.iter().filter(|lookup| lookup.bus == Bus::Code);
            for opcode in fetches.filter_map(|fetch| fetch.fields.get(1)?.as_constant()) {
                chips.entry(opcode).and_modify(|shared| *shared = None).or_insert(chip);
            }
        }
        Self { circuits, code, passes, chips }
    }

    /// The chip of the instruction with this index in the code, if it can be part of a path.
    pub fn chip_of(&self, instruction: u32) -> Option<usize> {
        *self.chips.get(&self.code.get(instruction as usize)?[1])?
    }

    /// The chip called `name` whose row runs each of `paths` once. A path lists instructions by their
    /// index in the code. `None` if one is empty or has an instruction that cannot be fused.
    pub fn fuse(&self, name: String, paths: &[Vec<u32>]) -> Option<Fused> {
        let mut row = Row::new(name, self.passes);
        for path in paths {
            row.start_path();
            path.first()?;
            for (position, &instruction) in path.iter().enumerate() {
                let chip = self.chip_of(instruction)?;
                let next_pc = match path.get(position + 1) {
                    Some(&next) => Some(self.code.get(next as usize)?[0]),
                    None => None,
                };
                let code = self.code.get(instruction as usize)?;
                step::add(&mut row, (chip, self.circuits.get(chip)?), code, next_pc);
            }
        }
        Some(row.finish())
    }
}
