//! Where memory comes from. A block is initialised once, as image, zeros or input according to its
//! address, and then opened into words. The verifier itself writes the blocks of the image.

use zk_circuit::machine::{BLOCK_BYTES, BLOCK_WORDS};
use zk_circuit::{Bus, Chip, ChipBuilder, Expr, Height};

use crate::gadgets::{U32, bit};

/// Its event: the cursor, the block and the writable mask.
pub fn zero_init() -> Chip {
    let mut chip = ChipBuilder::new("zero_init", Height::Free);
    let (cursor, block) = next_block(&mut chip);
    let mask = chip.event_column("writable");
    chip.read("cursor", Bus::ZeroCursor, [cursor, mask.clone()]);
    chip.write("next cursor", Bus::ZeroCursor, [&block + 1, mask.clone()]);
    let zeros = vec![U32::new(0, 0); BLOCK_WORDS];
    chip.write("content", Bus::Block, block_record(block, mask, zeros));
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
    let record = block_record(block, Expr::default(), words.collect());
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

/// Writes each word of a block at time zero, and takes its last record off the bus.
///
/// Its event: the block, its writable mask, and for each word its first value, its last value and
/// the time of that.
pub fn block() -> Chip {
    let mut chip = ChipBuilder::new("block", Height::Free);
    let block = chip.event_column("block");
    let mask_word = chip.event_word();
    let mut mask = Expr::default();
    let mut words = Vec::new();
    for index in 0..BLOCK_WORDS as u32 {
        let name = format!("word{index}");
        let writable =
            bit(&mut chip, &format!("{name}.writable"), mask_word.clone().bits(index, 1));
        let [first, last] = ["first", "last"].map(|which| {
            let word = chip.event_word();
            U32::unchecked(&mut chip, &format!("{name}.{which}"), word)
        });
        let time = chip.event_column(format!("{name}.time"));
        let address = &block * BLOCK_BYTES + 4 * index;
        let record =
            |time, word: U32| [time, address.clone(), word.low, word.high, writable.clone()];
        chip.write(format!("{name} first"), Bus::Memory, record(Expr::default(), first.clone()));
        chip.read(format!("{name} last"), Bus::Memory, record(time, last));
        mask = mask + writable * (1 << index);
        words.push(first);
    }
    chip.read("content", Bus::Block, block_record(block, mask, words));
    chip.finish()
}

fn block_record(block: Expr, mask: Expr, words: Vec<U32>) -> Vec<Expr> {
    let limbs = words.into_iter().flat_map(|word| [word.low, word.high]);
    [block, mask].into_iter().chain(limbs).collect()
}
