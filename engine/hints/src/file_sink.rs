//! The sink that writes results to a file.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{self, Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};
use zk_syscalls::hint::{END, PASS_THROUGH, START};

use crate::sink::{HintResult, Sink};
use crate::wire::{to_bytes, write_input, write_record};

/// Writes each stream again, with every result as a pass-through hint, so that the file needs no
/// handlers. It holds the private input, so only its owner may read it.
///
/// The file appears when the first stream ends, and keeps only whole streams.
#[derive(Debug)]
pub struct FileSink {
    out: BufWriter<File>,
    /// The file's name until the first stream ends, and then its next one.
    names: Option<(TempPath, PathBuf)>,
    /// The length of the whole streams.
    whole: u64,
}

impl FileSink {
    /// A sink that will replace the file at `path`.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path::absolute(path)?;
        let (file, temporary) = NamedTempFile::new_in(path.parent().unwrap_or(&path))?.into_parts();
        Ok(Self { out: BufWriter::new(file), names: Some((temporary, path)), whole: 0 })
    }

    fn drop_unfinished(&mut self) -> io::Result<()> {
        self.out.seek(SeekFrom::Start(self.whole))?;
        self.out.get_ref().set_len(self.whole)
    }
}

impl Sink for FileSink {
    fn start(&mut self) -> io::Result<()> {
        self.drop_unfinished()?;
        write_record(&mut self.out, START, &[])
    }

    fn input(&mut self, bytes: Vec<u8>) -> io::Result<()> {
        write_input(&mut self.out, &bytes)
    }

    fn result(&mut self, result: HintResult) -> io::Result<()> {
        write_record(&mut self.out, result.code() | PASS_THROUGH, &to_bytes(result.words()))
    }

    fn end(&mut self) -> io::Result<()> {
        write_record(&mut self.out, END, &[])?;
        self.out.flush()?;
        self.out.get_ref().sync_all()?;
        if let Some((temporary, path)) = self.names.take() {
            temporary.persist(path)?;
        }
        self.whole = self.out.stream_position()?;
        Ok(())
    }
}

impl Drop for FileSink {
    fn drop(&mut self) {
        // If this fails, what is left has no END, and is refused when it is read.
        let _ = self.drop_unfinished();
    }
}
