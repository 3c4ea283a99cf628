//! The runtime on the guest target: what the host stands in for in `host`.

mod bulk;
mod c_library;
mod ending;
mod memory;
mod start;
mod system;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::{ptr, slice};

pub(crate) use memory::MachineHeap;
use zk_syscalls::memory_map::{INPUT_END, INPUT_START};
use zk_syscalls::raw;
pub(crate) use zk_syscalls::raw::{commit_byte, commit_word, halt};

/// The size of the input region.
const INPUT_CAPACITY: usize = (INPUT_END - INPUT_START) as usize;

/// How much of the input has been read: at most [`INPUT_CAPACITY`].
static INPUT_OFFSET: AtomicUsize = AtomicUsize::new(0);

#[inline(always)]
pub(crate) fn input_offset() -> usize {
    INPUT_OFFSET.load(Relaxed)
}

#[inline(always)]
pub(crate) fn set_input_offset(offset: usize) {
    INPUT_OFFSET.store(offset, Relaxed);
}

/// The `length` bytes of input at `offset`, if there are so many.
#[inline(always)]
pub(crate) fn input(offset: usize, length: usize) -> Option<&'static [u8]> {
    // The region bounds the slice. The prover's advice can only refuse it.
    if offset > INPUT_CAPACITY.checked_sub(length)? {
        return None;
    }
    let end = (offset + length) as u32;
    if raw::input_available(end) < end {
        return None;
    }
    let start = ptr::with_exposed_provenance(INPUT_START as usize + offset);
    // SAFETY: the range lies in the input region, which is mapped and never changes.
    Some(unsafe { slice::from_raw_parts(start, length) })
}

/// Consumes as much of the input as there is, up to `most` bytes.
fn take_input(most: usize) -> &'static [u8] {
    let offset = input_offset();
    let wanted = offset + most.min(INPUT_CAPACITY - offset);
    let end = (raw::input_available(wanted as u32) as usize).clamp(offset, wanted);
    let bytes = input(offset, end - offset).unwrap_or_default();
    set_input_offset(offset + bytes.len());
    bytes
}
