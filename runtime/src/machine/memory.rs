//! The heap in the guest's memory.

use std::alloc::{GlobalAlloc, Layout};

use crate::heap::Heap;

unsafe extern "C" {
    // The linker script puts these around the heap's segment.
    static mut __zk_heap_start: u8;
    static mut __zk_heap_end: u8;
}

static mut HEAP: Heap = Heap::empty();

/// The one heap, borrowed for the length of a call.
#[inline(always)]
fn with_heap<T>(action: impl FnOnce(&mut Heap) -> T) -> T {
    let heap = &raw mut HEAP;
    // SAFETY: there is one thread, and no method of the heap allocates.
    action(unsafe { &mut *heap })
}

/// # Safety
///
/// It is called once, before any allocation.
#[inline]
pub unsafe fn init_heap() {
    // SAFETY: the segment is whole pages of zeros below 2^30, and nothing else uses it.
    with_heap(|heap| unsafe { heap.init(&raw mut __zk_heap_start, heap_size()) });
}

#[inline]
pub fn heap_size() -> usize {
    (&raw const __zk_heap_end).addr() - (&raw const __zk_heap_start).addr()
}

/// A handle to the one heap.
pub struct MachineHeap;

// SAFETY: the methods of `Heap` have the contracts of this trait.
unsafe impl GlobalAlloc for MachineHeap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        with_heap(|heap| heap.allocate(layout))
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        with_heap(|heap| heap.allocate_zeroed(layout))
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller upholds the same contract.
        with_heap(|heap| unsafe { heap.free(block, layout) });
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        with_heap(|heap| unsafe { heap.resize(block, layout, size) })
    }
}
