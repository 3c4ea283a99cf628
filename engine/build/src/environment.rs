//! The variables that decide which tools build a guest.

use std::env;
use std::ffi::OsStr;
use std::path::{self, Path, PathBuf};

/// Where to look for a guest toolchain and its cache. The default reads this process's variables.
#[derive(Clone, Debug)]
pub struct Environment {
    /// `ZK_RUSTC`: the only compiler to consider.
    pub rustc: Option<PathBuf>,
    /// `RUSTC`: the compiler to try before those on `PATH`.
    pub active_rustc: Option<PathBuf>,
    /// `ZK_TOOLCHAIN=system`: whether to pass over rustup's compilers.
    pub system_only: bool,
    /// `ZK_LINKER`: the only linker to consider.
    pub linker: Option<PathBuf>,
    /// `ZK_CACHE_DIR`, else `cargo-zk` in the user's cache folder.
    pub cache_dir: Option<PathBuf>,
    /// The folders of `PATH`.
    pub path: Vec<PathBuf>,
}

impl Default for Environment {
    fn default() -> Self {
        Self {
            rustc: variable("ZK_RUSTC"),
            active_rustc: variable("RUSTC"),
            system_only: env::var_os("ZK_TOOLCHAIN").is_some_and(|value| value == "system"),
            linker: variable("ZK_LINKER"),
            cache_dir: variable("ZK_CACHE_DIR").or_else(|| Some(user_cache()?.join("cargo-zk"))),
            path: env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect(),
        }
    }
}

impl Environment {
    /// Every file called `name` on `PATH`, in order.
    pub(crate) fn programs(&self, name: impl AsRef<OsStr>) -> impl Iterator<Item = PathBuf> {
        self.path.iter().filter_map(move |folder| existing_file(&folder.join(name.as_ref())))
    }

    /// The file that a shell would run for `program`, which is a name or a path.
    pub(crate) fn locate(&self, program: &Path) -> Option<PathBuf> {
        match program.components().count() {
            1 => self.programs(program).next(),
            _ => existing_file(program),
        }
    }
}

/// Cargo's home folder, which holds the sources of dependencies.
pub(crate) fn cargo_home() -> Option<PathBuf> {
    variable("CARGO_HOME").or_else(|| Some(env::home_dir()?.join(".cargo")))
}

/// `path` made absolute, if it is a file.
pub(crate) fn existing_file(path: &Path) -> Option<PathBuf> {
    path::absolute(path).ok().filter(|path| path.is_file())
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn user_cache() -> Option<PathBuf> {
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(in_home)))
}
