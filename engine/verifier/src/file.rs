//! What keys and proofs start with.

use alloc::vec::Vec;
use core::fmt;

use crate::codec::Reader;
use crate::{Error, Statement};

/// The version of the formats of keys and proofs that this release writes.
pub const FORMAT_VERSION: u32 = 1;
/// No larger key is accepted.
pub const MAX_KEY_BYTES: usize = 256 << 20;

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// A verifying key.
    Key,
    /// A proof.
    Proof,
}

impl FileKind {
    /// The kind that `bytes` claim to be, by their magic number.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        [Self::Key, Self::Proof].into_iter().find(|kind| bytes.starts_with(kind.magic()))
    }

    const fn magic(self) -> &'static [u8; 8] {
        match self {
            Self::Key => b"\x89zk-vkey",
            Self::Proof => b"\x89zkproof",
        }
    }

    /// The size of the preamble.
    pub(crate) const PREAMBLE_BYTES: usize = 12;

    /// The magic number and the version.
    pub(crate) fn preamble(self) -> Vec<u8> {
        [self.magic().as_slice(), &FORMAT_VERSION.to_le_bytes()].concat()
    }

    /// A reader of what follows the preamble.
    pub(crate) fn open(self, bytes: &[u8]) -> Result<Reader<'_>, Error> {
        match Self::of(bytes) {
            Some(found) if found != self => return Err(Error::WrongKind { expected: self, found }),
            None if bytes.starts_with(Statement::MOCK_MAGIC) => return Err(Error::Mock),
            None if !self.magic().starts_with(bytes) => return Err(Error::Unrecognised(self)),
            _ => {}
        }
        let mut reader = Reader::new(self, bytes);
        reader.bytes(self.magic().len())?;
        let version = u32::from_le_bytes(reader.array()?);
        if version != FORMAT_VERSION {
            return Err(Error::UnknownFormat(self, version));
        }
        Ok(reader)
    }
}

impl fmt::Display for FileKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Key { "key" } else { "proof" })
    }
}
