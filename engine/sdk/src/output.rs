//! A guest's public output.

use std::any::type_name;

use serde::Deserialize;
use zk_rt::codec;

use crate::Error;

/// All that a guest committed, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output(pub(crate) Vec<u8>);

impl Output {
    /// The bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The one value that the guest committed. Output that is left over is an error.
    pub fn decode<'a, T: Deserialize<'a>>(&'a self) -> Result<T, Error> {
        let mut values = self.values();
        let value = values.read()?;
        if values.rest.is_empty() {
            return Ok(value);
        }
        let cause = codec::Error::Invalid(format!(
            "{} more bytes follow it; use `Output::values` to read several values",
            values.rest.len()
        ));
        Err(Error::Decode { type_name: type_name::<T>(), offset: 0, cause })
    }

    /// A reader of the values that the guest committed one after another.
    pub fn values(&self) -> Values<'_> {
        Values { rest: &self.0, offset: 0 }
    }
}

/// Reads an [`Output`] from its start, one call for each of the guest's commits.
#[derive(Clone, Debug)]
pub struct Values<'a> {
    rest: &'a [u8],
    offset: usize,
}

impl<'a> Values<'a> {
    /// The next value, which the guest gave to `commit`. After an error it is still the next.
    pub fn read<T: Deserialize<'a>>(&mut self) -> Result<T, Error> {
        let (offset, before) = (self.offset, self.rest.len());
        let value = codec::take(&mut self.rest).map_err(|cause| Error::Decode {
            type_name: type_name::<T>(),
            offset,
            cause,
        })?;
        self.offset += before - self.rest.len();
        Ok(value)
    }

    /// The next `length` bytes, which the guest gave to `commit_slice`.
    pub fn read_bytes(&mut self, length: usize) -> Result<&'a [u8], Error> {
        let offset = self.offset;
        let cause = codec::Error::TooShort { offset: 0, needed: length };
        let bytes = self.rest.split_off(..length);
        let bytes = bytes.ok_or(Error::Decode { type_name: "[u8]", offset, cause })?;
        self.offset += length;
        Ok(bytes)
    }

    /// What has not been read.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }
}
