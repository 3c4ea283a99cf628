//! A guest's memory, in pages that are built from the program's memory map when first touched.

mod flat;

use std::ops::Range;

use zk_syscalls::memory_map::{INPUT_END, INPUT_START, SEGMENTS_END, STACK_END};

use crate::error::{Access, Trap};
use crate::layout::{BLOCK_BYTES, BLOCK_WORDS};
use crate::program::Program;
use crate::trace::MemoryAccess;
use flat::Flat;

const PAGE_BYTES: u32 = 1 << 15;
const PAGE_WORDS: usize = PAGE_BYTES as usize / 4;
const PAGE_BLOCKS: usize = PAGE_WORDS / BLOCK_WORDS;
/// Nothing is mapped above the input.
const PAGES: usize = (INPUT_END / PAGE_BYTES) as usize;
const _: () =
    assert!(INPUT_START.is_multiple_of(PAGE_BYTES) && INPUT_END.is_multiple_of(PAGE_BYTES));

#[derive(Clone)]
struct Page {
    words: [[u8; 4]; PAGE_WORDS],
    permissions: Permissions,
}

/// A page, wherever it is kept.
struct PageMut<'a> {
    words: &'a mut [[u8; 4]; PAGE_WORDS],
    permissions: &'a Permissions,
}

#[derive(Clone)]
struct Permissions {
    mapped: [bool; PAGE_BLOCKS],
    /// For each block, a bit for each word.
    writable: [u8; PAGE_BLOCKS],
}

#[inline(always)]
fn word_index(address: u32) -> usize {
    (address % PAGE_BYTES / 4) as usize
}

#[inline(always)]
fn block_index(address: u32) -> usize {
    (address % PAGE_BYTES / BLOCK_BYTES) as usize
}

impl Page {
    /// The initial state of the page at `start`, unless none of it is mapped.
    fn initial(program: &Program, input: &[u8], start: u32) -> Option<Box<Page>> {
        let end = start + PAGE_BYTES;
        let blank = || {
            Box::new(Page {
                words: [[0; 4]; PAGE_WORDS],
                permissions: Permissions {
                    mapped: [false; PAGE_BLOCKS],
                    writable: [0; PAGE_BLOCKS],
                },
            })
        };
        if start >= INPUT_START {
            let mut page = blank();
            let rest = input.get((start - INPUT_START) as usize..).unwrap_or_default();
            let length = rest.len().min(PAGE_BYTES as usize);
            page.words.as_flattened_mut()[..length].copy_from_slice(&rest[..length]);
            page.permissions.mapped.fill(true);
            return Some(page);
        }

        let mut page = None;
        for window in program.zero_windows().iter().filter(|w| w.start < end && start < w.end) {
            let page = page.get_or_insert_with(blank);
            let blocks =
                block_index(window.start.max(start))..=block_index(window.end.min(end) - 1);
            page.permissions.mapped[blocks.clone()].fill(true);
            page.permissions.writable[blocks].fill(if window.writable { u8::MAX } else { 0 });
        }
        for block in program.layout.image_from(start).iter().take_while(|b| b.address < end) {
            let page = page.get_or_insert_with(blank);
            page.words[word_index(block.address)..][..BLOCK_WORDS]
                .copy_from_slice(&block.words.map(u32::to_le_bytes));
            page.permissions.mapped[block_index(block.address)] = true;
            page.permissions.writable[block_index(block.address)] = block.writable;
        }
        page
    }

    #[inline(always)]
    fn view(&mut self) -> PageMut<'_> {
        PageMut { words: &mut self.words, permissions: &self.permissions }
    }
}

impl PageMut<'_> {
    #[inline(always)]
    fn allows(&self, access: Access, address: u32) -> bool {
        let block = block_index(address);
        match access {
            Access::Load => self.permissions.mapped[block],
            Access::Store => {
                self.permissions.writable[block] >> (word_index(address) % BLOCK_WORDS) & 1 != 0
            }
        }
    }
}

pub(crate) struct Memory<'a> {
    program: &'a Program,
    input: &'a [u8],
    pages: Vec<Option<Box<Page>>>,
    /// Once native code has run, every page is here and none in `pages`.
    flat: Option<Box<Flat>>,
    /// Whether the system has refused an arena.
    is_refused: bool,
}

impl Clone for Memory<'_> {
    fn clone(&self) -> Self {
        let pages = self.flat.as_ref().map_or_else(|| self.pages.clone(), |flat| flat.to_pages());
        Memory { pages, flat: None, ..*self }
    }
}

impl<'a> Memory<'a> {
    pub fn new(program: &'a Program, input: &'a [u8]) -> Memory<'a> {
        Memory { program, input, pages: vec![None; PAGES], flat: None, is_refused: false }
    }

    /// Moves it to where native code needs it, and tells whether the system allowed that.
    pub fn flatten(&mut self) -> bool {
        if self.flat.is_none() && !self.is_refused {
            self.flat = Flat::take(&mut self.pages);
            self.is_refused = self.flat.is_none();
        }
        !self.is_refused
    }

    /// What [`Self::flatten`] made of it.
    #[inline]
    pub fn flat(&mut self) -> &mut Flat {
        self.flat.as_mut().expect("the memory was flattened")
    }

    /// Closes all of it to native code.
    pub fn close(&mut self) {
        if let Some(flat) = &mut self.flat {
            flat.close();
        }
    }

    /// Loads `SIZE` bytes, zero-extended, or gives `None` if that traps.
    #[inline(always)]
    pub fn load<const SIZE: u32>(&mut self, address: u32) -> Option<(u32, MemoryAccess)> {
        let word = u32::from_le_bytes(*self.word::<SIZE>(Access::Load, address)?);
        let (shift, mask) = lane::<SIZE>(address);
        let access = MemoryAccess { address: address & !3, before: word, after: word };
        Some(((word & mask) >> shift, access))
    }

    /// Stores the low `SIZE` bytes of `value`, or gives `None` if that traps.
    #[inline(always)]
    pub fn store<const SIZE: u32>(&mut self, address: u32, value: u32) -> Option<MemoryAccess> {
        let word = self.word::<SIZE>(Access::Store, address)?;
        let (shift, mask) = lane::<SIZE>(address);
        let before = u32::from_le_bytes(*word);
        let after = before & !mask | value << shift & mask;
        *word = after.to_le_bytes();
        Some(MemoryAccess { address: address & !3, before, after })
    }

    #[inline(always)]
    fn word<const SIZE: u32>(&mut self, access: Access, address: u32) -> Option<&mut [u8; 4]> {
        let page = self.page(address)?;
        (address.is_multiple_of(SIZE) && page.allows(access, address))
            .then_some(&mut page.words[word_index(address)])
    }

    #[inline(always)]
    fn page(&mut self, address: u32) -> Option<PageMut<'_>> {
        let number = (address / PAGE_BYTES) as usize;
        if self.pages.get(number)?.is_none() {
            return self.missing_page(number);
        }
        self.pages[number].as_deref_mut().map(Page::view)
    }

    /// A page that is untouched so far, or in the arena.
    #[cold]
    #[inline(never)]
    fn missing_page(&mut self, number: usize) -> Option<PageMut<'_>> {
        let initial = || Page::initial(self.program, self.input, number as u32 * PAGE_BYTES);
        match &mut self.flat {
            Some(flat) => flat.page(number, initial),
            None => Some(Page::view(self.pages[number].insert(initial()?))),
        }
    }

    /// Shows `visit` the address and value of each of the `count` words at `start`, or gives the
    /// first address at which `access` would trap.
    pub fn visit_words(
        &mut self,
        access: Access,
        start: u32,
        count: usize,
        mut visit: impl FnMut(u32, u32),
    ) -> Result<(), u32> {
        let mut address = start;
        for _ in 0..count {
            visit(address, u32::from_le_bytes(*self.word::<4>(access, address).ok_or(address)?));
            // Nothing is mapped near the end of the address space, so this does not wrap.
            address += 4;
        }
        Ok(())
    }

    /// The mapped bytes among the `length` at `address`, as text.
    pub fn text(&mut self, address: u32, length: u32) -> String {
        let mut text = Vec::new();
        self.visit_mapped(address, length, |bytes| text.extend_from_slice(bytes));
        String::from_utf8_lossy(&text).into_owned()
    }

    /// The words of the block at `address`, whatever their permission, if it is mapped.
    pub fn block(&mut self, address: u32) -> Option<&mut [[u8; 4]; BLOCK_WORDS]> {
        let page = self.page(address).filter(|page| page.allows(Access::Load, address))?;
        page.words.as_chunks_mut().0.get_mut(block_index(address))
    }

    /// The host memory that the pages take in an arena, which has a byte more for each word. Plans
    /// are made from this, so it is the same whichever executor ran.
    pub fn host_bytes(&self) -> usize {
        let in_arena = self.flat.as_ref().map_or(0, |flat| flat.page_count());
        (self.pages.iter().flatten().count() + in_arena) * (size_of::<Page>() + PAGE_WORDS)
    }

    /// Why an access gave `None`.
    #[cold]
    pub fn explain(&mut self, access: Access, address: u32, size: u32) -> Trap {
        let program = self.program;
        let stack_size = program.stack_size();
        if !address.is_multiple_of(size) {
            Trap::Misaligned { access, address, size }
        } else if self.load::<1>(address).is_some() {
            match program.stretch_at(address & !3) {
                Some(_) => Trap::WriteToCode { address },
                None => Trap::WriteToReadOnly { address },
            }
        } else if (SEGMENTS_END..STACK_END - stack_size).contains(&address) {
            Trap::StackOverflow { address, stack_size }
        } else {
            Trap::Unmapped { access, address }
        }
    }

    /// Shows `visit` the mapped bytes among the `length` at `address`, in order and in pieces.
    /// The range does not wrap around the address space.
    pub fn visit_mapped(&mut self, address: u32, length: u32, mut visit: impl FnMut(&[u8])) {
        let mut range: Range<u32> = address..address.saturating_add(length).min(INPUT_END);
        while !range.is_empty() {
            let page_end = (range.start + 1).next_multiple_of(PAGE_BYTES).min(range.end);
            let Some(page) = self.page(range.start) else {
                range.start = page_end;
                continue;
            };
            let mapped = page.allows(Access::Load, range.start);
            let end = ((range.start + 1).next_multiple_of(BLOCK_BYTES)..page_end)
                .step_by(BLOCK_BYTES as usize)
                .find(|&block| page.allows(Access::Load, block) != mapped)
                .unwrap_or(page_end);
            if mapped {
                let rest = &page.words.as_flattened()[(range.start % PAGE_BYTES) as usize..];
                visit(&rest[..(end - range.start) as usize]);
            }
            range.start = end;
        }
    }
}

/// The position and mask, within its word, of an aligned access.
#[inline(always)]
fn lane<const SIZE: u32>(address: u32) -> (u32, u32) {
    let shift = 8 * (address & (4 - SIZE));
    (shift, u32::MAX >> (32 - 8 * SIZE) << shift)
}
