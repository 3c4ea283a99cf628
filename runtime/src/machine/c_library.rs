//! The functions of `stdlib.h` that C code in a guest may call.
//!
//! The linker script makes each `__zk_default_NAME` the `NAME` of a guest that defines none.

use std::alloc::{self, Layout};
use std::ptr;

use zk_syscalls::raw;

/// The alignment of `max_align_t`. So many bytes before each block hold its whole size.
const HEADER: usize = 16;

/// The layout of a block that gives `size` bytes to its user.
fn layout(size: usize) -> Option<Layout> {
    Layout::from_size_align(size.checked_add(HEADER)?, HEADER).ok()
}

/// Gets a block for `size` bytes from `allocate`, and returns the user's part, or null.
///
/// # Safety
///
/// `allocate` returns null or a block of the layout that it is given.
unsafe fn with_header(size: usize, allocate: impl FnOnce(Layout) -> *mut u8) -> *mut u8 {
    let Some(layout) = layout(size) else { return ptr::null_mut() };
    let block = allocate(layout);
    if block.is_null() {
        return block;
    }
    // SAFETY: the block is aligned, and at least as long as the header.
    unsafe {
        block.cast::<usize>().write(layout.size());
        block.add(HEADER)
    }
}

/// The block whose user's part is `bytes`, and its layout.
///
/// # Safety
///
/// `bytes` came from [`with_header`], is not null, and has not been freed.
unsafe fn block_of(bytes: *mut u8) -> (*mut u8, Layout) {
    // SAFETY: the header holds the size of a valid layout.
    unsafe {
        let block = bytes.sub(HEADER);
        (block, Layout::from_size_align_unchecked(block.cast::<usize>().read(), HEADER))
    }
}

#[unsafe(no_mangle)]
extern "C" fn __zk_default_malloc(size: usize) -> *mut u8 {
    // SAFETY: the header keeps the size above zero.
    unsafe { with_header(size, |layout| alloc::alloc(layout)) }
}

#[unsafe(no_mangle)]
extern "C" fn __zk_default_calloc(count: usize, size: usize) -> *mut u8 {
    // SAFETY: the header keeps the size above zero.
    unsafe { with_header(count.saturating_mul(size), |layout| alloc::alloc_zeroed(layout)) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __zk_default_realloc(bytes: *mut u8, size: usize) -> *mut u8 {
    if bytes.is_null() {
        return __zk_default_malloc(size);
    }
    // SAFETY: the caller passes a live block, and the new size is that of a valid layout.
    unsafe {
        let (block, old) = block_of(bytes);
        with_header(size, |new| alloc::realloc(block, old, new.size()))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __zk_default_free(bytes: *mut u8) {
    if !bytes.is_null() {
        // SAFETY: the caller passes a live block.
        unsafe {
            let (block, layout) = block_of(bytes);
            alloc::dealloc(block, layout);
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn __zk_default_abort() -> ! {
    raw::abort(b"C code called abort, or failed an assertion")
}
