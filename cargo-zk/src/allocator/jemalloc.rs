//! jemalloc, set up for a prover: page faults on fresh memory are among its largest costs, so freed
//! memory is kept for as long as the budget allows.

use std::alloc::{GlobalAlloc, Layout};
use std::ffi::CStr;
use std::fs::File;
use std::io::Read;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tikv_jemallocator::Jemalloc;

/// Keeps freed memory for reuse, in one arena for all threads and all sizes, where a hole of any size
/// may be split, on huge pages where the system has them.
/// The variable `_RJEM_MALLOC_CONF` overrides each setting.
const SETTINGS: &CStr = if cfg!(target_os = "linux") {
    c"narenas:1,oversize_threshold:0,lg_extent_max_active_fit:32,\
      dirty_decay_ms:-1,muzzy_decay_ms:-1,thp:always"
} else {
    // Nothing here says how much is resident, so what stays unused is given back after a while.
    c"narenas:1"
};

// SAFETY: jemalloc declares this weak symbol as `const char *`, for programs to define, and reads
// it as a C string. The reference has that layout and points to one.
#[unsafe(export_name = "_rjem_malloc_conf")]
static MALLOC_CONF: &u8 = &SETTINGS.to_bytes_with_nul()[0];

/// Smaller allocations are not worth a look at the resident memory.
const LARGE_BYTES: usize = 1 << 20;

static THRESHOLD: AtomicU64 = AtomicU64::new(u64::MAX);

/// From now on, freed memory is given back to the system before the process grows past `bytes`.
pub fn keep_resident_below(bytes: u64) {
    // The rest is for what other threads have allocated but not yet touched.
    THRESHOLD.store(bytes / 8 * 7, Relaxed);
}

/// jemalloc, which first gives back what it has kept if a large allocation could pass the budget.
/// The holes between blocks in use can add half as much again.
pub struct Retaining;

// SAFETY: every call goes to jemalloc with the same arguments, and its result is returned.
unsafe impl GlobalAlloc for Retaining {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        make_room(layout.size());
        // SAFETY: the caller's promises are jemalloc's.
        unsafe { Jemalloc.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        make_room(layout.size());
        // SAFETY: the caller's promises are jemalloc's.
        unsafe { Jemalloc.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        make_room(size);
        // SAFETY: the caller's promises are jemalloc's.
        unsafe { Jemalloc.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are jemalloc's.
        unsafe { Jemalloc.dealloc(pointer, layout) }
    }
}

#[inline]
fn make_room(size: usize) {
    let would_pass = |resident: u64| resident.saturating_add(size as u64) > THRESHOLD.load(Relaxed);
    if size >= LARGE_BYTES && resident_bytes().is_some_and(would_pass) {
        // Arena 4096 stands for all of them.
        let name = c"arena.4096.purge";
        // SAFETY: the name is a C string, and this control neither reads nor writes a value.
        unsafe { tikv_jemalloc_sys::mallctl(name.as_ptr(), null_mut(), null_mut(), null_mut(), 0) };
    }
}

/// The second number of Linux's `statm`, which counts pages.
fn resident_bytes() -> Option<u64> {
    let mut text = [0; 128];
    let length = File::open("/proc/self/statm").ok()?.read(&mut text).ok()?;
    let pages: u64 = str::from_utf8(&text[..length]).ok()?.split(' ').nth(1)?.parse().ok()?;
    // SAFETY: `sysconf` takes any number and touches no memory of ours.
    let page_bytes = unsafe { libc::sysconf(libc::_SC_PAGESIZE) };
    pages.checked_mul(page_bytes.try_into().ok()?)
}
