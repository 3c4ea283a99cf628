//! `cargo zk info`.

mod elf;
mod key;

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use sha2::{Digest, Sha256};
use zk_verifier::{FORMAT_VERSION, FileKind, Statement};

use crate::error::{Error, Result};
use crate::files;
use crate::options::CargoOptions;
use crate::report::{Outcome, field};
use crate::shell::Shell;

#[derive(Args)]
pub struct Info {
    /// An ELF, a proof or a key; without one, the project's guest is built
    #[arg(conflicts_with = CargoOptions::GROUP)]
    file: Option<PathBuf>,
    #[command(flatten)]
    cargo: CargoOptions,
}

/// What is said of every kind of file, followed by `details`.
#[derive(Serialize)]
struct Description<'a, T> {
    kind: &'static str,
    bytes: u64,
    sha256: &'a str,
    program_id: String,
    #[serde(flatten)]
    details: T,
}

#[derive(Serialize)]
struct ProofDetails {
    format_version: u64,
    proof_bytes: u64,
    shards: u32,
    verified: bool,
    #[serde(flatten)]
    claimed: Outcome,
}

impl Info {
    pub fn run(self, shell: &Shell) -> Result {
        let path = self.file.map_or_else(|| self.cargo.build_one(shell), Ok)?;
        let (bytes, rest) = files::open_artifact(&path)?;
        // Any other file was read whole, or is about to be refused.
        let unread = if FileKind::of(&bytes) == Some(FileKind::Proof) { u64::MAX } else { 0 };
        let (size, sha256) = measure(bytes.as_slice().chain(rest.take(unread)))
            .map_err(Error::on_file("read", &path))?;
        let file = File { path: &path, bytes: &bytes, size, sha256 };
        match FileKind::of(file.bytes) {
            Some(FileKind::Key) => key::describe(&file, shell),
            Some(FileKind::Proof) => describe_proof(&file, shell),
            // This refuses it, and says what it is.
            None if file.bytes.starts_with(Statement::MOCK_MAGIC) => describe_proof(&file, shell),
            _ => elf::describe(&file, shell),
        }
    }
}

/// The size and the SHA-256 of `contents`.
fn measure(contents: impl Read) -> io::Result<(u64, String)> {
    let (mut contents, mut size, mut hash) = (BufReader::new(contents), 0, Sha256::new());
    while let piece @ [_, ..] = contents.fill_buf()? {
        let length = piece.len();
        hash.update(piece);
        size += length as u64;
        contents.consume(length);
    }
    Ok((size, hex::encode(hash.finalize())))
}

struct File<'a> {
    path: &'a Path,
    /// All of an ELF or a key, or the start of a proof.
    bytes: &'a [u8],
    size: u64,
    sha256: String,
}

impl File<'_> {
    /// Prints the common facts, and then `details` or `text`.
    fn print(
        &self,
        kind: &'static str,
        program_id: String,
        details: impl Serialize,
        text: String,
        shell: &Shell,
    ) -> Result {
        let description =
            Description { kind, bytes: self.size, sha256: &self.sha256, program_id, details };
        shell.report(&description, || {
            field("file", self.path.display())
                + &field("kind", kind)
                + &field("size", format!("{} bytes", description.bytes))
                + &field("SHA-256", description.sha256)
                + &field("program id", &description.program_id)
                + &text
        })
    }
}

fn describe_proof(file: &File, shell: &Shell) -> Result {
    let statement = zk_verifier::claimed_statement(file.bytes)
        .map_err(Error::on_file("read the proof", file.path))?;
    let program_id = statement.program_id.to_string();
    let details = ProofDetails {
        format_version: FORMAT_VERSION.into(),
        proof_bytes: file.size,
        shards: statement.shards,
        verified: false,
        claimed: statement.into(),
    };
    let text = field("format", FORMAT_VERSION)
        + &details.claimed.text()
        + &field("shards", details.shards)
        + &field("verified", "no, these are its claims; `cargo zk verify` checks them");
    file.print("proof", program_id, details, text, shell)
}
