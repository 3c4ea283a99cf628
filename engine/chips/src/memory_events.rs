//! The events of the chips that initialise, open and carry blocks of memory.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use zk_circuit::machine::{BLOCK_WORDS, REGISTERS};

use crate::touched::{Block, TouchedBlocks};
use crate::{Catalog, ChipId, Crossing, Direction, Origin};

/// What a shard does with memory, as far as that depends on the other shards.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ShardMemory {
    /// The shard's index.
    pub shard: u32,
    /// The blocks that it touches.
    pub used: Vec<UsedBlock>,
    /// The blocks that it initialises. Within the image, the input and each zero window, they come
    /// after those of earlier shards.
    pub initialised: Vec<NewBlock>,
}

/// A block that a shard touches.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UsedBlock {
    /// Its address divided by its size.
    pub index: u32,
    /// Its content when the shard starts.
    pub words: [u32; BLOCK_WORDS],
    /// The tag of the last shard that touched it, or zero if another shard only initialised it.
    /// `None` if this shard initialises it.
    pub imported_from: Option<u32>,
    /// Whether a later shard touches it.
    pub exported: bool,
}

/// A block that a shard initialises.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewBlock {
    /// Its address divided by its size.
    pub index: u32,
    /// Its content when the run starts.
    pub words: [u32; BLOCK_WORDS],
    /// Whether another shard is the first to touch it.
    pub forwarded: bool,
}

/// What a shard leaves for the prover. The events of the curve's chips follow from the crossings,
/// and those of the tables are counted from the rows of all other chips.
#[derive(Clone, Debug)]
pub struct Events {
    /// The chips of the key.
    pub catalog: Catalog,
    /// For each chip, its events one after another.
    pub words: Vec<Vec<u32>>,
    /// The last value of each register, and the time of its last access.
    pub registers: [(u32, u32); REGISTERS],
    /// The initialised blocks of the image, as indices into it.
    pub image: Vec<Range<u32>>,
    /// For each zero window in use, the blocks from its first to its last initialised one.
    pub zero: Vec<Range<u32>>,
    /// The same for the input.
    pub input: Vec<Range<u32>>,
    /// The blocks that enter and leave the shard.
    pub crossings: Vec<Crossing>,
}

impl Events {
    /// Adds the events of `memory` to those of the instructions.
    pub(crate) fn new(
        catalog: Catalog,
        words: Vec<Vec<u32>>,
        registers: [(u32, u32); REGISTERS],
        mut memory: TouchedBlocks,
    ) -> Self {
        let (image, zero, input, crossings) = Default::default();
        let mut events = Self { catalog, words, registers, image, zero, input, crossings };
        memory.initialised.sort_unstable_by_key(|block| block.index);
        memory.blocks.sort_unstable_by_key(|block| block.start.index);
        events.initialise(&memory);
        events.open(&memory);
        events
    }

    fn initialise(&mut self, memory: &TouchedBlocks) {
        let [zero, input, forward] =
            [ChipId::ZeroInit, ChipId::InputInit, ChipId::Forward].map(ChipId::index);
        let mut last_window = None;
        for &NewBlock { index, words, forwarded } in &memory.initialised {
            let (origin, writable) = Origin::of(memory.program, index);
            match origin {
                Origin::Image(position) => {
                    let position = position as u32;
                    let adjacent = self.image.last().is_some_and(|run| run.end == position);
                    extend_run(&mut self.image, position, adjacent);
                }
                Origin::Zero(window) => {
                    let same_window = last_window.replace(window) == Some(window);
                    let cursor = extend_run(&mut self.zero, index, same_window);
                    self.words[zero].extend([cursor, index, writable.into()]);
                }
                Origin::Input => {
                    let cursor = extend_run(&mut self.input, index, true);
                    self.words[input].extend([cursor, index].into_iter().chain(words));
                }
            }
            if forwarded {
                self.words[forward].extend([index, writable.into()].into_iter().chain(words));
                let direction = Direction::Export;
                self.crossings.push(Crossing {
                    direction,
                    block: index,
                    writable,
                    words,
                    origin: 0,
                });
            }
        }
    }

    fn open(&mut self, memory: &TouchedBlocks) {
        let [dropped, exported, import] =
            [ChipId::Block, ChipId::ExportedBlock, ChipId::Import].map(ChipId::index);
        for &Block { ref start, writable, last, times } in &memory.blocks {
            let (block, first) = (start.index, start.words);
            let crossing =
                |direction, words, origin| Crossing { direction, block, writable, words, origin };
            if let Some(origin) = start.imported_from {
                let content = [block, writable.into()].into_iter().chain(first);
                self.words[import].extend(content.chain([origin, memory.tag]));
                self.crossings.push(crossing(Direction::Import, first, origin));
            }
            let event = &mut self.words[if start.exported { exported } else { dropped }];
            event.extend([block, writable.into()]);
            event.extend((0..BLOCK_WORDS).flat_map(|i| [first[i], last[i], times[i]]));
            event.push(start.imported_from.unwrap_or(0));
            if start.exported {
                event.push(memory.tag);
                self.crossings.push(crossing(Direction::Export, last, memory.tag));
            }
        }
    }
}

/// Makes the last run, if `continues`, or else a new one end after `item`. Returns its former end.
fn extend_run(runs: &mut Vec<Range<u32>>, item: u32, continues: bool) -> u32 {
    match runs.last_mut().filter(|_| continues) {
        Some(run) => std::mem::replace(&mut run.end, item + 1),
        None => {
            runs.push(item..item + 1);
            item
        }
    }
}
