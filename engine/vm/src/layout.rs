//! The memory map of a program: which blocks exist, what they hold, and which words are writable.
//!
//! Segments are rounded outward to blocks. A word is writable if it overlaps a writable segment and
//! no code. The zero-filled tail of a writable and executable segment is data, not code.

use std::slice;

use zk_syscalls::memory_map::STACK_END;

use crate::elf::{Executable, Segment};

/// The words in a block, the unit in which memory is mapped.
pub const BLOCK_WORDS: usize = 8;
/// The bytes in a block.
pub const BLOCK_BYTES: u32 = 4 * BLOCK_WORDS as u32;

/// A block that holds bytes of the file, or whose words differ in permission.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageBlock {
    /// Its address, a multiple of [`BLOCK_BYTES`].
    pub address: u32,
    /// Its initial contents.
    pub words: [u32; BLOCK_WORDS],
    /// Bit `i` is set if word `i` is writable.
    pub writable: u8,
}

/// A run of whole blocks that start as zero and share one permission.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// The address of its first byte.
    pub start: u32,
    /// One past its last byte.
    pub end: u32,
    /// Whether its words are writable.
    pub writable: bool,
}

/// All mapped memory but the input. The two lists are sorted, and no block appears twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub image: Vec<ImageBlock>,
    pub zero_windows: Vec<Window>,
}

impl Layout {
    pub fn of(executable: &Executable, file: &[u8]) -> Layout {
        let mut layout = Layout::default();
        let mut address = 0;
        for segment in &executable.segments {
            // The previous segment may have mapped the first block already.
            address = address.max(block_of(segment.address));
            while address < segment.end() {
                let mut end = address + BLOCK_BYTES;
                if address < segment.address || end > segment.end() {
                    layout.map_block(address, &executable.segments, file);
                } else if address < segment.file_end() {
                    layout.map_block(address, slice::from_ref(segment), file);
                } else {
                    end = block_of(segment.end());
                    layout.map_zeros(address, end, segment.writable);
                }
                address = end;
            }
        }
        layout.map_zeros(STACK_END - executable.stack_size, STACK_END, true);
        layout
    }

    /// Maps one block, given a list that includes every segment that overlaps it.
    fn map_block(&mut self, address: u32, segments: &[Segment], file: &[u8]) {
        let mut bytes = [0; BLOCK_BYTES as usize];
        let (mut has_file_bytes, mut data_words, mut code_words) = (false, 0, 0);
        for segment in segments {
            let start = segment.address.max(address);
            let file_end = segment.file_end().min(address + BLOCK_BYTES);
            if start < file_end {
                has_file_bytes = true;
                bytes[(start - address) as usize..(file_end - address) as usize]
                    .copy_from_slice(segment.bytes(file, start, file_end));
            }
            if segment.writable {
                data_words |= words_overlapping(address, start, segment.end());
            }
            if segment.executable {
                let code_end = if segment.writable { file_end } else { segment.end() };
                code_words |= words_overlapping(address, start, code_end);
            }
        }

        let writable = data_words & !code_words;
        if has_file_bytes || !matches!(writable, 0 | u8::MAX) {
            let words = std::array::from_fn(|i| u32::from_le_bytes(bytes.as_chunks().0[i]));
            self.image.push(ImageBlock { address, words, writable });
        } else {
            self.map_zeros(address, address + BLOCK_BYTES, writable != 0);
        }
    }

    fn map_zeros(&mut self, start: u32, end: u32, writable: bool) {
        match self.zero_windows.last_mut() {
            Some(last) if last.end == start && last.writable == writable => last.end = end,
            _ => self.zero_windows.push(Window { start, end, writable }),
        }
    }

    /// The blocks of the image from the one that holds `address` onward.
    pub fn image_from(&self, address: u32) -> &[ImageBlock] {
        &self.image[self.image.partition_point(|block| block.address < block_of(address))..]
    }
}

fn block_of(address: u32) -> u32 {
    address - address % BLOCK_BYTES
}

/// The mask of the words in the block at `block` that hold a byte of `start..end`.
fn words_overlapping(block: u32, start: u32, end: u32) -> u8 {
    (0..BLOCK_WORDS as u32).fold(0, |mask, i| {
        let word = block + 4 * i;
        mask | u8::from(word.max(start) < (word + 4).min(end)) << i
    })
}
