//! Finding a compiler that can build guests.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::environment::existing_file;
use crate::target::{self, BASE_TARGET};
use crate::{Environment, Error};

const APT_INSTALL: &str = "sudo apt-get install rustc-web cargo-web rust-web-src lld-22";

/// A compiler with its library sources, and the cargo that goes with it.
#[derive(Clone, Debug)]
pub struct Toolchain {
    /// The compiler itself, never a rustup proxy.
    pub rustc: PathBuf,
    /// The cargo that drives it.
    pub cargo: PathBuf,
    /// What `rustc --version` prints.
    pub version: String,
    /// The compiler's own sysroot.
    pub(crate) sysroot: PathBuf,
    /// What `rustc -vV` prints.
    pub(crate) verbose_version: String,
    /// The guest target, as JSON in this compiler's dialect.
    pub(crate) target_specification: String,
}

/// Why one compiler will not do.
struct Fault {
    reason: String,
    /// The command that mends this very compiler.
    remedy: Option<String>,
}

impl Toolchain {
    /// Finds the first usable compiler: the one that is set, else the active one, else another.
    pub(crate) fn find(environment: &Environment) -> Result<Self, Error> {
        let mut faults = Vec::new();
        let mut remedy = None;
        for rustc in candidates(environment) {
            match Self::probe(&rustc, environment) {
                Ok(toolchain) => return Ok(toolchain),
                Err(fault) => {
                    faults.push(format!("{} {}", rustc.display(), fault.reason));
                    remedy = remedy.or(fault.remedy);
                }
            }
        }
        if faults.is_empty() {
            let besides = if environment.system_only { " besides rustup's" } else { "" };
            faults.push(format!("there is no rustc on PATH{besides}"));
        }
        let remedy = remedy.unwrap_or_else(|| general_remedy(environment).to_owned());
        Err(Error::NoToolchain { faults, remedy })
    }

    /// The folder of the standard library's sources.
    pub(crate) fn library(&self) -> PathBuf {
        library_in(&self.sysroot)
    }

    /// The target that the compiler runs on.
    pub(crate) fn host(&self) -> Option<&str> {
        self.verbose_version.lines().find_map(|line| line.strip_prefix("host: "))
    }

    fn probe(candidate: &Path, environment: &Environment) -> Result<Self, Fault> {
        let fault = |reason: &str| Fault { reason: reason.to_owned(), remedy: None };
        let broken = |cause: String| fault(&format!("does not run: {cause}"));
        let sysroot = answer(Command::new(candidate).arg("--print=sysroot")).map_err(broken)?;
        let sysroot = PathBuf::from(sysroot);
        let rustup_name = rustup_name(&sysroot);
        if rustup_name.is_some() && environment.system_only && environment.rustc.is_none() {
            return Err(fault("is rustup's, and ZK_TOOLCHAIN=system is set"));
        }
        let with_rustup = |reason: &str, component: &str| Fault {
            reason: reason.to_owned(),
            remedy: rustup_name
                .map(|name| format!("rustup component add {component} --toolchain {name}")),
        };
        if !library_in(&sysroot).join("std/Cargo.toml").is_file() {
            return Err(with_rustup("lacks the standard library's sources", "rust-src"));
        }

        // A proxy would pick its toolchain anew in each folder that cargo runs it in.
        let rustc = rustup_name.and_then(|_| existing_file(&sysroot.join("bin/rustc")));
        let rustc = rustc.unwrap_or_else(|| candidate.to_owned());
        let cargo = existing_file(&rustc.with_file_name("cargo"))
            .or_else(|| environment.programs("cargo").next())
            .ok_or_else(|| with_rustup("has no cargo beside it or on PATH", "cargo"))?;
        let verbose_version = answer(Command::new(&rustc).arg("-vV")).map_err(broken)?;
        let version = verbose_version.lines().next().unwrap_or_default().to_owned();
        let base = answer(Command::new(&rustc).env("RUSTC_BOOTSTRAP", "1").args([
            "-Zunstable-options",
            "--print=target-spec-json",
            "--target",
            BASE_TARGET,
        ]));
        let Some(target_specification) = base.ok().and_then(|base| target::specification(&base))
        else {
            return Err(Fault {
                reason: format!("is too old to know the target {BASE_TARGET}"),
                remedy: rustup_name.map(|_| RUSTUP_INSTALL.to_owned()),
            });
        };
        Ok(Self { rustc, cargo, version, sysroot, verbose_version, target_specification })
    }
}

const RUSTUP_INSTALL: &str =
    "rustup toolchain install stable --component rust-src && rustup override set stable";

/// The command to run when no particular compiler can be mended.
fn general_remedy(environment: &Environment) -> &'static str {
    if environment.rustc.is_some() {
        "unset ZK_RUSTC"
    } else if !environment.system_only && environment.programs("rustup").next().is_some() {
        RUSTUP_INSTALL
    } else {
        APT_INSTALL
    }
}

/// The compilers to try, in order and each once.
fn candidates(environment: &Environment) -> Vec<PathBuf> {
    if let Some(rustc) = &environment.rustc {
        return vec![environment.locate(rustc).unwrap_or_else(|| rustc.clone())];
    }
    let active = environment.active_rustc.as_ref().and_then(|rustc| environment.locate(rustc));
    let mut found: Vec<PathBuf> = Vec::new();
    for rustc in active.into_iter().chain(environment.programs("rustc")) {
        // Merely running a proxy can make rustup download a toolchain.
        let unwanted =
            environment.system_only && same_file(&rustc, &rustc.with_file_name("rustup"));
        if !unwanted && !found.iter().any(|earlier| same_file(earlier, &rustc)) {
            found.push(rustc);
        }
    }
    found
}

fn same_file(a: &Path, b: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

/// The name by which rustup knows the toolchain at `sysroot`, if it is one of rustup's.
fn rustup_name(sysroot: &Path) -> Option<&str> {
    sysroot.parent().filter(|parent| parent.ends_with("toolchains"))?;
    sysroot.file_name()?.to_str()
}

fn library_in(sysroot: &Path) -> PathBuf {
    sysroot.join("lib/rustlib/src/rust/library")
}

/// What `command` prints, or the first line of its complaint.
pub(crate) fn answer(command: &mut Command) -> Result<String, String> {
    let output = command.stdin(Stdio::null()).output().map_err(|cause| cause.to_string())?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).trim_end().to_owned());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(complaint.lines().next().map_or_else(|| output.status.to_string(), str::to_owned))
}
