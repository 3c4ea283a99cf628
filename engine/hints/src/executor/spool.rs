//! Results that wait in a temporary file, which has no name.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use crate::error::HintId;
use crate::sink::HintResult;
use crate::wire::{to_bytes, to_words};

const BUFFER_BYTES: usize = 1 << 16;
/// The most that a spool takes of the disk.
const MAX_BYTES: u64 = 16 << 30;

pub(super) struct Spool {
    file: Arc<File>,
    out: BufWriter<Arc<File>>,
    pub bytes: u64,
}

impl Spool {
    pub fn new() -> io::Result<Self> {
        let file = Arc::new(tempfile::tempfile()?);
        Ok(Self { out: BufWriter::with_capacity(BUFFER_BYTES, file.clone()), file, bytes: 0 })
    }

    pub fn write(&mut self, id: HintId, request: &[u8], words: &[u64]) -> io::Result<()> {
        let header = [id.number, id.code.into(), request.len() as u64, 8 * words.len() as u64];
        self.bytes += size_of_val(&header) as u64 + header[2] + header[3];
        if self.bytes > MAX_BYTES {
            return Err(io::Error::other(format!("the limit is {} GiB", MAX_BYTES >> 30)));
        }
        [&to_bytes(&header), request, &to_bytes(words)]
            .iter()
            .try_for_each(|it| self.out.write_all(it))
    }

    /// Lets readers see all that was written.
    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// A reader from the first result.
    pub fn reader(&self) -> SpoolReader {
        let cursor = Cursor { file: self.file.clone(), offset: 0 };
        SpoolReader(BufReader::with_capacity(BUFFER_BYTES, cursor))
    }
}

/// A place in a file that others read and write too.
struct Cursor {
    file: Arc<File>,
    offset: u64,
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read_at(buffer, self.offset).inspect(|&count| self.offset += count as u64)
    }
}

pub(super) struct SpoolReader(BufReader<Cursor>);

impl SpoolReader {
    pub fn read(&mut self) -> io::Result<HintResult> {
        let mut bytes = |length: u64| {
            let mut bytes = vec![0; length as usize];
            self.0.read_exact(&mut bytes).map(|()| bytes)
        };
        let header = to_words(&bytes(32)?);
        let id = HintId { number: header[0], code: header[1] as u32 };
        Ok(HintResult { id, request: bytes(header[2])?, words: to_words(&bytes(header[3])?) })
    }
}
