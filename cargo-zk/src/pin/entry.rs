//! The pin of one guest, and how a build may differ from it.

use std::{fmt, fs};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use zk_build::Origin;

use crate::error::{Error, Result};
use crate::files;
use crate::guest::Guest;

/// One build of one guest.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Pin {
    package: String,
    kind: String,
    name: String,
    pub program_id: String,
    pub elf_sha256: String,
    compiler: String,
    // The rest only explain why one of the three above has changed.
    linker: String,
    options: String,
    lock_file_sha256: String,
    cargo_zk: String,
}

impl Pin {
    pub fn of(guest: &zk_build::Guest, origin: &Origin) -> Result<Self> {
        let elf = files::read_artifact(&guest.elf)?;
        let lock_file = origin.workspace_root.join("Cargo.lock");
        let locked = fs::read(&lock_file).map_err(Error::on_file("read", &lock_file))?;
        Ok(Self {
            package: origin.package.clone(),
            kind: origin.kind.to_owned(),
            name: guest.name.clone(),
            program_id: Guest::from_bytes(&guest.elf, &elf)?.program.id().to_string(),
            elf_sha256: hex::encode(Sha256::digest(&elf)),
            compiler: origin.compiler.clone(),
            linker: origin.linker_version().unwrap_or_else(|| "unknown".to_owned()),
            options: origin.options.clone(),
            lock_file_sha256: hex::encode(Sha256::digest(locked)),
            cargo_zk: env!("CARGO_PKG_VERSION").to_owned(),
        })
    }

    /// What tells its guest from the others of a workspace.
    pub fn guest(&self) -> [&str; 3] {
        [&self.package, &self.kind, &self.name]
    }

    /// Lines that name each difference, if the program id, the ELF or the compiler is one.
    pub fn drift_from(&self, pinned: &Self) -> Option<String> {
        let differences = |facts: &[(&str, &str)], pinned: &[(&str, &str)]| -> String {
            let changed = facts.iter().zip(pinned).filter(|(now, then)| now != then);
            let lines = |((what, now), (_, then)): (&(&str, &str), &(&str, &str))| {
                format!("  {what}\n    pinned: {then}\n     built: {now}\n")
            };
            changed.map(lines).collect()
        };
        let drift = differences(&self.promises(), &pinned.promises());
        if drift.is_empty() {
            return None;
        }
        let causes = differences(&self.circumstances(), &pinned.circumstances());
        let verdict = if self.program_id == pinned.program_id {
            "  the program id is the same, so keys and proofs still hold\n"
        } else if causes.is_empty() && self.compiler == pinned.compiler {
            "  the recorded tools, options and Cargo.lock are the same: look at the sources\n"
        } else {
            ""
        };
        Some(drift + &causes + verdict)
    }

    fn promises(&self) -> [(&str, &str); 3] {
        [
            ("program id", &self.program_id),
            ("SHA-256 of the ELF", &self.elf_sha256),
            ("compiler", &self.compiler),
        ]
    }

    fn circumstances(&self) -> [(&str, &str); 4] {
        [
            ("linker", &self.linker),
            ("options", &self.options),
            ("SHA-256 of Cargo.lock", &self.lock_file_sha256),
            ("cargo-zk", &self.cargo_zk),
        ]
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} `{}`", self.kind, self.name)?;
        if self.package == self.name { Ok(()) } else { write!(f, " of `{}`", self.package) }
    }
}
