//! The pin of one guest.

use std::fmt;

use serde::{Deserialize, Serialize};

/// One build of one guest.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Pin {
    /// The guest's package.
    pub package: String,
    /// `bin` or `example`.
    pub kind: String,
    /// The name of its binary or example.
    pub name: String,
    /// The hash of its key, in hex.
    pub program_id: String,
    /// The hash of its ELF, in hex.
    pub elf_sha256: String,
    /// What `rustc --version` printed.
    pub compiler: String,
    /// What the linker called itself.
    pub linker: String,
    /// The flags that chose the profile and features.
    pub options: String,
    /// The hash of `Cargo.lock`, in hex.
    pub lock_file_sha256: String,
    /// The version of the plugin.
    pub cargo_zk: String,
}

impl Pin {
    /// What tells its guest from the others of a workspace.
    pub(crate) fn guest(&self) -> [&str; 3] {
        [&self.package, &self.kind, &self.name]
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} `{}`", self.kind, self.name)?;
        if self.package == self.name { Ok(()) } else { write!(f, " of `{}`", self.package) }
    }
}
