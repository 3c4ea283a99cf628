//! `cargo zk info`.

mod elf;

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};
use zk_verifier::{FORMAT_VERSION, FileKind, Key};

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
struct Description<T> {
    kind: &'static str,
    bytes: usize,
    sha256: String,
    program_id: String,
    #[serde(flatten)]
    details: T,
}

#[derive(Serialize)]
struct ProofDetails {
    format_version: u64,
    proof_bytes: usize,
    verified: bool,
    #[serde(flatten)]
    claimed: Outcome,
}

impl Info {
    pub fn run(self, shell: &Shell) -> Result {
        let path = self.file.map_or_else(|| self.cargo.build_one(shell), Ok)?;
        let file = File { path: &path, bytes: &files::read_artifact(&path)? };
        match FileKind::of(file.bytes) {
            Some(FileKind::Key) => describe_key(&file, shell),
            Some(FileKind::Proof) => describe_proof(&file, shell),
            None => elf::describe(&file, shell),
        }
    }
}

struct File<'a> {
    path: &'a Path,
    bytes: &'a [u8],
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
        let sha256 = hex::encode(Sha256::digest(self.bytes));
        let description =
            Description { kind, bytes: self.bytes.len(), sha256, program_id, details };
        shell.report(&description, || {
            field("file", self.path.display())
                + &field("kind", kind)
                + &field("size", format!("{} bytes", description.bytes))
                + &field("SHA-256", &description.sha256)
                + &field("program id", &description.program_id)
                + &text
        })
    }
}

fn describe_key(file: &File, shell: &Shell) -> Result {
    let key = Key::from_bytes(file.bytes).map_err(Error::on_file("use the key", file.path))?;
    let details = json!({
        "format_version": FORMAT_VERSION,
        "entry": key.entry(),
        "security_bits": key.security_bits(),
    });
    let text = field("format", FORMAT_VERSION)
        + &field("entry", format!("{:#010x}", key.entry()))
        + &field("security", format!("{} bits", key.security_bits()));
    file.print("key", key.program_id().to_string(), details, text, shell)
}

fn describe_proof(file: &File, shell: &Shell) -> Result {
    let statement = zk_verifier::claimed_statement(file.bytes)
        .map_err(Error::on_file("read the proof", file.path))?;
    let program_id = statement.program_id.to_string();
    let details = ProofDetails {
        format_version: FORMAT_VERSION.into(),
        proof_bytes: file.bytes.len(),
        verified: false,
        claimed: statement.into(),
    };
    let text = field("format", FORMAT_VERSION)
        + &details.claimed.text()
        + &field("verified", "no, these are its claims; `cargo zk verify` checks them");
    file.print("proof", program_id, details, text, shell)
}
