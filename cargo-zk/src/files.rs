//! Reads the files that a user names, never past a limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use zk_verifier::{FileKind, MAX_FRAME_BYTES, MAX_KEY_BYTES};

use crate::error::{Error, Result};

/// Far above the largest program with its debug information.
const MAX_ELF_BYTES: usize = 1 << 30;
const ELF_MAGIC: &[u8] = b"\x7fELF";
/// Enough of a file to tell its kind.
const HEAD_BYTES: u64 = 64;
/// Enough of a proof to hold its preamble and the frame of its statement.
const PROOF_START_BYTES: u64 = MAX_FRAME_BYTES as u64 + 16;

/// Reads the `what` at `path`, refusing more than `limit` bytes.
pub fn read(path: &Path, what: &str, limit: usize) -> Result<Vec<u8>> {
    let action = format!("read the {what}");
    let contents = File::open(path).and_then(|file| read_rest(&file, Vec::new(), limit));
    contents.map_err(Error::on_file(&action, path))
}

/// Reads the `what` from standard input, refusing more than `limit` bytes.
pub fn read_stdin(what: &str, limit: usize) -> Result<Vec<u8>> {
    read_stream(io::stdin(), Vec::new(), limit).map_err(|cause| {
        Error::new(format!("could not read the {what} from standard input: {cause}"))
    })
}

/// Reads an ELF or a key. Of any other file, reads only enough to describe or refuse it.
pub fn read_artifact(path: &Path) -> Result<Vec<u8>> {
    open_artifact(path).map(|(bytes, _)| bytes)
}

/// Like [`read_artifact`], and also returns the file, for what is left unread.
pub fn open_artifact(path: &Path) -> Result<(Vec<u8>, File)> {
    let opened = File::open(path).and_then(|file| {
        let mut head = Vec::new();
        (&file).take(HEAD_BYTES).read_to_end(&mut head)?;
        let bytes = match FileKind::of(&head) {
            Some(FileKind::Key) => read_rest(&file, head, MAX_KEY_BYTES)?,
            Some(FileKind::Proof) => {
                (&file).take(PROOF_START_BYTES - HEAD_BYTES).read_to_end(&mut head)?;
                head
            }
            None if head.starts_with(ELF_MAGIC) => read_rest(&file, head, MAX_ELF_BYTES)?,
            _ => head,
        };
        Ok((bytes, file))
    });
    opened.map_err(Error::on_file("read", path))
}

fn read_rest(file: &File, head: Vec<u8>, limit: usize) -> io::Result<Vec<u8>> {
    let metadata = file.metadata()?;
    if metadata.is_file() && metadata.len() > limit as u64 {
        return Err(too_large(limit));
    }
    read_stream(file, head, limit)
}

fn read_stream(stream: impl Read, mut bytes: Vec<u8>, limit: usize) -> io::Result<Vec<u8>> {
    stream.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_large(limit)) } else { Ok(bytes) }
}

fn too_large(limit: usize) -> io::Error {
    io::Error::other(format!("it is larger than the limit of {limit} bytes"))
}
