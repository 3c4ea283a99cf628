//! Where memory comes from. A block is initialised once, as image, zeros or input according to its
//! address, and then opened into words by each shard that uses it. The verifier itself writes the
//! blocks of the image.

use zk_circuit::machine::{BLOCK_BYTES, BLOCK_WORDS};
use zk_circuit::{Bus, Chip, ChipBuilder, Expr, Height};

use crate::crossing::Direction;
use crate::gadgets::{U32, bit};

/// Its event: the cursor, the block and the writable mask.
pub fn zero_init() -> Chip {
    let mut chip = ChipBuilder::new("zero_init", Height::Free);
    let (cursor, block) = next_block(&mut chip);
    let mask = chip.event_column("writable");
    chip.read("cursor", Bus::ZeroCursor, [cursor, mask.clone()]);
    chip.write("next cursor", Bus::ZeroCursor, [&block + 1, mask.clone()]);
    let zeros = vec![U32::new(0, 0); BLOCK_WORDS];
    chip.write("content", Bus::Block, block_record(block, mask, zeros, 0.into()));
    chip.finish()
}

/// Its event: the cursor, the block and its words, which are the prover's to choose.
pub fn input_init() -> Chip {
    let mut chip = ChipBuilder::new("input_init", Height::Free);
    let (cursor, block) = next_block(&mut chip);
    chip.read("cursor", Bus::InputCursor, [cursor]);
    chip.write("next cursor", Bus::InputCursor, [&block + 1]);
    let words = (0..BLOCK_WORDS).map(|index| {
        let word = chip.event_word();
        U32::checked(&mut chip, &format!("word{index}"), word)
    });
    let record = block_record(block, Expr::default(), words.collect(), 0.into());
    chip.write("content", Bus::Block, record);
    chip.finish()
}

/// A cursor, and a block at or after it.
///
/// Both the block and its distance are below `2^28`, so cursors increase as integers. The rows
/// therefore form chains from the first to the last cursor of each range that the verifier was
/// given, and name each block in it at most once and none outside.
fn next_block(chip: &mut ChipBuilder) -> (Expr, Expr) {
    let cursor = chip.event_column("cursor");
    let block = chip.event_column("block");
    chip.lookup("block is small", Bus::Range28, [block.clone()]);
    chip.lookup("block is not before the cursor", Bus::Range28, [&block - &cursor]);
    (cursor, block)
}

/// Opens a block that no later shard uses.
pub fn block() -> Chip {
    let mut chip = ChipBuilder::new("block", Height::Free);
    open_block(&mut chip);
    chip.finish()
}

/// Opens a block and exports its last content. Its event ends with the shard's tag.
pub fn exported_block() -> Chip {
    let mut chip = ChipBuilder::new("exported_block", Height::Free);
    let (block, mask, last) = open_block(&mut chip);
    let tag = chip.shard_tag_column();
    cross(&mut chip, Direction::Export, block_record(block, mask, last, tag));
    chip.finish()
}

/// Takes a block from an earlier shard, or one that another shard initialised.
///
/// Each opening consumes the block's one record and leaves at most one, with a greater origin. So
/// the shards that use a block form one chain in their order, and each sees the last one's content.
///
/// Its event: the block, its writable mask, its words, its origin and the shard's tag.
pub fn import() -> Chip {
    let mut chip = ChipBuilder::new("import", Height::Free);
    let (block, mask, words) = whole_block(&mut chip);
    let origin = chip.event_column("origin");
    let tag = chip.shard_tag_column();
    // Hashing the crossing checks that the origin is below 2^28.
    chip.lookup("origin is earlier", Bus::Range28, [tag - &origin - 1]);
    let record = block_record(block, mask, words, origin);
    chip.write("content", Bus::Block, record.clone());
    cross(&mut chip, Direction::Import, record);
    chip.finish()
}

/// Exports a block that is initialised here but first used elsewhere, before or after. Only a block
/// of origin zero can pass, and it keeps that origin.
///
/// Its event: the block, its writable mask and its words.
pub fn forward() -> Chip {
    let mut chip = ChipBuilder::new("forward", Height::Free);
    let (block, mask, words) = whole_block(&mut chip);
    let record = block_record(block, mask, words, 0.into());
    chip.read("content", Bus::Block, record.clone());
    cross(&mut chip, Direction::Export, record);
    chip.finish()
}

/// Columns for a block, its writable mask and its words, with no checks.
pub fn whole_block(chip: &mut ChipBuilder) -> (Expr, Expr, Vec<U32>) {
    let (block, mask) = (chip.event_column("block"), chip.event_column("writable"));
    let words = (0..BLOCK_WORDS).map(|index| {
        let word = chip.event_word();
        U32::unchecked(chip, &format!("word{index}"), word)
    });
    (block, mask, words.collect())
}

fn cross(chip: &mut ChipBuilder, direction: Direction, record: Vec<Expr>) {
    chip.write("crossing", Bus::Crossing, [vec![(direction as u32).into()], record].concat());
}

/// Writes each word of a block at time zero, and takes its last record off the bus. Returns the
/// block, its writable mask and its last words.
///
/// Its event: the block, its writable mask, for each word its first value, its last value and the
/// time of that, and the block's origin.
fn open_block(chip: &mut ChipBuilder) -> (Expr, Expr, Vec<U32>) {
    let block = chip.event_column("block");
    let mask_word = chip.event_word();
    let mut mask = Expr::default();
    let (mut firsts, mut lasts) = (Vec::new(), Vec::new());
    for index in 0..BLOCK_WORDS as u32 {
        let name = format!("word{index}");
        let writable = bit(chip, &format!("{name}.writable"), mask_word.clone().bits(index, 1));
        let [first, last] = ["first", "last"].map(|which| {
            let word = chip.event_word();
            U32::unchecked(chip, &format!("{name}.{which}"), word)
        });
        let time = chip.event_column(format!("{name}.time"));
        let address = &block * BLOCK_BYTES + 4 * index;
        let record =
            |time, word: U32| [time, address.clone(), word.low, word.high, writable.clone()];
        chip.write(format!("{name} first"), Bus::Memory, record(Expr::default(), first.clone()));
        chip.read(format!("{name} last"), Bus::Memory, record(time, last.clone()));
        mask = mask + writable * (1 << index);
        firsts.push(first);
        lasts.push(last);
    }
    let origin = chip.event_column("origin");
    chip.read("content", Bus::Block, block_record(block.clone(), mask.clone(), firsts, origin));
    (block, mask, lasts)
}

/// The fields of a record on [`Bus::Block`].
pub fn block_record(block: Expr, mask: Expr, words: Vec<U32>, origin: Expr) -> Vec<Expr> {
    let limbs = words.into_iter().flat_map(|word| [word.low, word.high]);
    [block, mask].into_iter().chain(limbs).chain([origin]).collect()
}
