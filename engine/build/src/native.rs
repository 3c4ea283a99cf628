//! Compiling guests for the host, where they emit hints.

use std::env;
use std::process::Command;

use crate::selection::{Selected, Workspace};
use crate::{BuildOptions, Error, Guest, Toolchain, cargo};

/// The flags differ from those of the host's other builds, which would otherwise be built again.
const FOLDER: &str = "zk-hints";

/// As [`build`](crate::build), for the host, with `--cfg zisk_hints`. Each [`Guest::elf`] is a host
/// executable under `target/zk-hints/<profile>/`. With `metrics` it prints its counts of hints.
pub fn build_native(options: &BuildOptions, metrics: bool) -> Result<Vec<Guest>, Error> {
    let toolchain = Toolchain::find(&options.environment)?;
    let workspace = Workspace::load(&toolchain, options)?;
    let compile = |guest| compile(&toolchain, &workspace, options, metrics, guest);
    workspace.select(options)?.iter().map(compile).collect()
}

/// As [`build_native`], for the one guest that [`build_one`](crate::build_one) would choose.
pub fn build_one_native(options: &BuildOptions, metrics: bool) -> Result<Guest, Error> {
    let toolchain = Toolchain::find(&options.environment)?;
    let workspace = Workspace::load(&toolchain, options)?;
    compile(&toolchain, &workspace, options, metrics, &workspace.select_one(options)?)
}

fn compile(
    toolchain: &Toolchain,
    workspace: &Workspace,
    options: &BuildOptions,
    metrics: bool,
    Selected { program, features, .. }: &Selected,
) -> Result<Guest, Error> {
    let (folder, name) = (workspace.target_dir(options)?.join(FOLDER), &program.target.name);
    let mut command = Command::new(&toolchain.cargo);
    command
        .args(["build", "--message-format=json-render-diagnostics"])
        .args(options.session_flags())
        .args(options.project_flags())
        .args(options.variant_flags(features))
        .args(options.ignore_rust_version.then_some("--ignore-rust-version"))
        .arg(cargo::path_flag("--manifest-path=", program.package.manifest_path.as_ref()))
        .arg(cargo::path_flag("--target-dir=", &folder))
        .arg(format!("--package={}", program.package.id))
        .arg(format!("--{}={name}", program.kind()))
        .env_remove("CARGO")
        .env("CARGO_BUILD_BUILD_DIR", &folder)
        .env("RUSTC", &toolchain.rustc)
        .env("RUSTC_WORKSPACE_WRAPPER", "")
        .env("CARGO_ENCODED_RUSTFLAGS", rustflags(metrics).join("\x1f"));
    let artifacts = cargo::run(command)?.into_iter().flatten();
    let built = artifacts.filter(|it| it.name == *name).filter_map(|it| it.executable).next_back();
    let elf = built.ok_or_else(|| Error::Compilation { name: name.clone() })?;
    Ok(Guest { name: name.clone(), elf })
}

/// Those of `RUSTFLAGS`, and ours.
fn rustflags(metrics: bool) -> Vec<String> {
    let users = env::var("RUSTFLAGS").unwrap_or_default();
    let ours = ["--check-cfg=cfg(zisk_hints,zisk_hints_metrics)", "--cfg=zisk_hints"];
    let flags = users.split_whitespace().chain(ours);
    flags.chain(metrics.then_some("--cfg=zisk_hints_metrics")).map(str::to_owned).collect()
}
