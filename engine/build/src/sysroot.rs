//! The guest's standard library: built once for each compiler, and shared by all projects.
//!
//! A sysroot's folder is named by a hash of all that goes into it. It is built under a lock and
//! appears by one rename, so a folder that exists is complete.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};

use crate::cargo::{self, remap};
use crate::target::CODEGEN_FLAGS;
use crate::{BuildOptions, Environment, Error, TARGET, Toolchain, c, linker, std_hooks};

const RUSTC_FOR_GUESTS: &str = include_str!("rustc-for-guests.sh");
const RUSTC_FOR_STD: &str = include_str!("rustc-for-std.sh");

/// An empty package, for which cargo builds the standard library.
const MANIFEST: &str = r#"
[package]
name = "zk-std"
version = "0.0.0"
edition = "2021"

[lib]
path = "lib.rs"

[workspace]

[profile.guest]
inherits = "release"
opt-level = 3
debug = "line-tables-only"
debug-assertions = false
overflow-checks = false
incremental = false
lto = false
# With a single unit, rustc would embed the bitcode before atomics are lowered in it.
codegen-units = 16
"#;

const CARGO_FLAGS: [&str; 3] = [
    "--profile=guest",
    "-Zbuild-std=std,panic_abort",
    "-Zbuild-std-features=compiler-builtins-mem",
];

/// Bitcode lets guests use link-time optimisation.
const RUSTFLAGS: [&str; 2] = ["-Zunstable-options", "-Cembed-bitcode=yes"];

/// The place of one compiler's sysroot in the cache.
pub(crate) struct Sysroot {
    pub folder: PathBuf,
}

impl Sysroot {
    /// Where the sysroot for `toolchain` is, or will be.
    pub fn locate(toolchain: &Toolchain, environment: &Environment) -> Result<Self, Error> {
        let cache = environment.cache_dir.as_ref().ok_or(Error::NoCacheDir)?;
        let cache = path::absolute(cache).map_err(Error::io("find", cache))?;
        let mut key = DefaultHasher::new();
        (&toolchain.rustc, &toolchain.verbose_version, &toolchain.target_specification)
            .hash(&mut key);
        (MANIFEST, CARGO_FLAGS, RUSTFLAGS, CODEGEN_FLAGS, std_hooks::HOOKS).hash(&mut key);
        (RUSTC_FOR_GUESTS, RUSTC_FOR_STD, linker::script(), c::SCRIPT, c::HEADERS).hash(&mut key);
        Ok(Self { folder: cache.join(format!("sysroots/{:016x}", key.finish())) })
    }

    /// The compiler to give cargo for a guest build.
    pub fn rustc(&self) -> PathBuf {
        self.folder.join("rustc")
    }

    /// The C compiler to give build scripts.
    pub fn cc(&self) -> PathBuf {
        self.folder.join("cc")
    }

    pub fn linker_script(&self) -> PathBuf {
        self.folder.join("guest.ld")
    }

    /// Whether it is ready for use. A cache cleaner may have taken only some of its files.
    pub fn is_built(&self) -> bool {
        fs::read_to_string(self.folder.join("contents"))
            .is_ok_and(|contents| contents.lines().all(|file| self.folder.join(file).is_file()))
    }

    /// Builds it, unless that is done, or is being done by another process.
    pub fn ensure_built(&self, toolchain: &Toolchain, options: &BuildOptions) -> Result<(), Error> {
        if self.is_built() {
            return Ok(());
        }
        let lock = self.folder.with_extension("lock");
        let _lock = lock_file(&lock, options).map_err(Error::io("lock", &lock))?;
        if self.is_built() {
            return Ok(());
        }
        status(options, "Preparing", "the standard library for guests, once for this compiler");
        let scratch = self.folder.with_extension("partial");
        let built = self.build(toolchain, options, &scratch);
        let _ = fs::remove_dir_all(&scratch);
        built
    }

    fn build(
        &self,
        toolchain: &Toolchain,
        options: &BuildOptions,
        scratch: &Path,
    ) -> Result<(), Error> {
        write_package(toolchain, scratch).map_err(Error::io("write", scratch))?;
        let libraries = compile_std(toolchain, options, scratch)?;
        let staged = Self { folder: scratch.join("sysroot") };
        staged.assemble(toolchain, &libraries).map_err(Error::io("write", &staged.folder))?;
        remove_folder(&self.folder)
            .and_then(|()| fs::rename(&staged.folder, &self.folder))
            .map_err(Error::io("write", &self.folder))
    }

    fn assemble(&self, toolchain: &Toolchain, libraries: &[PathBuf]) -> io::Result<()> {
        let library_folder = format!("lib/rustlib/{TARGET}/lib");
        fs::create_dir_all(self.folder.join(&library_folder))?;
        write_compiler(&self.folder, RUSTC_FOR_GUESTS, toolchain)?;
        fs::write(self.linker_script(), linker::script())?;
        write_program(&self.cc(), c::SCRIPT)?;
        let mut contents = format!("rustc\ncc\nguest.ld\n{TARGET}.json\n");
        fs::create_dir(self.folder.join("include"))?;
        for (place, text) in c::HEADERS {
            fs::write(self.folder.join(place), text)?;
            contents.extend([place, "\n"]);
        }
        for library in libraries {
            let name = library.file_name().unwrap_or_default().to_string_lossy();
            let place = format!("{library_folder}/{name}");
            fs::rename(library, self.folder.join(&place))?;
            contents.extend([&place, "\n"]);
        }
        fs::write(self.folder.join("contents"), contents)
    }
}

fn write_package(toolchain: &Toolchain, scratch: &Path) -> io::Result<()> {
    remove_folder(scratch)?;
    std_hooks::create_view(&toolchain.library(), &scratch.join("library"))?;
    fs::write(scratch.join("Cargo.toml"), MANIFEST)?;
    fs::write(scratch.join("lib.rs"), "")?;
    write_compiler(scratch, RUSTC_FOR_STD, toolchain)
}

/// Compiles the package in `scratch`, and returns the files of the standard library's crates.
fn compile_std(
    toolchain: &Toolchain,
    options: &BuildOptions,
    scratch: &Path,
) -> Result<Vec<PathBuf>, Error> {
    let library = toolchain.library();
    let mut rustflags: Vec<_> =
        CODEGEN_FLAGS.iter().chain(&RUSTFLAGS).map(OsString::from).collect();
    rustflags.push(remap(scratch, "/rustc/build"));
    let sources = [library.canonicalize().ok(), Some(library), Some(scratch.join("library"))];
    rustflags.extend(sources.iter().flatten().map(|folder| remap(folder, "/rustc/library")));

    let target_dir = scratch.join("target");
    let invocation =
        cargo::invocation("build", &scratch.join("rustc"), &rustflags, &target_dir, options)
            .args(CARGO_FLAGS)
            .env("RUSTC_BOOTSTRAP", "1")
            .env("RUST_TARGET_PATH", scratch);
    let mut command = cargo::command(toolchain, invocation);
    command.current_dir(scratch);
    cargo::remove_variables(&mut command, &["CARGO_PROFILE_"]);
    let artifacts = cargo::run(command)?
        .filter(|artifacts| artifacts.iter().any(|artifact| artifact.name == "std"))
        .ok_or_else(|| Error::StandardLibrary { rustc: toolchain.rustc.clone() })?;
    let crates = artifacts.into_iter().filter(|artifact| artifact.name != "zk_std");
    let is_library =
        |file: &PathBuf| file.extension().is_some_and(|end| end == "rlib" || end == "rmeta");
    Ok(crates.flat_map(|artifact| artifact.files).filter(is_library).collect())
}

/// Writes `script` as the program `rustc` in `folder`, with the target's specification beside it.
fn write_compiler(folder: &Path, script: &str, toolchain: &Toolchain) -> io::Result<()> {
    let quoted = format!("'{}'", toolchain.rustc.to_string_lossy().replace('\'', r"'\''"));
    let script = script.replace("@TARGET@", TARGET).replace("@RUSTC@", &quoted);
    write_program(&folder.join("rustc"), &script)?;
    fs::write(folder.join(format!("{TARGET}.json")), &toolchain.target_specification)
}

fn write_program(path: &Path, script: &str) -> io::Result<()> {
    fs::write(path, script)?;
    fs::set_permissions(path, fs::Permissions::from_mode(0o755))
}

/// Takes the lock at `path`, which lasts until the file is dropped or the process ends.
fn lock_file(path: &Path, options: &BuildOptions) -> io::Result<File> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let file = File::create(path)?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            status(options, "Blocking", "waiting for another build of the standard library");
            file.lock()?;
        }
        Err(TryLockError::Error(cause)) => return Err(cause),
    }
    Ok(file)
}

fn remove_folder(folder: &Path) -> io::Result<()> {
    match fs::remove_dir_all(folder) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result,
    }
}

/// Adds a line to cargo's own, to explain a wait.
fn status(options: &BuildOptions, verb: &str, what: &str) {
    if !options.quiet {
        eprintln!("{verb:>12} {what}");
    }
}
