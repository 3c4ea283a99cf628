//! Pages whose words are in an [`Arena`], where native code finds them by address alone.
//!
//! Native code may touch only what was opened to it: whole pages, or single blocks for a tracer
//! that must see the first access to each.

use super::{PAGE_BYTES, PAGES, Page, PageMut, Permissions, block_index};
use crate::layout::BLOCK_BYTES;
use crate::native::arena::Arena;

pub(crate) struct Flat {
    pub arena: Arena,
    /// Those of each page that is in the arena.
    permissions: Vec<Option<Box<Permissions>>>,
    has_open_pages: bool,
}

impl Flat {
    /// Takes over `pages`, unless the system refuses the address space.
    pub(super) fn take(pages: &mut [Option<Box<Page>>]) -> Option<Box<Flat>> {
        let (arena, permissions) = (Arena::reserve().ok()?, vec![None; PAGES]);
        let mut flat = Box::new(Flat { arena, permissions, has_open_pages: false });
        for (number, slot) in pages.iter_mut().enumerate() {
            if let Some(page) = slot.take() {
                flat.insert(number, &page);
            }
        }
        Some(flat)
    }

    /// The page of this number, which `initial` makes when it is first touched.
    #[inline]
    pub(super) fn page(
        &mut self,
        number: usize,
        initial: impl FnOnce() -> Option<Box<Page>>,
    ) -> Option<PageMut<'_>> {
        if self.permissions[number].is_none() {
            self.insert(number, &*initial()?);
        }
        let words = self.arena.words_mut(start_of(number)).first_chunk_mut()?;
        Some(PageMut { words, permissions: self.permissions[number].as_deref()? })
    }

    /// A copy of every page.
    pub(super) fn to_pages(&self) -> Vec<Option<Box<Page>>> {
        let copy = |number: usize| {
            let permissions = self.permissions[number].as_deref()?.clone();
            let words = *self.arena.words(start_of(number)).first_chunk()?;
            Some(Box::new(Page { words, permissions }))
        };
        (0..PAGES).map(copy).collect()
    }

    pub(super) fn page_count(&self) -> usize {
        self.permissions.iter().flatten().count()
    }

    /// Opens the page of `address`, if it was touched and is not open there already.
    pub fn open_page(&mut self, address: u32) {
        if !self.arena.permits(address) {
            self.has_open_pages = true;
            let start = address - address % PAGE_BYTES;
            for block in (start..start + PAGE_BYTES).step_by(BLOCK_BYTES as usize) {
                self.open_block(block);
            }
        }
    }

    /// Opens the block that starts at `address`, if it is mapped and its page was touched.
    pub fn open_block(&mut self, address: u32) {
        let block = block_index(address);
        if let Some(page) = &self.permissions[(address / PAGE_BYTES) as usize]
            && page.mapped[block]
        {
            self.arena.permit(address, page.writable[block]);
        }
    }

    /// Closes everything, if any page was opened whole.
    pub fn close_pages(&mut self) {
        if self.has_open_pages {
            self.close();
        }
    }

    /// Closes everything.
    pub fn close(&mut self) {
        for (number, _) in self.permissions.iter().enumerate().filter(|(_, page)| page.is_some()) {
            self.arena.forbid(start_of(number)..start_of(number + 1));
        }
        self.has_open_pages = false;
    }

    fn insert(&mut self, number: usize, Page { words, permissions }: &Page) {
        self.arena.words_mut(start_of(number))[..words.len()].copy_from_slice(words);
        self.permissions[number] = Some(Box::new(permissions.clone()));
    }
}

fn start_of(number: usize) -> u32 {
    number as u32 * PAGE_BYTES
}
