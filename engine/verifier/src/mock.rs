//! Mock proofs, for tests: a magic number of their own, and then the start of a proof.
//!
//! Nothing here is reached from [`verify`](crate::verify), which only names a mock to refuse it.

use alloc::vec::Vec;

use crate::frames::Frames;
use crate::{Error, FileKind, Key, Statement};

#[doc(hidden)]
impl Statement {
    /// What a mock proof starts with.
    pub const MOCK_MAGIC: &[u8; 8] = b"\x89zk-mock";

    /// The mock proof that claims this.
    pub fn mock_proof(&self) -> Vec<u8> {
        [Self::MOCK_MAGIC.as_slice(), &self.file_start()].concat()
    }

    /// What a mock proof claims of the program of `key`. **Anyone can claim anything.**
    pub fn from_mock_proof(
        key: &Key,
        read: &mut dyn FnMut(&mut [u8]) -> usize,
    ) -> Result<Self, Error> {
        let mut frames = Frames::new(read);
        if frames.up_to(Self::MOCK_MAGIC.len()).rest() != Self::MOCK_MAGIC {
            return Err(Error::Unrecognised(FileKind::Proof));
        }
        let statement = Self::read_for(key, &mut frames)?;
        frames.finish().map(|()| statement)
    }
}
