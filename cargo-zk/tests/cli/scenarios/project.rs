//! A guest project in a scratch folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::scratch::{Ran, Scratch, repository};

/// A package on the repository's runtime. All share a target folder, so that is compiled once.
pub struct Project {
    pub scratch: Scratch,
    name: &'static str,
}

impl Project {
    /// `name` must be the test's own. `dependencies` may go on to further tables of the manifest.
    pub fn new(name: &'static str, dependencies: &str, main: &str) -> Self {
        let scratch = Scratch::new();
        let runtime = format!("zk-rt = {{ path = {:?} }}", repository().join("runtime"));
        let rest = format!("[workspace]\n[dependencies]\n{runtime}\n{dependencies}");
        scratch.write("Cargo.toml", package(name, &rest));
        scratch.write("src/main.rs", main);
        // It starts from the versions that the repository is tested with.
        fs::copy(repository().join("Cargo.lock"), scratch.path("Cargo.lock")).unwrap();
        Self { scratch, name }
    }

    /// The plugin with `arguments`, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.scratch.command(arguments);
        command.env("CARGO_TARGET_DIR", target_dir());
        command
    }

    pub fn zk(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    /// Where its release build is.
    pub fn elf(&self) -> PathBuf {
        target_dir().join("riscv32im-zk-zkvm-elf/release").join(self.name)
    }

    /// Replaces `from`, which the file `name` must hold, with `to`.
    #[track_caller]
    pub fn edit(&self, name: &str, from: &str, to: &str) {
        let text = String::from_utf8(self.scratch.read(name)).unwrap();
        assert!(text.contains(from), "{from:?} is not in:\n{text}");
        self.scratch.write(name, text.replace(from, to));
    }
}

/// The manifest of the package `name`, ending with `rest`.
pub fn package(name: &str, rest: &str) -> String {
    format!("[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n{rest}\n")
}

/// The packages that cargo says it compiled.
pub fn compiled(ran: &Ran) -> Vec<&str> {
    let lines = ran.stderr.lines().filter_map(|line| line.trim().strip_prefix("Compiling "));
    lines.filter_map(|line| line.split(' ').next()).collect()
}

pub fn holds(file: &[u8], text: &str) -> bool {
    String::from_utf8_lossy(file).contains(text)
}

fn target_dir() -> &'static Path {
    Path::new(concat!(env!("CARGO_TARGET_TMPDIR"), "/scenario target"))
}
