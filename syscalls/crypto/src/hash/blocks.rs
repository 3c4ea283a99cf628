//! Cuts a message into aligned blocks of words.

use core::mem::MaybeUninit;
use core::ptr::from_mut;

const _: () = assert!(cfg!(target_endian = "little"), "bytes are taken as little-endian words");

/// The end of a message so far, which is short of a block of `WORDS`.
///
/// With `HOLDS_LAST`, a whole block also waits here until more follows it.
#[derive(Clone)]
pub(super) struct Blocks<const WORDS: usize, const HOLDS_LAST: bool = false> {
    /// Unless `filled` is zero: that many bytes of the message, then zeros.
    block: MaybeUninit<[u32; WORDS]>,
    filled: usize,
}

impl<const WORDS: usize, const HOLDS_LAST: bool> Blocks<WORDS, HOLDS_LAST> {
    const BYTES: usize = 4 * WORDS;

    #[inline(always)]
    pub fn new() -> Self {
        // A struct literal would become a constant, which the compiler fills with zeros.
        let mut blocks = MaybeUninit::<Self>::uninit();
        // SAFETY: the other field may be uninitialised.
        unsafe {
            (&raw mut (*blocks.as_mut_ptr()).filled).write(0);
            blocks.assume_init()
        }
    }

    /// Appends `data`, and shows `compress` each block that it completes.
    #[inline(always)]
    pub fn append(&mut self, mut data: &[u8], mut compress: impl FnMut(&[u32; WORDS])) {
        let held = usize::from(HOLDS_LAST);
        let filled = self.filled;
        if filled != 0 {
            // SAFETY: `filled` is not zero, so the block is initialised.
            let block = unsafe { self.block.assume_init_mut() };
            let room = &mut bytes_mut(block)[filled..];
            if data.len() < room.len() + held {
                self.filled = filled + data.len();
                return room[..data.len()].copy_from_slice(data);
            }
            let head;
            (head, data) = data.split_at(room.len());
            room.copy_from_slice(head);
            compress(block);
        }

        if data.len() >= Self::BYTES + held {
            let whole;
            (whole, data) = data.split_at((data.len() - held) / Self::BYTES * Self::BYTES);
            let whole = whole.as_ptr_range();
            let (mut next, end) = (whole.start.cast::<[u32; WORDS]>(), whole.end.cast());
            // SAFETY: `next` steps through the whole blocks of a slice.
            unsafe {
                if next.is_aligned() {
                    while next != end {
                        compress(&*next);
                        next = next.add(1);
                    }
                } else {
                    while next != end {
                        compress(realign(next, &mut self.block));
                        next = next.add(1);
                    }
                }
            }
        }

        self.filled = data.len();
        if !data.is_empty() {
            bytes_mut(clear(&mut self.block))[..data.len()].copy_from_slice(data);
        }
    }

    /// The last block, padded with zeros, and how many of its bytes are the message's.
    #[inline(always)]
    pub fn last(&mut self) -> (&mut [u32; WORDS], usize) {
        match self.filled {
            0 => (clear(&mut self.block), 0),
            // SAFETY: `filled` is not zero, so the block is initialised.
            filled => (unsafe { self.block.assume_init_mut() }, filled),
        }
    }
}

#[inline(always)]
pub(super) fn bytes_mut(words: &mut [u32]) -> &mut [u8] {
    // SAFETY: these are the words' own bytes, and any bytes make a word.
    unsafe { core::slice::from_raw_parts_mut(from_mut(words).cast(), size_of_val(words)) }
}

/// Zeros the words with one store each. The compiler would call `memset`, which takes twice that.
#[inline(always)]
pub(super) fn clear<const WORDS: usize>(
    words: &mut MaybeUninit<[u32; WORDS]>,
) -> &mut [u32; WORDS] {
    #[cfg(target_os = "zkvm")]
    // SAFETY: the stores initialise exactly `words`.
    unsafe {
        core::arch::asm!(
            ".set .Loffset, 0",
            ".rept {count}",
            "sw zero, .Loffset({words})",
            ".set .Loffset, .Loffset + 4",
            ".endr",
            count = const WORDS, words = in(reg) words.as_mut_ptr(), options(nostack),
        );
        words.assume_init_mut()
    }
    #[cfg(not(target_os = "zkvm"))]
    words.write([0; WORDS])
}

/// Copies a block to aligned memory. In a guest, each word is cut from two aligned ones.
///
/// # Safety
///
/// `source` is readable and not aligned.
#[inline(always)]
unsafe fn realign<const WORDS: usize>(
    source: *const [u32; WORDS],
    copy: &mut MaybeUninit<[u32; WORDS]>,
) -> &[u32; WORDS] {
    #[cfg(target_os = "zkvm")]
    // SAFETY: each word loaded holds a byte of the source, and memory is mapped in whole words.
    // The stores initialise exactly `copy`.
    unsafe {
        let skipped = source.addr() % 4;
        core::arch::asm!(
            "lw {word}, 0({source})",
            ".set .Loffset, 0",
            ".rept {count}",
            "srl {low}, {word}, {right}",
            "lw {word}, .Loffset + 4({source})",
            "sll {high}, {word}, {left}",
            "or {low}, {low}, {high}",
            "sw {low}, .Loffset({copy})",
            ".set .Loffset, .Loffset + 4",
            ".endr",
            count = const WORDS, source = in(reg) source.wrapping_byte_sub(skipped),
            copy = in(reg) copy.as_mut_ptr(), right = in(reg) 8 * skipped,
            left = in(reg) 32 - 8 * skipped, word = out(reg) _, low = out(reg) _, high = out(reg) _,
            options(nostack),
        );
        copy.assume_init_ref()
    }
    #[cfg(not(target_os = "zkvm"))]
    // SAFETY: the caller vouches for the source.
    copy.write(unsafe { source.read_unaligned() })
}
