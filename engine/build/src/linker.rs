//! Finding the linker, and the script that lays a guest out.

use std::path::PathBuf;

use zk_syscalls::memory_map::{SEGMENTS_END, SEGMENTS_START};

use crate::environment::existing_file;
use crate::{Environment, Error, Toolchain};

/// Finds an LLD: the one that is set, else the compiler's own, else one on `PATH`.
pub(crate) fn find(
    environment: &Environment,
    toolchain: Option<&Toolchain>,
) -> Result<PathBuf, Error> {
    if let Some(linker) = &environment.linker {
        return environment.locate(linker).ok_or_else(|| Error::NoLinker {
            fault: format!("ZK_LINKER names {}, which does not exist", linker.display()),
            remedy: "unset ZK_LINKER".to_owned(),
        });
    }
    let install = if cfg!(target_os = "macos") { "brew install" } else { "sudo apt-get install" };
    toolchain
        .and_then(bundled)
        .or_else(|| environment.programs("rust-lld").next())
        .or_else(|| environment.programs("ld.lld").next())
        .or_else(|| environment.newest_versioned("ld.lld-"))
        .ok_or_else(|| Error::NoLinker {
            fault: "the compiler has no rust-lld, and there is no ld.lld on PATH".to_owned(),
            remedy: format!("{install} lld"),
        })
}

/// The text of the linker script.
pub(crate) fn script() -> String {
    include_str!("guest.ld")
        .replace("@SEGMENTS_START@", &format!("{SEGMENTS_START:#x}"))
        .replace("@SEGMENTS_END@", &format!("{SEGMENTS_END:#x}"))
}

fn bundled(toolchain: &Toolchain) -> Option<PathBuf> {
    let tools = toolchain.sysroot.join("lib/rustlib").join(toolchain.host()?).join("bin");
    existing_file(&tools.join("rust-lld"))
}
