//! A proof in memory, and its file.

use std::io::{self, Write};
use std::path::Path;
use std::{fmt, fs};

use crate::Error;

/// The bytes of a proof file, which say nothing until they are [verified](crate::verify).
#[derive(Clone, PartialEq, Eq)]
pub struct Proof(Vec<u8>);

impl Proof {
    /// The bytes, as `proof.bin` holds them.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Reads a whole file. [`Verifier::verify_reader`](crate::Verifier::verify_reader) holds only
    /// a shard at a time, and suits a long proof or a stranger's file better.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        fs::read(&path).map(Self).map_err(Error::on_file(path.as_ref()))
    }

    /// Writes the file whole or not at all. Only its owner may read it, as it can reveal the input.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let write = || -> io::Result<()> {
            let path = std::path::absolute(path)?;
            let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
            file.write_all(&self.0)?;
            file.as_file().sync_all()?;
            file.persist(&path).map(drop).map_err(|failure| failure.error)
        };
        write().map_err(Error::on_file(path))
    }
}

impl From<Vec<u8>> for Proof {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

impl From<Proof> for Vec<u8> {
    fn from(proof: Proof) -> Self {
        proof.0
    }
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Proof({} bytes)", self.0.len())
    }
}
