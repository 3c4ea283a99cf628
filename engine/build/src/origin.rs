//! What a guest was built from, and with which tools.

use std::path::PathBuf;
use std::process::Command;

use crate::toolchain::answer;

/// What a guest was built from, and with which tools.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Origin {
    /// The name of its package.
    pub package: String,
    /// `bin` or `example`.
    pub kind: &'static str,
    /// The folder of its package.
    pub folder: PathBuf,
    /// The folder of its workspace, which holds `Cargo.lock`.
    pub workspace_root: PathBuf,
    /// The flags that chose its profile and features, in one spelling.
    pub options: String,
    /// What `rustc --version` prints.
    pub compiler: String,
    pub(crate) linker: PathBuf,
    /// Cargo's list of its local sources, as a rule of a makefile.
    pub(crate) dep_info: PathBuf,
}

impl Origin {
    /// What the linker calls itself.
    pub fn linker_version(&self) -> Option<String> {
        let version = answer(Command::new(&self.linker).args(["-flavor", "gnu", "--version"]));
        Some(version.ok()?.split(" (").next()?.to_owned())
    }
}
