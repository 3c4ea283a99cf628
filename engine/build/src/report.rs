//! The state of the guest toolchain, for `cargo zk doctor`.

use std::path::PathBuf;

use crate::sysroot::Sysroot;
use crate::{Environment, Error, Toolchain, linker};

/// What a guest build would use. Each fault carries its [`Error::remedy`].
#[derive(Debug)]
#[non_exhaustive]
pub struct ToolchainReport {
    /// The compiler.
    pub toolchain: Result<Toolchain, Error>,
    /// The linker.
    pub linker: Result<PathBuf, Error>,
    /// The folder of this compiler's standard library for guests, once a build has cached it.
    pub cached_std: Option<PathBuf>,
}

/// Looks for the parts of a guest toolchain, building and changing nothing.
pub fn toolchain_report(environment: &Environment) -> ToolchainReport {
    let toolchain = Toolchain::find(environment);
    let found = toolchain.as_ref().ok();
    let linker = linker::find(environment, found);
    let sysroot = found.and_then(|toolchain| Sysroot::locate(toolchain, environment).ok());
    let cached_std = sysroot.filter(Sysroot::is_built).map(|sysroot| sysroot.folder);
    ToolchainReport { toolchain, linker, cached_std }
}
