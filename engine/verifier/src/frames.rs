//! A proof file: the preamble, the statement in a frame, then each shard in a frame. A frame is its
//! length in four bytes and its content, so a reader need hold only one at a time.

use alloc::vec::Vec;

use crate::codec::Reader;
use crate::{Error, FileKind};

/// No shard's proof, and no statement, is larger. A proof is as long as its shards together.
pub const MAX_FRAME_BYTES: usize = 64 << 20;
/// Memory is taken in steps of this size, so that a false length costs none.
const STEP_BYTES: usize = 1 << 20;

/// `content` in a frame.
pub fn frame(content: &[u8]) -> Vec<u8> {
    [&(content.len() as u32).to_le_bytes(), content].concat()
}

/// Fills `buffer` from the front of `bytes`, as far as they reach.
pub fn read_slice(bytes: &mut &[u8], buffer: &mut [u8]) -> usize {
    let taken = bytes.split_off(..buffer.len().min(bytes.len())).unwrap_or_default();
    buffer.iter_mut().zip(taken).for_each(|(to, from)| *to = *from);
    taken.len()
}

/// Takes frames from a function that reads some bytes and returns how many, or zero at the end.
pub struct Frames<'a> {
    read: &'a mut dyn FnMut(&mut [u8]) -> usize,
    buffer: Vec<u8>,
}

impl<'a> Frames<'a> {
    pub fn new(read: &'a mut dyn FnMut(&mut [u8]) -> usize) -> Self {
        Self { read, buffer: Vec::new() }
    }

    /// Reads and checks the preamble.
    pub fn open(&mut self) -> Result<(), Error> {
        FileKind::Proof.open(self.up_to(FileKind::PREAMBLE_BYTES).rest()).map(drop)
    }

    /// A reader of the next frame.
    pub fn next(&mut self) -> Result<Reader<'_>, Error> {
        let mut reader = self.up_to(4);
        let length = u32::from_le_bytes(reader.array()?) as usize;
        reader.require(length <= MAX_FRAME_BYTES, "a part of it is larger than any valid one")?;
        self.up_to(length).bytes(length).map(|bytes| Reader::new(FileKind::Proof, bytes))
    }

    /// Requires the end of the file.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.up_to(1).finish()
    }

    /// A reader of the next `length` bytes, or of as many as there are.
    pub fn up_to(&mut self, length: usize) -> Reader<'_> {
        let mut filled = 0;
        while filled < length {
            let end = length.min(filled + STEP_BYTES);
            self.buffer.resize(end.max(self.buffer.len()), 0);
            match (self.read)(self.buffer.get_mut(filled..end).unwrap_or_default()) {
                0 => break,
                count => filled += count.min(end - filled),
            }
        }
        Reader::new(FileKind::Proof, self.buffer.get(..filled).unwrap_or_default())
    }
}
