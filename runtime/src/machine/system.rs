//! The system functions that `std` calls on this target.
//!
//! The linker script makes each `__zk_default_NAME` the `sys_NAME` of a guest that defines none.

use std::alloc::{GlobalAlloc, Layout};
use std::slice;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use zk_syscalls::raw;

use super::MachineHeap;
use super::ending::__zk_out_of_memory;

#[unsafe(no_mangle)]
unsafe extern "C" fn __zk_default_write(stream: u32, bytes: *const u8, length: usize) {
    // SAFETY: the caller passes a slice.
    raw::write(stream, unsafe { slice::from_raw_parts(bytes, length) });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn sys_read(_stream: u32, buffer: *mut u8, capacity: usize) -> usize {
    let bytes = super::take_input(capacity);
    // SAFETY: the caller's buffer holds `capacity` bytes, and lies outside the read-only input.
    unsafe { buffer.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
    bytes.len()
}

#[unsafe(no_mangle)]
extern "C" fn __zk_default_alloc_words(count: usize) -> *mut u32 {
    let size = count.saturating_mul(4);
    let words = sys_alloc_aligned(size, 4);
    if words.is_null() { __zk_out_of_memory(size) } else { words.cast() }
}

/// Backs `std::alloc::System`, which never frees on this target.
#[unsafe(no_mangle)]
extern "C" fn sys_alloc_aligned(size: usize, align: usize) -> *mut u8 {
    Layout::from_size_align(size.max(1), align).map_or(std::ptr::null_mut(), |layout| {
        // SAFETY: the size is not zero.
        unsafe { MachineHeap.alloc_zeroed(layout) }
    })
}

/// Marsaglia's xorshift from a fixed seed: a guest has no source of entropy.
#[unsafe(no_mangle)]
unsafe extern "C" fn __zk_default_rand(words: *mut u32, count: usize) {
    static STATE: AtomicU32 = AtomicU32::new(0x9e37_79b9);
    let mut state = STATE.load(Relaxed);
    for index in 0..count {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        // SAFETY: the caller's buffer holds `count` words.
        unsafe { words.add(index).write(state) };
    }
    STATE.store(state, Relaxed);
}

/// The backend of the crate getrandom, in each of whose versions a result of zero is success.
#[unsafe(no_mangle)]
unsafe extern "C" fn __zk_default_getrandom(bytes: *mut u8, length: usize) -> u32 {
    unsafe extern "C" {
        fn sys_rand(words: *mut u32, count: usize);
    }
    let mut words = [0_u32; 8];
    for start in (0..length).step_by(size_of_val(&words)) {
        let count = (length - start).min(size_of_val(&words));
        // SAFETY: `words` holds `count` bytes, and the caller's buffer holds `length`.
        unsafe {
            sys_rand(words.as_mut_ptr(), count.div_ceil(4));
            bytes.add(start).copy_from_nonoverlapping(words.as_ptr().cast(), count);
        }
    }
    0
}

/// No variable is set.
#[unsafe(no_mangle)]
extern "C" fn sys_getenv(_value: *mut u32, _words: usize, _name: *const u8, _len: usize) -> usize {
    usize::MAX
}

/// There are no arguments.
#[unsafe(no_mangle)]
extern "C" fn sys_argc() -> usize {
    0
}

#[unsafe(no_mangle)]
extern "C" fn sys_argv(_value: *mut u32, _words: usize, _index: usize) -> usize {
    0
}
