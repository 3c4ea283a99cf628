//! Private input and public output, in the encoding of [`codec`].
//!
//! Standard input takes from the same bytes as [`read`] does, but `std` reads ahead: use one or
//! the other, or standard input last.

use std::any::type_name;

use serde::{Deserialize, Serialize};

use crate::codec::{self, Sink, Source};
use crate::platform;

/// Reads the next value of the private input. A `&str` or `&[u8]` in it is borrowed, not copied.
///
/// # Panics
///
/// If the input ends too soon, or does not encode a `T`.
#[inline]
#[track_caller]
pub fn read<T: Deserialize<'static>>() -> T {
    read_for("read")
}

/// Reads the next bytes of the private input, which follow a `u32` count.
///
/// They are not copied, so the cost does not depend on their number until they are used.
///
/// # Panics
///
/// If the input ends too soon.
#[inline]
#[track_caller]
pub fn read_slice() -> &'static [u8] {
    read_for("read_slice")
}

/// Reads the next value of the input and commits it, which makes it a public input.
///
/// # Panics
///
/// As [`read`] and [`commit`] do.
#[inline]
#[track_caller]
pub fn read_public<T: Deserialize<'static> + Serialize>() -> T {
    let value = read_for("read_public");
    commit(&value);
    value
}

/// Appends `value` to the public output, padded with zeros to a multiple of four bytes.
///
/// # Panics
///
/// If `value` has no encoding, such as a sequence of unknown length.
#[inline]
#[track_caller]
pub fn commit<T: Serialize + ?Sized>(value: &T) {
    if let Err(error) = codec::encode(&mut Output { length: 0 }, value) {
        cannot_commit(type_name::<T>(), error);
    }
}

/// Appends exactly `bytes` to the public output, with no count and no padding.
#[inline]
pub fn commit_slice(bytes: &[u8]) {
    let (words, rest) = bytes.as_chunks();
    words.iter().for_each(|word| platform::commit_word(codec::load_word(word)));
    rest.iter().for_each(|&byte| platform::commit_byte(byte));
}

#[inline]
#[track_caller]
fn read_for<T: Deserialize<'static>>(function: &str) -> T {
    let start = platform::input_offset().next_multiple_of(4);
    let mut input = Input { offset: start };
    match codec::decode(&mut input) {
        Ok(value) => {
            platform::set_input_offset(input.offset);
            value
        }
        Err(error) => cannot_read(function, type_name::<T>(), start, error),
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn cannot_read(function: &str, type_name: &str, offset: usize, error: codec::Error) -> ! {
    panic!("zk_rt::{function} could not read a `{type_name}` at input offset {offset}: {error}")
}

#[cold]
#[inline(never)]
#[track_caller]
fn cannot_commit(type_name: &str, error: codec::Error) -> ! {
    panic!("zk_rt::commit could not encode a `{type_name}`: {error}")
}

struct Input {
    offset: usize,
}

impl Source<'static> for Input {
    #[inline(always)]
    fn take(&mut self, length: usize) -> Option<&'static [u8]> {
        let bytes = platform::input(self.offset, length)?;
        self.offset += length;
        Some(bytes)
    }

    #[inline(always)]
    fn offset(&self) -> usize {
        self.offset
    }
}

struct Output {
    length: usize,
}

impl Sink for Output {
    #[inline(always)]
    fn put_word(&mut self, word: u32) {
        platform::commit_word(word);
        self.length += 4;
    }

    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) {
        commit_slice(bytes);
        self.length += bytes.len();
    }

    #[inline(always)]
    fn length(&self) -> usize {
        self.length
    }
}
