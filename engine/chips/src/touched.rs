//! The blocks of memory that a shard has touched, with the first and last value of each word.

use zk_circuit::machine::{ADDRESS_LIMIT, BLOCK_BYTES, BLOCK_WORDS};
use zk_syscalls::memory_map::INPUT_START;
use zk_vm::Program;

use crate::{NewBlock, ShardMemory, UsedBlock};

const PAGE_BLOCKS: usize = 512;

/// A value for every block, by index, that takes memory only around the blocks asked for.
#[derive(Clone, Debug)]
pub struct BlockMap<T> {
    pages: Vec<Option<Box<[T; PAGE_BLOCKS]>>>,
}

impl<T: Copy + Default> Default for BlockMap<T> {
    fn default() -> Self {
        Self { pages: vec![None; (ADDRESS_LIMIT / BLOCK_BYTES) as usize / PAGE_BLOCKS] }
    }
}

impl<T: Copy + Default> BlockMap<T> {
    /// The value of a block, which starts as the default.
    #[inline]
    pub fn entry(&mut self, block: u32) -> &mut T {
        let page = &mut self.pages[block as usize / PAGE_BLOCKS];
        let page = page.get_or_insert_with(|| Box::new([T::default(); PAGE_BLOCKS]));
        &mut page[block as usize % PAGE_BLOCKS]
    }

    /// The value of a block.
    pub fn get(&self, block: u32) -> T {
        let page = self.pages[block as usize / PAGE_BLOCKS].as_ref();
        page.map_or_else(T::default, |page| page[block as usize % PAGE_BLOCKS])
    }

    /// The values of the blocks that take memory.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.pages.iter_mut().flatten().flat_map(|page| page.iter_mut())
    }

    /// The blocks that take memory, in increasing order, with their values.
    pub fn iter(&self) -> impl Iterator<Item = (u32, T)> {
        let pages = (0..).step_by(PAGE_BLOCKS).zip(&self.pages);
        pages.flat_map(|(first, page)| {
            (first..).zip(page.iter().flat_map(|page| page.iter().copied()))
        })
    }
}

/// Where a block's first content comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The image block with this index.
    Image(usize),
    /// The zero window with this index.
    Zero(usize),
    /// The private input.
    Input,
}

impl Origin {
    /// The origin of `block`, which must be mapped, and its writable mask.
    pub fn of(program: &Program, block: u32) -> (Self, u8) {
        let address = block * BLOCK_BYTES;
        if address >= INPUT_START {
            (Self::Input, 0)
        } else if let Ok(found) = program.image().binary_search_by_key(&address, |b| b.address) {
            (Self::Image(found), program.image()[found].writable)
        } else {
            let found = program.zero_windows().partition_point(|window| window.end <= address);
            let writable = program.zero_windows().get(found).is_some_and(|window| window.writable);
            (Self::Zero(found), if writable { u8::MAX } else { 0 })
        }
    }
}

/// The words of `block`, which must be mapped, when a run on `input` starts.
pub fn first_content(program: &Program, input: &[u8], block: u32) -> [u32; BLOCK_WORDS] {
    match Origin::of(program, block).0 {
        Origin::Image(index) => program.image()[index].words,
        Origin::Zero(_) => [0; BLOCK_WORDS],
        Origin::Input => {
            let rest = input.get((block * BLOCK_BYTES - INPUT_START) as usize..);
            let mut bytes = rest.unwrap_or_default().iter().copied();
            let mut word = || u32::from_le_bytes([(); 4].map(|()| bytes.next().unwrap_or(0)));
            [(); BLOCK_WORDS].map(|()| word())
        }
    }
}

#[derive(Clone, Debug)]
pub struct Block {
    pub start: UsedBlock,
    /// Bit `i` is set if word `i` is writable.
    pub writable: u8,
    pub last: [u32; BLOCK_WORDS],
    pub times: [u32; BLOCK_WORDS],
}

pub struct TouchedBlocks<'a> {
    pub program: &'a Program,
    input: &'a [u8],
    /// One more than each block's position in `blocks`; zero for an untouched block.
    positions: BlockMap<u32>,
    pub blocks: Vec<Block>,
    pub initialised: Vec<NewBlock>,
    pub tag: u32,
}

impl<'a> TouchedBlocks<'a> {
    /// Starts with the blocks of `memory`. Any other that is touched is initialised here.
    pub fn new(program: &'a Program, input: &'a [u8], memory: &ShardMemory) -> Self {
        let mut touched = Self {
            program,
            input,
            positions: BlockMap::default(),
            blocks: Vec::with_capacity(memory.used.len()),
            initialised: memory.initialised.clone(),
            tag: memory.shard + 1,
        };
        memory.used.iter().for_each(|block| touched.insert(block.clone()));
        touched
    }

    /// The block that holds `address`, which must be mapped.
    #[inline]
    pub fn touch(&mut self, address: u32) -> &mut Block {
        let index = address / BLOCK_BYTES;
        let position = match *self.positions.entry(index) {
            0 => self.initialise(index),
            position => position as usize,
        };
        &mut self.blocks[position - 1]
    }

    #[cold]
    fn initialise(&mut self, index: u32) -> usize {
        let words = first_content(self.program, self.input, index);
        self.initialised.push(NewBlock { index, words, forwarded: false });
        self.insert(UsedBlock { index, words, imported_from: None, exported: false });
        self.blocks.len()
    }

    fn insert(&mut self, start: UsedBlock) {
        let (writable, last) = (Origin::of(self.program, start.index).1, start.words);
        *self.positions.entry(start.index) = self.blocks.len() as u32 + 1;
        self.blocks.push(Block { start, writable, last, times: [0; BLOCK_WORDS] });
    }
}
