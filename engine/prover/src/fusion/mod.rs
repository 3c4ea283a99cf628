//! Choosing the paths of a shard that are worth a chip of their own, and recording their rows.
//!
//! The shard is first run to list its [`blocks`]. From a sample of that list come the [`candidates`];
//! the whole list is then [`parse`]d into them, and those that pay are put into [`bundles`]. None of
//! this is trusted: any choice of paths proves the same run.

mod blocks;
mod bundles;
mod candidates;
mod parse;
mod price;
mod recipe;
mod recorder;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use zk_circuit::Chip;
use zk_verifier::protocol::KeyContents;
use zk_verifier::protocol::fusion::{fuse, fuser};
use zk_vm::{ExecutionError, Machine};

use self::blocks::Blocks;
use self::bundles::{Bundle, Path, bundle};
use self::parse::{Dictionary, Piece};
use self::price::Prices;
pub use self::price::row as row_price;
pub use self::recipe::{Notes, fused_chip};
pub(crate) use self::recorder::FusedRecorder;

/// Which paths are fused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fuse {
    /// None.
    Never,
    /// Those that save more time than their proof is worth.
    #[default]
    WhereItPays,
    /// As many as the key allows, as though proofs and padding were free. It is for tests.
    Always,
}

/// The rows of a fused chip, before its table is filled.
#[derive(Clone, Debug)]
pub struct FusedEvents {
    /// The paths that each row runs.
    pub paths: Vec<Vec<u32>>,
    /// What the fuser makes of them.
    pub chip: Chip,
    /// Its events.
    pub words: Vec<u32>,
}

/// Which instructions of a shard go into which rows.
#[derive(Debug, Default)]
pub(crate) struct Script {
    chips: Vec<FusedEvents>,
    places: Vec<Place>,
    /// The run from its start; what follows the last piece is not fused.
    pieces: Vec<Piece>,
}

/// Where the executions of one path go.
#[derive(Clone, Debug, Default)]
struct Place {
    chip: usize,
    /// The next row, and the rows that there are. Later executions are not fused.
    rows: std::ops::Range<usize>,
    /// Its first word in an event of the chip.
    offset: usize,
    notes: Notes,
}

impl Script {
    /// The script for the next `cycles` instructions of `machine`.
    pub fn choose(
        key: &KeyContents,
        machine: &Machine,
        cycles: u32,
        mode: Fuse,
    ) -> Result<Self, ExecutionError> {
        if mode == Fuse::Never {
            return Ok(Self::default());
        }
        let fuser = fuser(key);
        let blocks = Blocks::of_run(machine.clone(), cycles, &fuser, key.program.code.len())?;
        let prices = Prices::new(&key.circuits, &fuser, &blocks, mode);
        let limits = &key.parameters.fusion;

        // A path that does not pay leaves its blocks to others, so what is left is parsed again.
        let candidates = candidates::find(&blocks, &prices, limits.chip_instructions as usize);
        let uses = Dictionary::new(&candidates, &blocks).parse().1;
        let paths = bundles::measure(candidates, uses, &blocks, &prices, &fuser, limits);
        let candidates: Vec<_> = paths.iter().map(|path| path.blocks.clone()).collect();
        let (pieces, uses) = Dictionary::new(&candidates, &blocks).parse();
        let paths: Vec<_> =
            paths.into_iter().zip(uses).map(|(path, uses)| Path { uses, ..path }).collect();

        let bundles = bundle(&paths, &prices, limits);
        let derive = |(index, Bundle { members, rows }): (usize, &Bundle)| {
            let paths: Vec<_> =
                members.iter().map(|&path| paths[path].instructions.clone()).collect();
            let fused = fuse(&fuser, index, &paths).expect("each of these paths has been fused");
            let (chip, notes) = fused_chip(key, fused, &paths);
            let words = vec![0; rows * chip.recipe.event_words];
            (FusedEvents { paths, chip, words }, notes)
        };
        let (chips, notes): (Vec<_>, Vec<_>) = bundles.par_iter().enumerate().map(derive).unzip();

        let mut places = vec![Place::default(); paths.len()];
        for (chip, (Bundle { members, rows }, notes)) in bundles.into_iter().zip(notes).enumerate()
        {
            let mut end = 0;
            for (path, notes) in members.into_iter().zip(notes) {
                let offset = end;
                end += notes.picks.len();
                places[path] = Place { chip, rows: 0..rows, offset, notes };
            }
        }
        Ok(Self { chips, places, pieces })
    }
}
