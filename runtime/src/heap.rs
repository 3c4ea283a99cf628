//! An allocator that spends few instructions and touches little memory.
//!
//! Small blocks come from an arena, the first sixteenth of the heap, and return to a free list for
//! their size: about a dozen instructions each way, and no headers. Large blocks, and small ones
//! once the arena is full, come from dlmalloc, which merges free neighbours. So at most the arena
//! is ever stranded in lists of the wrong size.

use std::alloc::Layout;
use std::cell::Cell;
use std::ptr::{self, null_mut};

use dlmalloc::Dlmalloc;

/// Small blocks are multiples of this, and aligned to it.
const GRAIN: usize = 8;
/// The largest small block, which is the size of standard output's buffer.
const MAX_SMALL: usize = 1024;
/// The arena is one part in this many of the heap.
const ARENA_SHARE: usize = 16;
/// A bound on how far past a block and its alignment dlmalloc writes its own records: padding, a
/// least chunk and the next chunk's header.
const RECORD_REACH: usize = 32 * size_of::<usize>();

/// A heap over one region of zeroed memory.
#[repr(C)] // The fields that every small allocation touches share a block of memory.
pub struct Heap {
    /// The arena is unused from here on.
    arena_next: *mut u8,
    /// The end of the arena, and the start of dlmalloc's part.
    arena_end: *mut u8,
    /// For each size in grains, the first free block. Each holds the address of the next.
    free: [*mut u8; MAX_SMALL / GRAIN + 1],
    size: usize,
    /// Whatever dlmalloc hands out above this address is still zero.
    clean_from: usize,
    large: Dlmalloc<Region>,
}

impl Heap {
    /// A heap without memory.
    pub const fn empty() -> Self {
        Self {
            arena_next: null_mut(),
            arena_end: null_mut(),
            free: [null_mut(); _],
            size: 0,
            clean_from: 0,
            large: Dlmalloc::new_with_allocator(Region(Cell::new((null_mut(), 0)))),
        }
    }

    /// Gives an empty heap its memory.
    ///
    /// # Safety
    ///
    /// The `size` bytes at `start` are zero, aligned to 16, and the heap's alone from now on.
    /// `size` is a multiple of 4096, and the region ends below half the address space.
    #[inline]
    pub unsafe fn init(&mut self, start: *mut u8, size: usize) {
        let arena_size = size / ARENA_SHARE;
        self.arena_next = start;
        self.arena_end = start.wrapping_add(arena_size);
        self.size = size;
        self.large.allocator().0.set((self.arena_end, size - arena_size));
    }

    /// A block for `layout`, whose size is not zero; or null.
    #[inline]
    pub fn allocate(&mut self, layout: Layout) -> *mut u8 {
        self.allocate_as::<false>(layout)
    }

    /// Like [`Self::allocate`], but the block is zero.
    #[inline]
    pub fn allocate_zeroed(&mut self, layout: Layout) -> *mut u8 {
        self.allocate_as::<true>(layout)
    }

    /// Takes `block` back.
    ///
    /// # Safety
    ///
    /// `block` is live, and came from this heap with `layout`.
    #[inline]
    pub unsafe fn free(&mut self, block: *mut u8, layout: Layout) {
        if block >= self.arena_end {
            // SAFETY: blocks past the arena are dlmalloc's.
            return unsafe { self.large.c_free(block) };
        }
        // SAFETY: a block of the arena is small, aligned, and large enough for a pointer.
        unsafe {
            let first = self.free.get_unchecked_mut(grains(layout.size()));
            block.cast::<*mut u8>().write(*first);
            *first = block;
        }
    }

    /// Gives `block` a new size, moving it if need be. On failure it stays, and the result is null.
    ///
    /// # Safety
    ///
    /// As for [`Self::free`]; and `size` is not zero, and makes a layout with the old alignment.
    pub unsafe fn resize(&mut self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for `size`.
        let resized = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        if block >= self.arena_end {
            if !self.could_hold(resized) {
                return null_mut();
            }
            // SAFETY: blocks past the arena are dlmalloc's.
            let moved = unsafe { self.large.realloc(block, layout.size(), layout.align(), size) };
            self.mark_used(moved, resized);
            return moved;
        }
        if grains(size) == grains(layout.size()) {
            return block;
        }
        let moved = self.allocate(resized);
        if !moved.is_null() {
            // SAFETY: both blocks are live and distinct, and hold the lesser size.
            unsafe {
                ptr::copy_nonoverlapping(block, moved, size.min(layout.size()));
                self.free(block, layout);
            }
        }
        moved
    }

    #[inline(always)]
    fn allocate_as<const ZEROED: bool>(&mut self, layout: Layout) -> *mut u8 {
        if layout.size() <= MAX_SMALL && layout.align() <= GRAIN {
            let grains = grains(layout.size());
            let block = self.free[grains];
            if !block.is_null() {
                // SAFETY: a free block has this size, and holds the address of the next.
                unsafe {
                    self.free[grains] = block.cast::<*mut u8>().read();
                    if ZEROED {
                        block.write_bytes(0, grains * GRAIN);
                    }
                }
                return block;
            }
            let next = self.arena_next.wrapping_add(grains * GRAIN);
            if next <= self.arena_end {
                return std::mem::replace(&mut self.arena_next, next);
            }
        }
        self.allocate_large(layout, ZEROED)
    }

    #[inline(never)]
    fn allocate_large(&mut self, layout: Layout, zeroed: bool) -> *mut u8 {
        if !self.could_hold(layout) {
            return null_mut();
        }
        // SAFETY: a layout's alignment is a power of two.
        let block = unsafe { self.large.malloc(layout.size(), layout.align()) };
        if zeroed && !block.is_null() {
            let dirty = self.clean_from.saturating_sub(block.addr()).min(layout.size());
            // SAFETY: the block has at least `dirty` bytes.
            unsafe { block.write_bytes(0, dirty) };
        }
        self.mark_used(block, layout);
        block
    }

    /// Refusing larger requests keeps every sum of an address and a size from wrapping.
    fn could_hold(&self, layout: Layout) -> bool {
        layout.size().saturating_add(layout.align()) <= self.size
    }

    fn mark_used(&mut self, block: *mut u8, layout: Layout) {
        if !block.is_null() {
            let reach = block.addr() + layout.size() + layout.align() + RECORD_REACH;
            self.clean_from = self.clean_from.max(reach);
        }
    }
}

#[inline(always)]
fn grains(size: usize) -> usize {
    size.wrapping_add(GRAIN - 1) / GRAIN
}

/// The memory that dlmalloc has not asked for yet. It gets all of it at once, and keeps it.
struct Region(Cell<(*mut u8, usize)>);

// SAFETY: a `Region` owns the memory that it points to.
unsafe impl Send for Region {}

// SAFETY: the region is handed out once, and is valid from then on.
unsafe impl dlmalloc::Allocator for Region {
    fn alloc(&self, _size: usize) -> (*mut u8, usize, u32) {
        let (start, size) = self.0.replace((null_mut(), 0));
        (start, size, 0)
    }

    fn remap(&self, _start: *mut u8, _old: usize, _new: usize, _can_move: bool) -> *mut u8 {
        null_mut()
    }

    fn free_part(&self, _start: *mut u8, _old: usize, _new: usize) -> bool {
        false
    }

    fn free(&self, _start: *mut u8, _size: usize) -> bool {
        false
    }

    fn can_release_part(&self, _flags: u32) -> bool {
        false
    }

    fn allocates_zeros(&self) -> bool {
        true
    }

    fn page_size(&self) -> usize {
        4096
    }
}

#[cfg(test)]
mod tests {
    use std::slice;

    use super::*;

    const SIZE: usize = 256 << 10;

    fn with_heap(test: impl FnOnce(&mut Heap, std::ops::Range<usize>)) {
        let mut memory = vec![0_u128; SIZE / 16];
        let start = memory.as_mut_ptr().cast::<u8>();
        let mut heap = Box::new(Heap::empty());
        // SAFETY: `memory` is zero and aligned, and outlives the heap.
        unsafe { heap.init(start, SIZE) };
        test(&mut heap, start.addr()..start.addr() + SIZE);
    }

    fn random_size(rng: &mut fastrand::Rng) -> usize {
        let bits = rng.u32(1..16);
        rng.usize(1..1 << bits)
    }

    /// Each block is filled with its own mark, so an overlap or a lost byte shows.
    #[test]
    fn blocks_are_aligned_disjoint_kept_and_zero_when_asked() {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut live: Vec<(*mut u8, Layout, u8)> = Vec::new();
            // SAFETY: it is applied to live blocks only, within their size.
            let all = |block, size, mark| unsafe {
                slice::from_raw_parts(block, size).iter().all(|&byte: &u8| byte == mark)
            };
            with_heap(|heap, region| {
                for _ in 0..300 {
                    let size = random_size(&mut rng);
                    let align = if rng.u8(..4) == 0 { 1 << rng.u32(..13) } else { 4 };
                    let mut layout = Layout::from_size_align(size, align).unwrap();
                    let block = match rng.u8(..if live.is_empty() { 3 } else { 6 }) {
                        0 => heap.allocate(layout),
                        1 | 2 => {
                            let block = heap.allocate_zeroed(layout);
                            assert!(block.is_null() || all(block, size, 0), "seed {seed}");
                            block
                        }
                        action => {
                            let (block, old, mark) = live.swap_remove(rng.usize(..live.len()));
                            assert!(all(block, old.size(), mark), "seed {seed}");
                            if action > 3 {
                                // SAFETY: the block is live, with this layout.
                                unsafe { heap.free(block, old) };
                                continue;
                            }
                            layout = Layout::from_size_align(size, old.align()).unwrap();
                            // SAFETY: likewise.
                            let moved = unsafe { heap.resize(block, old, size) };
                            if moved.is_null() {
                                live.push((block, old, mark));
                                continue;
                            }
                            assert!(all(moved, size.min(old.size()), mark), "seed {seed}");
                            moved
                        }
                    };
                    if !block.is_null() {
                        assert_eq!(block.addr() % layout.align(), 0);
                        assert!(region.start <= block.addr() && block.addr() + size <= region.end);
                        let mark = rng.u8(1..);
                        // SAFETY: the block has `size` bytes.
                        unsafe { block.write_bytes(mark, size) };
                        live.push((block, layout, mark));
                    }
                }
            });
        }
    }

    #[test]
    fn freed_small_blocks_make_room_for_a_large_one() {
        with_heap(|heap, _| {
            let small = Layout::new::<[u64; 5]>();
            let blocks = std::iter::repeat_with(|| heap.allocate(small));
            let blocks: Vec<_> = blocks.take_while(|block| !block.is_null()).collect();
            assert!(blocks.len() * small.size() > SIZE * 3 / 4);
            let large = Layout::array::<u8>(SIZE * 9 / 10).unwrap();
            assert!(heap.allocate(large).is_null());
            // SAFETY: each block is live, with this layout.
            blocks.into_iter().for_each(|block| unsafe { heap.free(block, small) });
            assert!(!heap.allocate(large).is_null());
        });
    }
}
