//! Builds real guests and runs them, and checks the choice of tools against stand-ins.

mod embedding;
mod examples;
mod precompiles;
mod projects;
mod runtime;
mod toolchains;

use std::fs;
use std::path::{Path, PathBuf};

use zk_build::{BuildOptions, Guest};
use zk_vm::{Execution, ExecutionError, Program};

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize().unwrap()
}

/// Options for the project in `folder`. Projects outside the workspace share one target folder.
fn options_for(folder: &Path) -> BuildOptions {
    BuildOptions {
        manifest_path: Some(folder.join("Cargo.toml")),
        target_dir: Some(Path::new(env!("CARGO_TARGET_TMPDIR")).join("guest target")),
        quiet: true,
        ..BuildOptions::default()
    }
}

/// An empty folder, with a space in its path.
fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("zk build").join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// The input that `read_slice` takes as `bytes`.
fn framed(bytes: &[u8]) -> Vec<u8> {
    [&words(&[bytes.len() as u32]), bytes, &vec![0; bytes.len().wrapping_neg() % 4]].concat()
}

/// How a run of `guest` ended, and what it logged.
fn run(guest: &Guest, input: &[u8]) -> (Result<Execution, ExecutionError>, String) {
    let program = Program::from_elf(&fs::read(&guest.elf).unwrap()).unwrap();
    let mut log = Vec::new();
    let ending =
        zk_vm::execute(&program, input, 1 << 28, &mut |_, bytes| log.extend(bytes), &mut ());
    (ending, String::from_utf8(log).unwrap())
}
