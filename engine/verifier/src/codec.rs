//! The encoding of keys and of a proof's header. Each value has exactly one, and no value's is the
//! start of another's.

use alloc::vec::Vec;
use core::ops::Range;

use p3_field::PrimeField32;
use zk_circuit::F;
use zk_circuit::curve::Point;
use zk_circuit::septic::Septic;

use crate::{Error, FileKind};

/// Room for this many items of a list is made before they are read.
const TRUSTED_COUNT: usize = 64;

/// Takes bytes off the front of a file.
#[derive(Debug)]
pub struct Reader<'a> {
    kind: FileKind,
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// A reader of `bytes`, whose errors name `kind`.
    pub fn new(kind: FileKind, bytes: &'a [u8]) -> Self {
        Self { kind, rest: bytes }
    }

    /// What has not been read.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// The next `count` bytes.
    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8], Error> {
        self.rest.split_off(..count).ok_or(Error::Truncated(self.kind))
    }

    /// The next `N` bytes.
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        self.bytes(N)?.try_into().map_err(|_| Error::Truncated(self.kind))
    }

    /// The field element whose least representative is `value`.
    pub fn canonical(&self, value: u32) -> Result<F, Error> {
        self.require(value < F::ORDER_U32, "a field element is out of range")?;
        Ok(F::new(value))
    }

    /// Requires the end of the file.
    pub fn finish(&self) -> Result<(), Error> {
        self.require(self.rest.is_empty(), "there are bytes after its end")
    }

    pub(crate) fn require(&self, holds: bool, otherwise: &'static str) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.malformed(otherwise)) }
    }

    pub(crate) fn malformed(&self, reason: &'static str) -> Error {
        Error::Malformed(self.kind, reason)
    }

    pub(crate) fn get<T: Codec>(&mut self) -> Result<T, Error> {
        T::decode(self)
    }

    /// A list of at most `limit` items. A false count takes next to no memory, and a short list just
    /// what it needs.
    pub(crate) fn list<T: Codec>(&mut self, limit: usize) -> Result<Vec<T>, Error> {
        let count: usize = self.get()?;
        self.require(count <= limit, "a list is too long")?;
        let mut items = Vec::with_capacity(count.min(TRUSTED_COUNT));
        for _ in 0..count {
            items.push(self.get()?);
        }
        Ok(items)
    }
}

/// A value with an encoding of at least one byte.
pub(crate) trait Codec: Sized {
    fn encode(&self, out: &mut Vec<u8>);
    fn decode(reader: &mut Reader) -> Result<Self, Error>;
}

/// Implements [`Codec`] for a struct as its fields in order.
macro_rules! struct_codec {
    ($type:ty { $($field:ident),+ }) => {
        impl $crate::codec::Codec for $type {
            fn encode(&self, out: &mut ::alloc::vec::Vec<u8>) {
                $(self.$field.encode(out);)+
            }

            fn decode(reader: &mut $crate::codec::Reader) -> Result<Self, $crate::Error> {
                Ok(Self { $($field: reader.get()?),+ })
            }
        }
    };
}
pub(crate) use struct_codec;

impl Codec for u8 {
    fn encode(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        reader.array().map(|[byte]| byte)
    }
}

/// The shortest LEB128.
impl Codec for u64 {
    fn encode(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte: u8 = reader.get()?;
            let digit = u64::from(byte & 0x7f);
            if digit << shift >> shift != digit {
                break;
            }
            value |= digit << shift;
            if byte < 0x80 {
                reader.require(byte != 0 || shift == 0, "a number is not in its shortest form")?;
                return Ok(value);
            }
        }
        Err(reader.malformed("a number is too large"))
    }
}

impl Codec for u32 {
    fn encode(&self, out: &mut Vec<u8>) {
        u64::from(*self).encode(out);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        reader.get::<u64>()?.try_into().map_err(|_| reader.malformed("a number is too large"))
    }
}

/// As a `u32`, so that every platform accepts the same files.
impl Codec for usize {
    fn encode(&self, out: &mut Vec<u8>) {
        (*self as u64).encode(out);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        reader.get::<u32>().map(|value| value as usize)
    }
}

impl Codec for F {
    fn encode(&self, out: &mut Vec<u8>) {
        self.as_canonical_u32().encode(out);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        let value = reader.get()?;
        reader.canonical(value)
    }
}

struct_codec!(Range<u32> { start, end });
struct_codec!(Point { x, y });

impl Codec for Septic {
    fn encode(&self, out: &mut Vec<u8>) {
        self.0.encode(out);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        reader.get().map(Self)
    }
}

/// As a list of at most one item.
impl<T: Codec> Codec for Option<T> {
    fn encode(&self, out: &mut Vec<u8>) {
        out.push(self.is_some().into());
        self.iter().for_each(|item| item.encode(out));
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        reader.list(1).map(|mut items| items.pop())
    }
}

impl<A: Codec, B: Codec> Codec for (A, B) {
    fn encode(&self, out: &mut Vec<u8>) {
        self.0.encode(out);
        self.1.encode(out);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        Ok((reader.get()?, reader.get()?))
    }
}

impl<T: Codec + Copy + Default, const N: usize> Codec for [T; N] {
    fn encode(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|item| item.encode(out));
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        let mut items = [T::default(); N];
        for item in &mut items {
            *item = reader.get()?;
        }
        Ok(items)
    }
}

/// The count, then the items.
impl<T: Codec> Codec for Vec<T> {
    fn encode(&self, out: &mut Vec<u8>) {
        self.len().encode(out);
        self.iter().for_each(|item| item.encode(out));
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        reader.list(usize::MAX)
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    fn decode<T: Codec>(bytes: &[u8]) -> Result<T, Error> {
        let mut reader = Reader::new(FileKind::Proof, bytes);
        let value = reader.get()?;
        reader.finish().map(|()| value)
    }

    fn encode(value: &impl Codec) -> Vec<u8> {
        let mut out = Vec::new();
        value.encode(&mut out);
        out
    }

    #[test]
    fn numbers_are_leb128() {
        // The examples of the DWARF standard.
        for (value, bytes) in [(2u64, &[2u8][..]), (128, &[0x80, 1]), (12857, &[0xb9, 100])] {
            assert_eq!(encode(&value), bytes);
        }
        let mut rng = fastrand::Rng::with_seed(1);
        for value in (0..2000).map(|_| rng.u64(..) >> rng.u32(..64)).chain([0, u64::MAX]) {
            assert_eq!(decode(&encode(&value)), Ok(value));
        }
    }

    #[test]
    fn whatever_decodes_has_that_one_encoding() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut accepted = 0;
        for _ in 0..50_000 {
            let pool = [0, 1, 2, 0x7f, 0x80, 0x81, 0xff, 0xff];
            let bytes: Vec<u8> = (0..rng.usize(1..13)).map(|_| pool[rng.usize(..8)]).collect();
            if let Ok(value) = decode::<Vec<(u64, F)>>(&bytes) {
                assert_eq!(encode(&value), bytes);
                accepted += 1;
            }
        }
        assert!(accepted > 100);
    }

    #[test]
    fn out_of_range_values_and_huge_counts_are_refused() {
        assert!(decode::<F>(&encode(&F::ORDER_U32)).is_err());
        assert!(decode::<u32>(&encode(&(1u64 << 32))).is_err());
        assert!(decode::<u64>(&[vec![0xff; 9], vec![2]].concat()).is_err());
        assert_eq!(decode::<Vec<u8>>(&encode(&u32::MAX)), Err(Error::Truncated(FileKind::Proof)));
    }
}
