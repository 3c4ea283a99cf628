//! Values to bytes.

use std::marker::PhantomData;

use serde::ser::{self, Error as _, Serialize};

use super::Error;
use super::width::is_pointer_sized;

type Done = Result<(), Error>;

/// Where bytes go.
pub trait Sink {
    /// Appends the four bytes of `word`, least significant first.
    fn put_word(&mut self, word: u32);
    fn put(&mut self, bytes: &[u8]);
    /// How many bytes it has taken.
    fn length(&self) -> usize;
}

/// Writes `value` and its padding to `sink`, which is empty.
#[inline]
pub fn encode<S: Sink, T: Serialize + ?Sized>(sink: &mut S, value: &T) -> Done {
    part(sink, value)?;
    for _ in 0..sink.length().wrapping_neg() % 4 {
        sink.put(&[0]);
    }
    Ok(())
}

#[inline(always)]
fn part<S: Sink, T: Serialize + ?Sized>(sink: &mut S, value: &T) -> Done {
    value.serialize(Encoder::<S, T> { sink, of: PhantomData })
}

/// Encodes one `T`.
struct Encoder<'a, S, T: ?Sized> {
    sink: &'a mut S,
    of: PhantomData<T>,
}

/// Encodes the parts of a compound value.
struct Parts<'a, S>(&'a mut S);

impl<'a, S: Sink, T: ?Sized> Encoder<'a, S, T> {
    #[inline(always)]
    fn bytes(self, bytes: &[u8]) -> Done {
        self.sink.put(bytes);
        Ok(())
    }

    #[inline(always)]
    fn words<const COUNT: usize>(self, value: u128) -> Done {
        (0..COUNT).for_each(|index| self.sink.put_word((value >> (32 * index)) as u32));
        Ok(())
    }

    /// Starts a value whose parts follow `word`.
    #[inline(always)]
    fn after(self, word: u32) -> Result<Parts<'a, S>, Error> {
        self.sink.put_word(word);
        Ok(Parts(self.sink))
    }

    #[inline(always)]
    fn counted(self, count: Option<usize>) -> Result<Parts<'a, S>, Error> {
        let count = count.ok_or(Error::Unsupported("sequences and maps of unknown length"))?;
        self.after(narrow(count)?)
    }
}

#[inline(always)]
fn narrow<Wide: Copy + std::fmt::Display, Narrow: TryFrom<Wide>>(
    wide: Wide,
) -> Result<Narrow, Error> {
    Narrow::try_from(wide).map_err(|_| Error::custom(format_args!("{wide} does not fit 32 bits")))
}

/// Defines methods that encode a primitive, each as one expression.
macro_rules! primitives {
    ($($method:ident($encoder:ident, $value:ident: $type:ty) => $body:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, $value: $type) -> Done {
            let $encoder = self;
            $body
        }
    )*};
}

impl<'a, S: Sink, T: ?Sized> ser::Serializer for Encoder<'a, S, T> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Parts<'a, S>;
    type SerializeTuple = Parts<'a, S>;
    type SerializeTupleStruct = Parts<'a, S>;
    type SerializeTupleVariant = Parts<'a, S>;
    type SerializeMap = Parts<'a, S>;
    type SerializeStruct = Parts<'a, S>;
    type SerializeStructVariant = Parts<'a, S>;

    primitives! {
        serialize_bool(to, value: bool) => to.bytes(&[value.into()]);
        serialize_u8(to, value: u8) => to.bytes(&[value]);
        serialize_i8(to, value: i8) => to.bytes(&value.to_le_bytes());
        serialize_u16(to, value: u16) => to.bytes(&value.to_le_bytes());
        serialize_i16(to, value: i16) => to.bytes(&value.to_le_bytes());
        serialize_u32(to, value: u32) => to.words::<1>(value.into());
        serialize_i32(to, value: i32) => to.words::<1>(value as u128);
        serialize_u128(to, value: u128) => to.words::<4>(value);
        serialize_i128(to, value: i128) => to.words::<4>(value as u128);
        serialize_f32(to, value: f32) => to.words::<1>(value.to_bits().into());
        serialize_f64(to, value: f64) => to.words::<2>(value.to_bits().into());
        serialize_char(to, value: char) => to.words::<1>(value.into());
        serialize_str(to, value: &str) => to.serialize_bytes(value.as_bytes());
        serialize_unit_struct(to, _name: &'static str) => to.serialize_unit();
    }

    #[inline(always)]
    fn serialize_u64(self, value: u64) -> Done {
        if is_pointer_sized::<T>() {
            return self.serialize_u32(narrow(value)?);
        }
        self.words::<2>(value.into())
    }

    #[inline(always)]
    fn serialize_i64(self, value: i64) -> Done {
        if is_pointer_sized::<T>() {
            return self.serialize_i32(narrow(value)?);
        }
        self.words::<2>(value as u128)
    }

    #[inline]
    fn serialize_bytes(self, bytes: &[u8]) -> Done {
        self.counted(Some(bytes.len())).map(|parts| parts.0.put(bytes))
    }

    #[inline]
    fn serialize_none(self) -> Done {
        self.bytes(&[0])
    }

    #[inline]
    fn serialize_some<U: Serialize + ?Sized>(self, value: &U) -> Done {
        self.sink.put(&[1]);
        // Still as a `T`, which is all that the decoder knows here.
        value.serialize(self)
    }

    #[inline]
    fn serialize_unit(self) -> Done {
        Ok(())
    }

    #[inline]
    fn serialize_unit_variant(self, _: &str, index: u32, _: &str) -> Done {
        self.serialize_u32(index)
    }

    #[inline]
    fn serialize_newtype_struct<U: Serialize + ?Sized>(self, _: &str, value: &U) -> Done {
        part(self.sink, value)
    }

    #[inline]
    fn serialize_newtype_variant<U>(self, _: &str, index: u32, _: &str, value: &U) -> Done
    where
        U: Serialize + ?Sized,
    {
        part(self.after(index)?.0, value)
    }

    #[inline]
    fn serialize_seq(self, count: Option<usize>) -> Result<Parts<'a, S>, Error> {
        self.counted(count)
    }

    #[inline]
    fn serialize_map(self, count: Option<usize>) -> Result<Parts<'a, S>, Error> {
        self.counted(count)
    }

    #[inline]
    fn serialize_tuple(self, _: usize) -> Result<Parts<'a, S>, Error> {
        Ok(Parts(self.sink))
    }

    #[inline]
    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Parts<'a, S>, Error> {
        Ok(Parts(self.sink))
    }

    #[inline]
    fn serialize_struct(self, _: &str, _: usize) -> Result<Parts<'a, S>, Error> {
        Ok(Parts(self.sink))
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        _: &str,
        index: u32,
        _: &str,
        _: usize,
    ) -> Result<Parts<'a, S>, Error> {
        self.after(index)
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        _: &str,
        index: u32,
        _: &str,
        _: usize,
    ) -> Result<Parts<'a, S>, Error> {
        self.after(index)
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

/// Implements serde's traits for compound values, whose parts simply follow one another.
macro_rules! compounds {
    ($($trait:ident { $($method:ident($($name:ty)?)),+ $(; $skip:ident)? })*) => {$(
        impl<S: Sink> ser::$trait for Parts<'_, S> {
            type Ok = ();
            type Error = Error;

            $(
                #[inline(always)]
                fn $method<T: Serialize + ?Sized>(&mut self, $(_: $name,)? value: &T) -> Done {
                    part(self.0, value)
                }
            )+

            $(
                fn $skip(&mut self, _: &'static str) -> Done {
                    Err(Error::Unsupported("fields that are skipped only sometimes"))
                }
            )?

            #[inline(always)]
            fn end(self) -> Done {
                Ok(())
            }
        }
    )*};
}

compounds! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key(), serialize_value() }
    SerializeStruct { serialize_field(&'static str); skip_field }
    SerializeStructVariant { serialize_field(&'static str); skip_field }
}
