//! The guest's heap, whose size is `heap-size` under `[package.metadata.zk]`.
//!
//! Freed memory is used again, and memory that was never used is not cleared, as it starts as
//! zero. To install another allocator, turn off this crate's feature `global-allocator`.

use std::alloc::{GlobalAlloc, Layout};

#[cfg(not(target_os = "zkvm"))]
use std::alloc::System as Backing;

#[cfg(target_os = "zkvm")]
use crate::machine::MachineHeap as Backing;

/// The allocator of the guest's heap. On the host it is the system's allocator.
#[derive(Clone, Copy, Debug, Default)]
pub struct Allocator;

#[cfg(all(target_os = "zkvm", feature = "global-allocator"))]
#[global_allocator]
static GLOBAL: Allocator = Allocator;

// SAFETY: every method forwards to one and the same allocator.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        unsafe { Backing.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        unsafe { Backing.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller upholds the same contract.
        unsafe { Backing.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        unsafe { Backing.realloc(block, layout, size) }
    }
}
