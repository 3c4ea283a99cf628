//! Where things are in a guest's address space. Everything else is unmapped.
//!
//! All of it lies at least 64 KiB inside `0..2^30`, so that an address is one field element and
//! adding a 12-bit offset to a register never wraps onto a mapped address.

/// The lowest address of an ELF segment.
pub const SEGMENTS_START: u32 = 0x0001_0000;
/// One past the highest address of an ELF segment. The heap is such a segment.
pub const SEGMENTS_END: u32 = 0x2b00_0000;

/// One past the highest address of the stack, which grows down.
pub const STACK_END: u32 = 0x2fff_0000;
/// The value of `sp` at the entry point. Every other register starts as zero.
pub const INITIAL_STACK_POINTER: u32 = STACK_END - 16;
/// The size of the stack, unless the ELF's `PT_GNU_STACK` header gives one.
pub const DEFAULT_STACK_SIZE: u32 = 8 << 20;
/// The largest stack. At least 15 MiB below it stay unmapped, as its guard.
pub const MAX_STACK_SIZE: u32 = 64 << 20;

/// The address of the first byte of private input. The region is read-only, and zero past the input.
pub const INPUT_START: u32 = 0x3000_0000;
/// One past the input region.
pub const INPUT_END: u32 = 0x3fff_0000;

/// The most public output that a run may commit, in bytes.
pub const MAX_OUTPUT_BYTES: u32 = 16 << 20;
