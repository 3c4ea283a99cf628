//! The blocks of memory that a run has touched, with the first and last value of each word.

use zk_circuit::machine::{ADDRESS_LIMIT, BLOCK_BYTES, BLOCK_WORDS};
use zk_syscalls::memory_map::INPUT_START;
use zk_vm::Program;

const PAGE_BLOCKS: usize = 512;

/// Where a block's first content comes from.
#[derive(Clone, Copy, Debug)]
pub enum Origin {
    /// The image block with this index.
    Image(usize),
    /// The zero window with this index.
    Zero(usize),
    Input,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub index: u32,
    pub origin: Origin,
    /// Bit `i` is set if word `i` is writable.
    pub writable: u8,
    pub first: [u32; BLOCK_WORDS],
    pub last: [u32; BLOCK_WORDS],
    pub times: [u32; BLOCK_WORDS],
}

pub struct TouchedBlocks<'a> {
    program: &'a Program,
    input: &'a [u8],
    /// By block index, one more than the position in `blocks`; zero for an untouched block.
    pages: Vec<Option<Box<[u32; PAGE_BLOCKS]>>>,
    blocks: Vec<Block>,
}

impl<'a> TouchedBlocks<'a> {
    pub fn new(program: &'a Program, input: &'a [u8]) -> Self {
        let pages = vec![None; (ADDRESS_LIMIT / BLOCK_BYTES) as usize / PAGE_BLOCKS];
        Self { program, input, pages, blocks: Vec::new() }
    }

    /// The block that holds `address`, which must be mapped.
    #[inline]
    pub fn touch(&mut self, address: u32) -> &mut Block {
        let index = address / BLOCK_BYTES;
        let page = &mut self.pages[index as usize / PAGE_BLOCKS];
        let page = page.get_or_insert_with(|| Box::new([0; PAGE_BLOCKS]));
        let slot = &mut page[index as usize % PAGE_BLOCKS];
        if *slot == 0 {
            self.blocks.push(initial_block(self.program, self.input, index));
            *slot = self.blocks.len() as u32;
        }
        &mut self.blocks[*slot as usize - 1]
    }

    /// The touched blocks, by increasing address.
    pub fn into_sorted(mut self) -> Vec<Block> {
        self.blocks.sort_unstable_by_key(|block| block.index);
        self.blocks
    }
}

#[cold]
fn initial_block(program: &Program, input: &[u8], index: u32) -> Block {
    let address = index * BLOCK_BYTES;
    let (origin, writable, first) = if address >= INPUT_START {
        let mut bytes = input.iter().copied().skip((address - INPUT_START) as usize);
        let word = |_| u32::from_le_bytes(std::array::from_fn(|_| bytes.next().unwrap_or(0)));
        (Origin::Input, 0, std::array::from_fn(word))
    } else if let Ok(found) = program.image().binary_search_by_key(&address, |block| block.address)
    {
        let block = &program.image()[found];
        (Origin::Image(found), block.writable, block.words)
    } else {
        let found = program.zero_windows().partition_point(|window| window.end <= address);
        let writable = if program.zero_windows()[found].writable { u8::MAX } else { 0 };
        (Origin::Zero(found), writable, [0; BLOCK_WORDS])
    };
    Block { index, origin, writable, first, last: first, times: [0; BLOCK_WORDS] }
}
