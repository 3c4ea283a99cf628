//! Compiling one guest against the cached standard library.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::{fs, process};

use crate::c::CCompiler;
use crate::cargo::{self, path_flag, remap};
use crate::environment::cargo_home;
use crate::selection::{Selected, Workspace};
use crate::sysroot::Sysroot;
use crate::target::CODEGEN_FLAGS;
use crate::{BuildOptions, Error, Guest, Origin, Toolchain, linker};

/// Cargo works in this folder under `target/`, so that it shares neither locks nor build scripts
/// with the host's builds. Only finished guests are copied out.
const WORK_FOLDER: &str = "zk";

/// Everything that the guests of one build have in common.
pub(crate) struct Compiler<'a> {
    toolchain: &'a Toolchain,
    options: &'a BuildOptions,
    sysroot: Sysroot,
    linker: PathBuf,
    c_compiler: CCompiler<'a>,
    workspace_root: PathBuf,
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
        let target_dir = workspace.target_dir(options)?;

        let mut rustflags = CODEGEN_FLAGS.map(OsString::from).to_vec();
        rustflags.push(path_flag("-Clinker=", &linker));
        rustflags.push("-Clinker-flavor=ld.lld".into());
        rustflags.push("-Clink-arg=--discard-locals".into());
        // This path also tells cargo to rebuild when the sysroot changes.
        rustflags.push(path_flag("-Clink-arg=--script=", &sysroot.linker_script()));
        rustflags.push(r#"--cfg=getrandom_backend="custom""#.into());
        // The sysroot's compiler remaps each package's own files; these catch what lies outside.
        // With such a flag here, cargo also leaves the paths above out of its file names.
        rustflags.extend(cargo_home().map(|home| remap(&home, "/cargo")));
        rustflags.push(remap(&target_dir, "/target"));
        let workspace_root = workspace.metadata.workspace_root.clone().into();
        let c_compiler = CCompiler::find(&options.environment, &target_dir.join(WORK_FOLDER));
        Ok(Self {
            toolchain,
            options,
            sysroot,
            linker,
            c_compiler,
            workspace_root,
            target_dir,
            rustflags,
        })
    }

    /// Builds `guest` by itself, so that its ELF does not depend on what else is selected.
    pub fn compile(&self, guest: &Selected) -> Result<(Guest, Origin), Error> {
        let Selected { program, runtime_crate, features, settings } = guest;
        let Self { options, .. } = self;
        let name = &program.target.name;
        let work_dir = self.target_dir.join(WORK_FOLDER);
        let folder = program.package.manifest_path.with_file_name("").into_std_path_buf();
        let variant = options.variant_flags(features);
        let invocation =
            cargo::invocation("rustc", &self.sysroot.rustc(), &self.rustflags, &work_dir, options)
                .manifest_path(&program.package.manifest_path)
                .package(program.package.id.to_string())
                .arg(format!("--{}={name}", program.kind()))
                .args(&variant)
                .args(options.project_flags())
                .args(options.ignore_rust_version.then_some("--ignore-rust-version"))
                .env("ZK_WORKSPACE_ROOT", &self.workspace_root)
                .arg("--")
                // Cargo would take a namesake in another workspace for this guest, were they to
                // share a target folder.
                .arg(remap(&self.workspace_root, "."))
                // Links the runtime even if the guest never names it.
                .arg(format!("--extern=force:{runtime_crate}"))
                .arg(format!("-Clink-arg=--defsym=__zk_heap_size={}", settings.heap_size))
                .arg(format!("-Clink-arg=-zstack-size={}", settings.stack_size));

        let mut command = cargo::command(self.toolchain, invocation);
        self.c_compiler.offer(&self.sysroot.cc(), &mut command);
        if options.for_build_script {
            cargo::remove_variables(command.current_dir(&folder), &["CARGO_PROFILE_"]);
        }

        let artifacts = cargo::run(command)?;
        let missing_tool = self.c_compiler.take_fault();
        let built = artifacts
            .into_iter()
            .flatten()
            .filter(|artifact| artifact.name == *name)
            .filter_map(|artifact| artifact.executable)
            .next_back()
            .ok_or_else(|| missing_tool.unwrap_or(Error::Compilation { name: name.clone() }))?;
        let origin = Origin {
            package: program.package.name.to_string(),
            kind: program.kind(),
            folder,
            workspace_root: self.workspace_root.clone(),
            options: variant.join(" "),
            compiler: self.toolchain.version.clone(),
            linker: self.linker.clone(),
            dep_info: built.with_added_extension("d"),
        };
        let elf = match built.strip_prefix(&work_dir) {
            Ok(relative) => publish(&built, self.target_dir.join(relative))?,
            Err(_) => built,
        };
        Ok((Guest { name: name.clone(), elf }, origin))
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
