//! Asking for memory before it is needed. The hardware does not foresee the strides of folding.

const LINE_BYTES: usize = 64;

/// Starts loading the item `distance` places after `item`. There need be no such item.
#[inline(always)]
pub fn prefetch<T>(item: &T, distance: usize) {
    let start = std::ptr::from_ref(item).wrapping_add(distance).cast::<i8>();
    for line in (0..size_of::<T>()).step_by(LINE_BYTES) {
        load_line(start.wrapping_add(line));
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn load_line(address: *const i8) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
    // SAFETY: every x86-64 has SSE, and a prefetch of any address has no effect that a program sees.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address) }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn load_line(_address: *const i8) {}
