//! Counting what the process allocates, to hold estimates to it.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64};

use crate::ProveError;

/// By how much a tracked stage may take more than its estimate, and less.
const UNDER_ESTIMATE: u64 = 1 << 20;
const OVER_ESTIMATE: u64 = 5 << 20;

static COUNTING: AtomicBool = AtomicBool::new(false);
static LIVE: AtomicI64 = AtomicI64::new(0);
static PEAK: AtomicI64 = AtomicI64::new(0);

/// A global allocator that passes everything on to another, and counts while memory is tracked.
#[derive(Debug)]
pub struct Metered<A>(pub A);

#[inline(always)]
fn count(change: i64) {
    if COUNTING.load(Relaxed) {
        PEAK.fetch_max(LIVE.fetch_add(change, Relaxed) + change, Relaxed);
    }
}

// SAFETY: every call goes to the inner allocator with the same arguments, and its result is returned.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Metered<A> {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as i64);
        // SAFETY: the caller's promises are the inner allocator's.
        unsafe { self.0.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as i64);
        // SAFETY: the caller's promises are the inner allocator's.
        unsafe { self.0.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as i64 - layout.size() as i64);
        // SAFETY: the caller's promises are the inner allocator's.
        unsafe { self.0.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as i64));
        // SAFETY: the caller's promises are the inner allocator's.
        unsafe { self.0.dealloc(pointer, layout) }
    }
}

/// Runs `work`, and returns the most that the whole process had allocated meanwhile beyond what it
/// had before. That is zero unless the global allocator is [`Metered`].
pub fn measure<R>(work: impl FnOnce() -> R) -> (R, u64) {
    LIVE.store(0, Relaxed);
    PEAK.store(0, Relaxed);
    COUNTING.store(true, Relaxed);
    let result = work();
    COUNTING.store(false, Relaxed);
    (result, PEAK.load(Relaxed) as u64)
}

/// Fails unless the `actual` bytes of a `stage` of `subject` are close to their `estimate`.
pub fn hold_to_estimate(
    subject: &str,
    stage: &'static str,
    estimate: u64,
    actual: u64,
) -> Result<(), ProveError> {
    if actual > estimate + UNDER_ESTIMATE || estimate > actual + OVER_ESTIMATE {
        return Err(ProveError::Estimate { subject: subject.to_owned(), stage, estimate, actual });
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_estimate_may_be_one_mebibyte_under_and_five_over() {
        let holds = |actual: u64| hold_to_estimate("add", "tower", 10 << 20, actual).is_ok();
        let edges = [(5 << 20) - 1, 5 << 20, 11 << 20, (11 << 20) + 1];
        assert_eq!(edges.map(holds), [false, true, true, false]);
    }
}
