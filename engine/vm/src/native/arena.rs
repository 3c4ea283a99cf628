//! The one mapping that native code reads and writes. The system backs only what is touched.
//!
//! | Offset from the guest's address 0 | Content |
//! |---|---|
//! | About [`TRAIL`] | The trail: a word for each value of the budget |
//! | `-136..-128` | The last value written to `x0` |
//! | `-128..0` | The registers |
//! | `0..2^30` | The guest's memory |
//! | `2^30..2^30 + 2^32` and a margin | A byte of permissions for each word, then zeros |
//!
//! Before each access, native code tests the byte of permissions at an index that is any `u32`
//! plus at most 512 either way: always inside the mapping. Only [`Arena::permit`] makes such a byte
//! nonzero, and only for a word in `SEGMENTS_START..INPUT_END`; a negative index reads the unused
//! end of the guest's memory. Those words lie further from both ends of the address space than an
//! offset reaches, so a base and offset that pass the test add up without wrapping, to that word.
//!
//! Traced code writes each run of instructions that it starts into the trail, at the budget that it
//! then has. That is at most [`TRAIL_CYCLES`], and never a whole block below zero.

use std::io;
use std::ops::Range;

use memmap2::{MmapMut, MmapOptions};
use zk_syscalls::memory_map::{INPUT_END, SEGMENTS_START};

use super::blocks::MAX_BLOCK;
use super::code::Stint;
use crate::elf::MAX_CODE_BYTES;

/// The bit that lets a word be read.
pub(super) const READ: i8 = 1;
/// The bit that lets a word be written.
pub(super) const WRITE: i8 = 2;
/// The offset of `x0`, which the other registers follow.
pub(super) const REGISTERS: i8 = -128;
/// The offset of the last value written to `x0`, extended to 64 bits by zeros or by its sign.
pub(super) const DISCARDED: i32 = REGISTERS as i32 - 8;
/// The offset of the trail's word for a budget of zero.
pub(super) const TRAIL: i32 = 4 * MAX_BLOCK as i32 - MARGIN as i32;
/// The largest budget of traced code. Its trail stays in the first level of cache.
pub(super) const TRAIL_CYCLES: u64 = 1 << 12;
/// The offset of the permissions.
pub(super) const PERMISSIONS: i32 = 1 << 30;

/// The room before the guest's memory and after the permissions.
const MARGIN: usize = 1 << 15;
const REGISTER_BYTES: Range<usize> = at(REGISTERS as i32)..MARGIN;
const DISCARDED_BYTES: Range<usize> = at(DISCARDED)..REGISTER_BYTES.start;
/// No value is extended to this.
const NOTHING_DISCARDED: u64 = 1 << 32;
const _: () = {
    assert!(SEGMENTS_START as usize >= MARGIN && INPUT_END as usize + MARGIN <= 1 << 30);
    assert!(TRAIL + 4 * (TRAIL_CYCLES as i32) < DISCARDED);
    assert!(MAX_CODE_BYTES / 4 <= 1 << 24 && MAX_BLOCK < 1 << 8, "a mark holds both");
};

const fn at(offset: i32) -> usize {
    (MARGIN as i64 + offset as i64) as usize
}

/// The trail's word for a run of the code words at `indices`.
pub(super) fn mark(indices: Range<usize>) -> i32 {
    (indices.start << 8 | indices.len()) as i32
}

pub(crate) struct Arena(MmapMut);

impl Arena {
    /// An arena in which nothing is permitted, unless the system refuses the address space.
    pub fn reserve() -> io::Result<Arena> {
        let length = usize::try_from(2 * MARGIN as u64 + PERMISSIONS as u64 + (1 << 32));
        let length = length.map_err(io::Error::other)?;
        let map = MmapOptions::new().len(length).no_reserve_swap().map_anon()?;
        // A huge page for each scattered word would waste time and memory. Not every kernel has any.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::NoHugePage);
        Ok(Arena(map))
    }

    /// The guest's words from `address` on.
    #[inline]
    pub fn words(&self, address: u32) -> &[[u8; 4]] {
        self.0[MARGIN..][address as usize..INPUT_END as usize].as_chunks().0
    }

    /// Like [`Self::words`].
    #[inline]
    pub fn words_mut(&mut self, address: u32) -> &mut [[u8; 4]] {
        self.0[MARGIN..][address as usize..INPUT_END as usize].as_chunks_mut().0
    }

    /// Lets native code read the eight words at `address`, and write those whose bit is set.
    pub fn permit(&mut self, address: u32, writable: u8) {
        assert!((SEGMENTS_START..=INPUT_END - 32).contains(&address));
        let bytes: [u8; 8] =
            std::array::from_fn(|i| READ as u8 | ((writable >> i & 1) * WRITE as u8));
        self.permissions(address..address + 32).copy_from_slice(&bytes);
    }

    /// Whether native code may read the word that holds `address`.
    pub fn permits(&self, address: u32) -> bool {
        self.0[at(PERMISSIONS) + address as usize / 4] != 0
    }

    /// Keeps native code from the words at `addresses`.
    pub fn forbid(&mut self, addresses: Range<u32>) {
        self.permissions(addresses).fill(0);
    }

    fn permissions(&mut self, Range { start, end }: Range<u32>) -> &mut [u8] {
        &mut self.0[at(PERMISSIONS)..][start as usize / 4..end as usize / 4]
    }

    /// Shows `visit` the indices of each run of code words in the last `stint` of traced code.
    #[inline(always)]
    pub fn follow_trail(&self, stint: &Stint, mut visit: impl FnMut(Range<usize>)) {
        let trail = self.0[..at(DISCARDED)].as_chunks().0;
        let mut place = MAX_BLOCK + stint.budget as usize;
        let end = place - stint.cycles as usize;
        while place > end {
            let mark = u32::from_le_bytes(trail[place]) as usize;
            let (first, length) = (mark >> 8, mark & 0xff);
            if length > place - end {
                // The code left in the middle of this run.
                std::hint::cold_path();
                return visit(first..first + place - end);
            }
            visit(first..first + length);
            place -= length;
        }
    }

    /// The last value that traced code wrote to `x0` in its last stint, if any.
    pub fn discarded(&self) -> Option<u32> {
        let value = u64::from_le_bytes(self.0[DISCARDED_BYTES].as_chunks().0[0]);
        (value != NOTHING_DISCARDED).then_some(value as u32)
    }

    pub(super) fn registers(&self) -> [u32; 32] {
        let words = self.0[REGISTER_BYTES].as_chunks().0;
        std::array::from_fn(|i| u32::from_le_bytes(words[i]))
    }

    pub(super) fn set_registers(&mut self, registers: &[u32; 32]) {
        self.0[REGISTER_BYTES].copy_from_slice(registers.map(u32::to_le_bytes).as_flattened());
        self.0[DISCARDED_BYTES].copy_from_slice(&NOTHING_DISCARDED.to_le_bytes());
    }

    /// Where the guest's address 0 is. The pointer is good for the whole mapping.
    pub(super) fn guest_base(&mut self) -> *mut u8 {
        self.0.as_mut_ptr().wrapping_add(MARGIN)
    }
}
