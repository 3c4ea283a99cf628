//! The chips that a shard derives for its hot paths.
//!
//! The proof lists only the paths. Their chips come from running the key's fuser on the key's chips
//! and code, so a prover can choose what is fused but not what that means.

use alloc::format;
use alloc::vec::Vec;

use zk_circuit::Circuit;
use zk_circuit::fuser::{Fused, Fuser, Passes};

use super::{Check, KeyContents, Reader};
use crate::Error;
use crate::codec::{Codec, struct_codec};
use crate::key::validate;

/// What the key says of fusion. Limits of zero allow none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fusion {
    /// The passes that the fuser runs.
    pub passes: Passes,
    /// The most fused chips of a shard.
    pub chips: u32,
    /// The most instructions in the paths of one chip.
    pub chip_instructions: u32,
    /// The most instructions in all paths of a shard.
    pub instructions: u32,
}

struct_codec!(Fusion { passes, chips, chip_instructions, instructions });

impl Codec for Passes {
    fn encode(&self, out: &mut Vec<u8>) {
        self.0.encode(out);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        let passes = Self(reader.get()?);
        reader
            .require(
                Self::ALL.has(passes),
                "a pass of the fuser is unknown; it may need a newer release",
            )
            .map(|()| passes)
    }
}

impl Fusion {
    /// That of the keys that this release makes.
    pub const STANDARD: Self =
        Self { passes: Passes::ALL, chips: 128, chip_instructions: 256, instructions: 4096 };

    /// Whether deriving a shard's chips takes bounded time and memory.
    pub(super) fn is_in_range(&self) -> bool {
        self.chips <= 1 << 10 && self.chip_instructions <= 1 << 10 && self.instructions <= 1 << 12
    }
}

/// A chip whose row runs each of some paths once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FusedChip {
    /// Each path's instructions, by their index in the key's code.
    pub paths: Vec<Vec<u32>>,
    /// What the fuser makes of them. It is no part of the proof.
    pub circuit: Circuit,
}

impl FusedChip {
    /// The instructions that one row executes.
    pub fn instructions(&self) -> usize {
        self.paths.iter().map(Vec::len).sum()
    }

    pub(super) fn encode_all(chips: &[Self], out: &mut Vec<u8>) {
        chips.len().encode(out);
        chips.iter().for_each(|chip| chip.paths.encode(out));
    }

    /// Reads the paths of a shard's chips and, if they are within the limits, derives the chips.
    pub(super) fn decode_all(reader: &mut Reader, key: &KeyContents) -> Result<Vec<Self>, Error> {
        let limits = &key.parameters.fusion;
        let count = |reader: &mut Reader, limit: usize| {
            let count: usize = reader.get()?;
            Check::Limits.require(count <= limit).map(|()| count)
        };
        let (mut all, mut room) = (Vec::new(), limits.instructions as usize);
        for _ in 0..count(reader, limits.chips as usize)? {
            let (mut paths, mut chip_room) = (Vec::new(), limits.chip_instructions as usize);
            for _ in 0..count(reader, chip_room)? {
                let length = count(reader, room.min(chip_room))?;
                (room, chip_room) = (room - length, chip_room - length);
                paths.push((0..length).map(|_| reader.get()).collect::<Result<Vec<u32>, _>>()?);
            }
            all.push(paths);
        }

        let fuser = fuser(key);
        let derive = |(index, paths): (usize, Vec<_>)| {
            let circuit = fuse(&fuser, index, &paths).map(|fused| fused.circuit);
            let circuit = circuit.filter(|circuit| validate::circuit(circuit).is_ok());
            Ok(Self { paths, circuit: circuit.ok_or(Error::Rejected(Check::Path))? })
        };
        all.into_iter().enumerate().map(derive).collect()
    }
}

/// The fuser of `key`.
pub fn fuser(key: &KeyContents) -> Fuser<'_> {
    Fuser::new(&key.circuits, &key.program.code, key.parameters.fusion.passes)
}

/// A shard's fused chip number `index`, which runs `paths`.
pub fn fuse(fuser: &Fuser, index: usize, paths: &[Vec<u32>]) -> Option<Fused> {
    fuser.fuse(format!("fused{index}"), paths)
}
