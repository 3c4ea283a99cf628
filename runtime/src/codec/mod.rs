//! The encoding of values, the same for input and output.
//!
//! | Type | Encoding |
//! |---|---|
//! | Integers and floats | Little-endian, at their own width; `usize` and `isize` as 32 bits |
//! | `bool`, an `Option`'s tag | One byte, 0 or 1 |
//! | `char` | A `u32` |
//! | Enums | The variant's index as a `u32`, then its fields |
//! | Sequences, strings, maps | A `u32` count, then the elements, bytes or pairs |
//! | Arrays, tuples, structs | The fields in order |
//!
//! Each whole value is padded with zeros to a multiple of four bytes.
//!
//! The encoding does not describe itself, so serde's `untagged`, `tag`, `flatten` and
//! `skip_serializing_if` do not work. Serde presents a `usize` as a `u64`, and one that a type of
//! your own hides behind `transparent`, `into`, `from` or `with` stays 64 bits wide: use a `u32`
//! there.
//!
//! ```
//! let bytes = zk_rt::codec::to_vec(&(vec![9_u32], true))?;
//! assert_eq!(bytes, [1, 0, 0, 0, 9, 0, 0, 0, 1, 0, 0, 0]);
//! let value: (Vec<u32>, bool) = zk_rt::codec::take(&mut &bytes[..])?;
//! assert_eq!(value, (vec![9], true));
//! # Ok::<(), zk_rt::codec::Error>(())
//! ```

mod decode;
mod encode;
mod error;
#[cfg(test)]
mod tests;
mod width;

pub(crate) use decode::{Source, decode};
pub(crate) use encode::{Sink, encode};
pub use error::Error;
use serde::{Deserialize, Serialize};

const MAX_DEPTH: u32 = 512;
/// The parts that take no bytes: so many in any value, and so many more for each byte before them.
const MAX_EMPTY_PARTS: usize = 1 << 20;
const EMPTY_PARTS_PER_BYTE: usize = 8;

/// Encodes `value`, padding included. A guest's input is such encodings, one after another.
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    encode(&mut bytes, value)?;
    Ok(bytes)
}

/// Decodes the first value of `bytes`, and moves `bytes` past it and its padding.
///
/// A value whose parts nest more than 512 deep is refused, as it could overflow the stack. So is
/// one with more than 2^20 parts that take no bytes, such as `()`, beyond eight for each byte: a
/// count of them is all that it would take to use any time and memory.
pub fn take<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Result<T, Error> {
    let mut source = Slice { rest: bytes, offset: 0, depth: 0, empty_parts: 0 };
    let value = decode(&mut source)?;
    *bytes = source.rest;
    Ok(value)
}

/// The little-endian word in `bytes`, by one load instead of four where it is aligned.
#[inline(always)]
pub(crate) fn load_word(bytes: &[u8; 4]) -> u32 {
    let word = bytes.as_ptr().cast::<u32>();
    if word.is_aligned() {
        // SAFETY: four aligned bytes are a `u32`. Being volatile keeps the two branches apart.
        u32::from_le(unsafe { word.read_volatile() })
    } else {
        u32::from_le_bytes(*bytes)
    }
}

struct Slice<'a> {
    rest: &'a [u8],
    offset: usize,
    depth: u32,
    empty_parts: usize,
}

impl<'a> Source<'a> for Slice<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        let bytes = self.rest.split_off(..length)?;
        self.offset += length;
        Some(bytes)
    }

    fn offset(&self) -> usize {
        self.offset
    }

    fn nested<T>(
        &mut self,
        decode: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.depth == MAX_DEPTH {
            return Err(Error::Invalid(format!("its parts nest more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let start = self.offset;
        let value = decode(self);
        self.depth -= 1;
        if self.offset == start && value.is_ok() {
            self.empty_parts += 1;
            if self.empty_parts.saturating_sub(MAX_EMPTY_PARTS) / EMPTY_PARTS_PER_BYTE > start {
                return Err(Error::Invalid("too many of its parts take no bytes".into()));
            }
        }
        value
    }
}

impl Sink for Vec<u8> {
    fn put_word(&mut self, word: u32) {
        self.extend(word.to_le_bytes());
    }

    fn put(&mut self, bytes: &[u8]) {
        self.extend(bytes);
    }

    fn length(&self) -> usize {
        self.len()
    }
}
