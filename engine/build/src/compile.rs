//! Compiling one guest against the cached standard library.

use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::{fs, process};

use crate::cargo::{self, path_flag, remap};
use crate::environment::cargo_home;
use crate::selection::{Selected, Workspace};
use crate::sysroot::Sysroot;
use crate::target::CODEGEN_FLAGS;
use crate::{BuildOptions, Error, Guest, Toolchain, linker};

/// Cargo works in this folder under `target/`, so that it shares neither locks nor build scripts
/// with the host's builds. Only finished guests are copied out.
const WORK_FOLDER: &str = "zk";

/// Everything that the guests of one build have in common.
pub(crate) struct Compiler<'a> {
    toolchain: &'a Toolchain,
    options: &'a BuildOptions,
    sysroot: Sysroot,
    target_dir: PathBuf,
    rustflags: Vec<OsString>,
}

impl<'a> Compiler<'a> {
    /// Finds the linker, and builds the standard library unless it is cached.
    pub fn prepare(
        toolchain: &'a Toolchain,
        workspace: &Workspace,
        options: &'a BuildOptions,
    ) -> Result<Self, Error> {
        let linker = linker::find(&options.environment, Some(toolchain))?;
        let sysroot = Sysroot::locate(toolchain, &options.environment)?;
        sysroot.ensure_built(toolchain, options)?;
        let target_dir = match &options.target_dir {
            Some(folder) => path::absolute(folder).map_err(Error::io("find", folder))?,
            None => workspace.metadata.target_directory.clone().into(),
        };

        let mut rustflags = CODEGEN_FLAGS.map(OsString::from).to_vec();
        rustflags.push(path_flag("-Clinker=", &linker));
        rustflags.push("-Clinker-flavor=ld.lld".into());
        rustflags.push("-Clink-arg=--discard-locals".into());
        // This path also tells cargo to rebuild when the sysroot changes.
        rustflags.push(path_flag("-Clink-arg=--script=", &sysroot.linker_script()));
        // Panic messages hold paths, and the program id must not depend on where things are.
        rustflags.extend(workspace.runtime_checkout().map(|folder| remap(folder, "/cargo-zk")));
        rustflags.push(remap(workspace.metadata.workspace_root.as_ref(), "."));
        rustflags.extend(cargo_home().map(|home| remap(&home, "/cargo")));
        rustflags.push(remap(&target_dir, "/target"));
        Ok(Self { toolchain, options, sysroot, target_dir, rustflags })
    }

    /// Builds `guest` by itself, so that its ELF does not depend on what else is selected.
    pub fn compile(&self, guest: &Selected) -> Result<Guest, Error> {
        let Selected { program, runtime_crate, features, settings } = guest;
        let Self { options, .. } = self;
        let name = &program.target.name;
        let work_dir = self.target_dir.join(WORK_FOLDER);
        let switches = [
            ("--all-features", options.all_features),
            ("--no-default-features", options.no_default_features),
            ("--ignore-rust-version", options.ignore_rust_version),
        ];
        let invocation =
            cargo::invocation("rustc", &self.sysroot.rustc(), &self.rustflags, &work_dir, options)
                .manifest_path(&program.package.manifest_path)
                .package(program.package.id.to_string())
                .arg(format!("--{}={name}", program.kind()))
                .profile(options.profile.as_deref().unwrap_or("release"))
                .features(features.join(","))
                .args(options.project_flags())
                .args(switches.iter().filter(|(_, on)| *on).map(|(flag, _)| flag))
                .arg("--")
                // Links the runtime even if the guest never names it.
                .arg(format!("--extern=force:{runtime_crate}"))
                .arg(format!("-Clink-arg=--defsym=__zk_heap_size={}", settings.heap_size))
                .arg(format!("-Clink-arg=-zstack-size={}", settings.stack_size));

        let artifacts = cargo::run(cargo::command(self.toolchain, invocation))?;
        let built = artifacts
            .into_iter()
            .flatten()
            .filter(|artifact| artifact.name == *name)
            .filter_map(|artifact| artifact.executable)
            .next_back()
            .ok_or_else(|| Error::Compilation { name: name.clone() })?;
        let elf = match built.strip_prefix(&work_dir) {
            Ok(relative) => publish(&built, self.target_dir.join(relative))?,
            Err(_) => built,
        };
        Ok(Guest { name: name.clone(), elf })
    }
}

/// Copies `built` to `destination`, whole or not at all, unless it is there already.
fn publish(built: &Path, destination: PathBuf) -> Result<PathBuf, Error> {
    static COPIES: AtomicU32 = AtomicU32::new(0);
    let contents = fs::read(built).map_err(Error::io("read", built))?;
    if fs::read(&destination).is_ok_and(|present| present == contents) {
        return Ok(destination);
    }
    let copy = COPIES.fetch_add(1, Ordering::Relaxed);
    let partial = destination.with_extension(format!("{}-{copy}.partial", process::id()));
    let written = (destination.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::copy(built, &partial))
        .and_then(|_| fs::rename(&partial, &destination));
    if written.is_err() {
        let _ = fs::remove_file(&partial);
    }
    written.map_err(Error::io("write", &destination))?;
    Ok(destination)
}
