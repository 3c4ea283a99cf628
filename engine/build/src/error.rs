//! Why a guest could not be built.

use std::io;
use std::path::{Path, PathBuf};

/// Why a guest could not be built. Each message names the cause and the way out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No compiler can build guests.
    #[error("no Rust toolchain can build guests:{}\nto mend this, run: {remedy}", list(faults))]
    NoToolchain {
        /// What is wrong with each compiler that was tried.
        faults: Vec<String>,
        /// The command that mends it.
        remedy: String,
    },
    /// There is no LLD to link guests with.
    #[error("no linker for guests: {fault}\nto mend this, run: {remedy}")]
    NoLinker {
        /// What was looked for.
        fault: String,
        /// The command that mends it.
        remedy: String,
    },
    /// A crate compiles C, and there is no compiler for it.
    #[error(
        "`{package}` compiles C, and there is no C compiler for guests: {fault}\n\
         to mend this, run: {remedy}"
    )]
    NoCCompiler {
        /// The package whose build script called for one.
        package: String,
        /// What was looked for.
        fault: String,
        /// The command that mends it.
        remedy: String,
    },
    /// A guest was to be embedded, but not by a build script.
    #[error("`embed_guest` works only in a build script; call it from build.rs")]
    NoBuildScript,
    /// Building a guest runs a build script that embeds that guest.
    #[error(
        "the guest {} is embedded by itself or by one of its dependencies; \
         move what it shares with the host into a package of its own",
        manifest.display()
    )]
    EmbedsItself {
        /// The guest's `Cargo.toml`.
        manifest: PathBuf,
    },
    /// There is no folder to keep the guest's standard library in.
    #[error("there is no home folder to cache the guest's standard library in; set ZK_CACHE_DIR")]
    NoCacheDir,
    /// Cargo could not read the project.
    #[error("cargo could not read the project: {message}")]
    Metadata {
        /// Cargo's own explanation.
        message: String,
    },
    /// A package, binary or example that was asked for does not exist.
    #[error("no {kind} is named `{}`{}", name.escape_debug(), choices(available))]
    NotFound {
        /// `package`, `bin` or `example`.
        kind: &'static str,
        /// The name that was asked for.
        name: String,
        /// The flags that select those which do exist.
        available: Vec<String>,
    },
    /// The options select nothing to build.
    #[error(
        "no guest is selected: a guest is a binary or example that depends on zk-rt{}",
        choices(available)
    )]
    NoGuest {
        /// The flags that select each guest of the workspace.
        available: Vec<String>,
    },
    /// One guest is needed, and the options select several.
    #[error("more than one guest is selected{}", choices(candidates))]
    SeveralGuests {
        /// The flags that select each of them.
        candidates: Vec<String>,
    },
    /// The selected package does not depend on the runtime.
    #[error(
        "`{package}` is not a guest, as it does not depend on zk-rt\n\
         add this line under [dependencies] in {}:\n    {line}",
        manifest.display()
    )]
    NoRuntime {
        /// The package's name.
        package: String,
        /// Its `Cargo.toml`.
        manifest: PathBuf,
        /// The dependency to add.
        line: String,
    },
    /// `[package.metadata.zk]` holds something that is not understood.
    #[error("bad [package.metadata.zk] in {}: {problem}", manifest.display())]
    Setting {
        /// The `Cargo.toml` that holds it.
        manifest: PathBuf,
        /// What is wrong, and what is accepted.
        problem: String,
    },
    /// The standard library did not compile. Cargo has printed why.
    #[error(
        "could not build the standard library for guests with {}; \
         this needs the crate registry once, and ZK_RUSTC selects another compiler",
        rustc.display()
    )]
    StandardLibrary {
        /// The compiler that was used.
        rustc: PathBuf,
    },
    /// A guest did not compile. Cargo has printed why.
    #[error("could not build the guest `{name}`")]
    Compilation {
        /// The guest's name.
        name: String,
    },
    /// A file could not be read, written or run.
    #[error("could not {action} {}: {cause}", path.display())]
    Io {
        /// What was being done, as a verb.
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
}

impl Error {
    /// The shell command that mends this fault, if there is one. The message includes it.
    pub fn remedy(&self) -> Option<&str> {
        match self {
            Self::NoToolchain { remedy, .. }
            | Self::NoLinker { remedy, .. }
            | Self::NoCCompiler { remedy, .. } => Some(remedy),
            _ => None,
        }
    }

    /// Wraps the failure of `action` on `path`, for `map_err`.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { action, path: path.to_owned(), cause }
    }
}

fn list(items: &[String]) -> String {
    items.iter().flat_map(|item| ["\n    ", item]).collect()
}

fn choices(items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!("\nchoose one of:{}", list(items)) }
}
