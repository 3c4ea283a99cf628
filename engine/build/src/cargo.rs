//! Running the guest toolchain's cargo.

use std::env;
use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use escargot::CargoBuild;
use escargot::format::Message;

use crate::{BuildOptions, Error, TARGET, Toolchain};

/// How the variables begin with which cargo describes a package to its build script, beside those
/// that it sets for every script. The guest's scripts must not take a host's for their own.
const PACKAGE_VARIABLES: [&str; 6] =
    ["CARGO_CFG_", "CARGO_FEATURE_", "CARGO_MANIFEST_LINKS", "DEP_", "OUT_DIR", "RUSTC_LINKER"];

/// The files that cargo made for one crate.
pub(crate) struct Artifact {
    pub name: String,
    pub files: Vec<PathBuf>,
    pub executable: Option<PathBuf>,
}

/// Starts the command `cargo SUBCOMMAND` for the guest target, with `rustc` as its compiler.
pub(crate) fn invocation(
    subcommand: &str,
    rustc: &Path,
    rustflags: &[OsString],
    target_dir: &Path,
    options: &BuildOptions,
) -> CargoBuild {
    escargot::Cargo::new()
        .build_with(subcommand)
        .arg("--message-format=json-render-diagnostics")
        .args(options.session_flags())
        .target(TARGET)
        .target_dir(target_dir)
        .env("CARGO_BUILD_BUILD_DIR", target_dir)
        .env("RUSTC", rustc)
        // This outranks RUSTFLAGS and every configuration file, whose flags are the host's.
        .env("CARGO_ENCODED_RUSTFLAGS", rustflags.join("\x1f".as_ref()))
        // Incremental builds divide and name the code differently.
        .env("CARGO_INCREMENTAL", "0")
        // Clippy and tools for coverage would add flags, and a cache would miss some of ours.
        .env("RUSTC_WRAPPER", "")
        .env("RUSTC_WORKSPACE_WRAPPER", "")
}

/// Turns `invocation` into a command for the toolchain's own cargo: escargot knows only `CARGO`.
pub(crate) fn command(toolchain: &Toolchain, invocation: CargoBuild) -> Command {
    let template = invocation.into_command();
    let mut command = Command::new(&toolchain.cargo);
    command.args(template.get_args()).env_remove("CARGO");
    remove_variables(&mut command, &PACKAGE_VARIABLES);
    command.envs(template.get_envs().filter_map(|(name, value)| Some((name, value?))));
    command
}

/// Keeps `command` from inheriting the variables whose names begin with one of `prefixes`.
pub(crate) fn remove_variables(command: &mut Command, prefixes: &[&str]) {
    for (name, _) in env::vars_os() {
        if prefixes.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            command.env_remove(name);
        }
    }
}

/// Runs `command` on the user's standard error. Returns what it built, or `None` if it failed.
pub(crate) fn run(mut command: Command) -> Result<Option<Vec<Artifact>>, Error> {
    let cargo = PathBuf::from(command.get_program());
    // Standard input may hold the guest's input.
    command.stdin(Stdio::null()).stdout(Stdio::piped());
    let mut child = command.spawn().map_err(Error::io("run", &cargo))?;
    let lines = child.stdout.take().into_iter().flat_map(|out| BufReader::new(out).split(b'\n'));
    let artifacts = lines.map_while(Result::ok).filter_map(|line| artifact(&line)).collect();
    let status = child.wait().map_err(Error::io("wait for", &cargo))?;
    Ok(status.success().then_some(artifacts))
}

fn artifact(line: &[u8]) -> Option<Artifact> {
    let Message::CompilerArtifact(artifact) = serde_json::from_slice(line).ok()? else {
        return None;
    };
    Some(Artifact {
        name: artifact.target.name.into_owned(),
        files: artifact.filenames.iter().map(|file| file.to_path_buf()).collect(),
        executable: artifact.executable.map(|file| file.into_owned()),
    })
}

/// The flag that makes the compiler record paths under `from` as being under `to`.
pub(crate) fn remap(from: &Path, to: &str) -> OsString {
    let mut flag = path_flag("--remap-path-prefix=", from);
    flag.push(format!("={to}"));
    flag
}

/// `prefix` followed by `path`.
pub(crate) fn path_flag(prefix: &str, path: &Path) -> OsString {
    let mut flag = OsString::from(prefix);
    flag.push(path);
    flag
}
