//! The variables that decide which tools build a guest.

use std::ffi::OsStr;
use std::path::{self, Path, PathBuf};
use std::{env, fs};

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
    /// `ZK_CC`: the only C compiler to consider.
    pub c_compiler: Option<PathBuf>,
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
            c_compiler: variable("ZK_CC"),
            cache_dir: variable("ZK_CACHE_DIR").or_else(|| Some(user_cache()?.join("cargo-zk"))),
            path: env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect(),
        }
    }
}

impl Environment {
    /// The variables that choose tools.
    pub(crate) const VARIABLES: [&str; 4] = ["ZK_RUSTC", "ZK_TOOLCHAIN", "ZK_LINKER", "ZK_CC"];

    /// Every file called `name` on `PATH`, in order.
    pub(crate) fn programs(&self, name: impl AsRef<OsStr>) -> impl Iterator<Item = PathBuf> {
        self.path.iter().filter_map(move |folder| existing_file(&folder.join(name.as_ref())))
    }

    /// The file on `PATH` whose name is `prefix` and the highest number, such as `ld.lld-22`.
    pub(crate) fn newest_versioned(&self, prefix: &str) -> Option<PathBuf> {
        let files = self.path.iter().flat_map(fs::read_dir).flatten().flatten();
        let versions = files.filter_map(|file| {
            let version: u32 = file.file_name().to_str()?.strip_prefix(prefix)?.parse().ok()?;
            Some((version, existing_file(&file.path())?))
        });
        versions.max().map(|(_, program)| program)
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
