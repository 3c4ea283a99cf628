//! Bytes to values. The bytes are untrusted.

use std::marker::PhantomData;

use serde::de::{
    self, Deserialize, DeserializeSeed, Error as _, IntoDeserializer, Unexpected, Visitor,
};

use super::width::is_pointer_sized;
use super::{Error, load_word};

/// The most elements that a collection is told to reserve room for, whatever count it claims.
const MAX_RESERVED: usize = 1 << 16;

/// Where bytes come from.
pub trait Source<'de> {
    /// Consumes exactly `length` bytes, if there are so many.
    fn take(&mut self, length: usize) -> Option<&'de [u8]>;
    /// The offset of the next byte.
    fn offset(&self) -> usize;
    /// Runs `decode` on a part of a value, one level deeper. In a guest the stack's guard is limit
    /// enough, and costs no cycles.
    #[inline(always)]
    fn nested<T>(
        &mut self,
        decode: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        decode(self)
    }
}

/// Reads a value and its padding from `source`, whose offset is a multiple of four.
#[inline]
pub fn decode<'de, S: Source<'de>, T: Deserialize<'de>>(source: &mut S) -> Result<T, Error> {
    let value = part(source, PhantomData::<T>)?;
    // The last value may lack its padding.
    for _ in 0..source.offset().wrapping_neg() % 4 {
        if let Some([1..=u8::MAX]) = source.take(1) {
            return Err(Error::Padding);
        }
    }
    Ok(value)
}

#[inline(always)]
fn part<'de, S: Source<'de>, T: DeserializeSeed<'de>>(
    source: &mut S,
    seed: T,
) -> Result<T::Value, Error> {
    source.nested(
        #[inline(always)]
        |source| seed.deserialize(Decoder::<S, T::Value>::new(source)),
    )
}

/// Decodes one `T`.
struct Decoder<'a, S, T> {
    source: &'a mut S,
    of: PhantomData<T>,
}

/// Decodes the parts of a compound value.
struct Parts<'a, S> {
    source: &'a mut S,
    remaining: usize,
}

impl<'a, 'de, S: Source<'de>, T> Decoder<'a, S, T> {
    #[inline(always)]
    fn new(source: &'a mut S) -> Self {
        Self { source, of: PhantomData }
    }

    #[inline(always)]
    fn bytes(&mut self, needed: usize) -> Result<&'de [u8], Error> {
        let offset = self.source.offset();
        self.source.take(needed).ok_or(Error::TooShort { offset, needed })
    }

    #[inline(always)]
    fn array<const LENGTH: usize>(&mut self) -> Result<[u8; LENGTH], Error> {
        let bytes = self.bytes(LENGTH)?;
        Ok(std::array::from_fn(|index| bytes[index]))
    }

    #[inline(always)]
    fn words<const COUNT: usize>(&mut self) -> Result<u128, Error> {
        let words = self.bytes(4 * COUNT)?.as_chunks().0.iter();
        Ok(words.rfold(0, |high, word| high << 32 | u128::from(load_word(word))))
    }

    #[inline(always)]
    fn word(&mut self) -> Result<u32, Error> {
        Ok(self.words::<1>()? as u32)
    }

    #[inline(always)]
    fn flag(&mut self) -> Result<bool, Error> {
        match self.array()? {
            [0] => Ok(false),
            [1] => Ok(true),
            [other] => Err(Error::invalid_value(Unexpected::Unsigned(other.into()), &"0 or 1")),
        }
    }

    #[inline]
    fn character(&mut self) -> Result<char, Error> {
        let code = self.word()?;
        char::from_u32(code)
            .ok_or_else(|| Error::invalid_value(Unexpected::Unsigned(code.into()), &"a character"))
    }

    #[inline(always)]
    fn counted_bytes(&mut self) -> Result<&'de [u8], Error> {
        let count = self.word()?;
        self.bytes(count as usize)
    }

    #[inline]
    fn text(&mut self) -> Result<&'de str, Error> {
        str::from_utf8(self.counted_bytes()?).map_err(Error::custom)
    }

    #[inline(always)]
    fn parts(self, count: usize) -> Parts<'a, S> {
        Parts { source: self.source, remaining: count }
    }

    #[inline(always)]
    fn counted_parts(mut self) -> Result<Parts<'a, S>, Error> {
        let count = self.word()?;
        Ok(self.parts(count as usize))
    }
}

/// Defines methods that drive a visitor, each as one expression.
macro_rules! visits {
    ($decoder:ident, $visitor:ident: $($method:ident($($name:tt: $type:ty),*) => $body:expr;)*) => {$(
        #[inline(always)]
        #[allow(unused_mut, unused_variables, reason = "not every body needs both")]
        fn $method<V: Visitor<'de>>(self, $($name: $type,)* $visitor: V) -> Result<V::Value, Error> {
            let mut $decoder = self;
            $body
        }
    )*};
}

const UNTYPED: Error = Error::Unsupported("values of unknown type, as untagged enums have");

impl<'de, S: Source<'de>, T> de::Deserializer<'de> for Decoder<'_, S, T> {
    type Error = Error;

    visits! { from, to:
        deserialize_bool() => to.visit_bool(from.flag()?);
        deserialize_u8() => to.visit_u8(u8::from_le_bytes(from.array()?));
        deserialize_i8() => to.visit_i8(i8::from_le_bytes(from.array()?));
        deserialize_u16() => to.visit_u16(u16::from_le_bytes(from.array()?));
        deserialize_i16() => to.visit_i16(i16::from_le_bytes(from.array()?));
        deserialize_u32() => to.visit_u32(from.word()?);
        deserialize_i32() => to.visit_i32(from.word()?.cast_signed());
        deserialize_u64() => to.visit_u64(match is_pointer_sized::<T>() {
            true => from.word()?.into(),
            false => from.words::<2>()? as u64,
        });
        deserialize_i64() => to.visit_i64(match is_pointer_sized::<T>() {
            true => from.word()?.cast_signed().into(),
            false => from.words::<2>()? as i64,
        });
        deserialize_u128() => to.visit_u128(from.words::<4>()?);
        deserialize_i128() => to.visit_i128(from.words::<4>()?.cast_signed());
        deserialize_f32() => to.visit_f32(f32::from_bits(from.word()?));
        deserialize_f64() => to.visit_f64(f64::from_bits(from.words::<2>()? as u64));
        deserialize_char() => to.visit_char(from.character()?);
        deserialize_str() => to.visit_borrowed_str(from.text()?);
        deserialize_string() => from.deserialize_str(to);
        deserialize_bytes() => to.visit_borrowed_bytes(from.counted_bytes()?);
        deserialize_byte_buf() => from.deserialize_bytes(to);
        deserialize_option() => match from.flag()? {
            true => from.source.nested(|source| to.visit_some(Decoder::<S, T>::new(source))),
            false => to.visit_none(),
        };
        deserialize_unit() => to.visit_unit();
        deserialize_unit_struct(_: &str) => to.visit_unit();
        // Only as a sequence does the visitor reveal the type of its field.
        deserialize_newtype_struct(_: &str) => to.visit_seq(from.parts(1));
        deserialize_seq() => to.visit_seq(from.counted_parts()?);
        deserialize_map() => to.visit_map(from.counted_parts()?);
        deserialize_tuple(count: usize) => to.visit_seq(from.parts(count));
        deserialize_tuple_struct(_: &str, count: usize) => to.visit_seq(from.parts(count));
        deserialize_struct(_: &str, fields: &[&str]) => to.visit_seq(from.parts(fields.len()));
        deserialize_enum(_: &str, _: &[&str]) => to.visit_enum(from);
        deserialize_identifier() => from.deserialize_u32(to);
        deserialize_any() => Err(UNTYPED);
        deserialize_ignored_any() => Err(UNTYPED);
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

impl<'de, S: Source<'de>, T> de::EnumAccess<'de> for Decoder<'_, S, T> {
    type Error = Error;
    type Variant = Self;

    #[inline]
    fn variant_seed<V: DeserializeSeed<'de>>(mut self, seed: V) -> Result<(V::Value, Self), Error> {
        let variant =
            seed.deserialize(IntoDeserializer::<Error>::into_deserializer(self.word()?))?;
        Ok((variant, self))
    }
}

impl<'de, S: Source<'de>, T> de::VariantAccess<'de> for Decoder<'_, S, T> {
    type Error = Error;

    #[inline]
    fn unit_variant(self) -> Result<(), Error> {
        Ok(())
    }

    #[inline]
    fn newtype_variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<V::Value, Error> {
        part(self.source, seed)
    }

    visits! { from, to:
        tuple_variant(count: usize) => to.visit_seq(from.parts(count));
        struct_variant(fields: &[&str]) => to.visit_seq(from.parts(fields.len()));
    }
}

impl<'de, S: Source<'de>> de::SeqAccess<'de> for Parts<'_, S> {
    type Error = Error;

    #[inline(always)]
    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Error> {
        let Some(remaining) = self.remaining.checked_sub(1) else { return Ok(None) };
        self.remaining = remaining;
        part(self.source, seed).map(Some)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.remaining.min(MAX_RESERVED))
    }
}

impl<'de, S: Source<'de>> de::MapAccess<'de> for Parts<'_, S> {
    type Error = Error;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Error> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    #[inline]
    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        part(self.source, seed)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        de::SeqAccess::size_hint(self)
    }
}
