//! Compiles guests to RV32IM with the user's own stable Rust.
//!
//! Build scripts call [`embed_guest`]. All else is internal to cargo-zk, is left out of these
//! pages, and may change in any release.
//!
//! A build finds a compiler that has its library sources, builds `std` for the guest target once
//! per compiler into a cache, and then runs cargo once for each selected guest. Cargo's progress
//! and diagnostics go to standard error; nothing goes to standard output.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `ZK_RUSTC` | The guest compiler. By default: `RUSTC`, then each `rustc` on `PATH`. |
//! | `ZK_TOOLCHAIN=system` | Leaves rustup's compilers out of that search. |
//! | `ZK_LINKER` | The linker, an LLD. By default: the compiler's own, then one on `PATH`. |
//! | `ZK_CC` | The C compiler, for crates that need one. By default: Clang, then a GCC for RISC-V. |
//! | `ZK_CACHE_DIR` | Where `std` is kept. By default: `cargo-zk` in the user's cache folder. |

mod c;
mod cargo;
mod compile;
mod embed;
mod environment;
mod error;
mod linker;
mod native;
mod options;
mod origin;
mod report;
mod selection;
mod settings;
mod std_hooks;
mod sysroot;
mod target;
mod toolchain;

use std::path::PathBuf;

pub use embed::embed_guest;
#[doc(hidden)]
pub use {
    environment::Environment,
    error::Error,
    native::{build_native, build_one_native},
    options::BuildOptions,
    origin::Origin,
    report::{ToolchainReport, toolchain_report},
    target::TARGET,
    toolchain::Toolchain,
};

use selection::Workspace;

/// A compiled guest.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guest {
    /// The name of its binary or example.
    pub name: String,
    /// Its ELF file, under `target/riscv32im-zk-zkvm-elf/<profile>/`.
    pub elf: PathBuf,
}

/// Builds every guest that `options` selects: at least one.
#[doc(hidden)]
pub fn build(options: &BuildOptions) -> Result<Vec<Guest>, Error> {
    Ok(build_with_origins(options)?.into_iter().map(|(guest, _)| guest).collect())
}

/// Like [`build`], and also says what each guest was built from.
#[doc(hidden)]
pub fn build_with_origins(options: &BuildOptions) -> Result<Vec<(Guest, Origin)>, Error> {
    let toolchain = Toolchain::find(&options.environment)?;
    let workspace = Workspace::load(&toolchain, options)?;
    let selected = workspace.select(options)?;
    let compiler = compile::Compiler::prepare(&toolchain, &workspace, options)?;
    selected.iter().map(|guest| compiler.compile(guest)).collect()
}

/// Builds the one guest that `options` selects, as `cargo run` would choose it.
///
/// If there are several, nothing is built and [`Error::SeveralGuests`] lists them.
#[doc(hidden)]
pub fn build_one(options: &BuildOptions) -> Result<Guest, Error> {
    let toolchain = Toolchain::find(&options.environment)?;
    let workspace = Workspace::load(&toolchain, options)?;
    let selected = workspace.select_one(options)?;
    Ok(compile::Compiler::prepare(&toolchain, &workspace, options)?.compile(&selected)?.0)
}
