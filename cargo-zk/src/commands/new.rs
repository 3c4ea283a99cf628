//! `cargo zk new`.

mod name;
mod template;

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};

use clap::Args;
use serde_json::json;

use self::template::Template;
use crate::error::{Error, Result};
use crate::shell::Shell;

#[derive(Args)]
pub struct New {
    /// The project's folder, which must be new or empty
    path: Option<PathBuf>,
    /// The package's name; by default, the folder's
    #[arg(long)]
    name: Option<String>,
    /// What to start from
    #[arg(long, default_value = "guest")]
    template: Template,
}

impl New {
    pub fn run(self, shell: &Shell) -> Result {
        let path = self.path.map_or_else(ask_for_path, Ok)?;
        let folder = fs::canonicalize(&path).or_else(|_| path::absolute(&path));
        let folder = folder.map_err(Error::on_file("create", &path))?;
        let name = self.name.unwrap_or_else(|| {
            folder.file_name().unwrap_or_default().to_string_lossy().into_owned()
        });
        name::check(&name).map_err(|fault| {
            Error::new(format!("{name:?} cannot name a package: {fault}; choose one with --name"))
        })?;
        check_vacant(&folder).map_err(Error::on_file("create a project in", &path))?;

        let files = self.template.files(&name);
        write_project(&folder, files).map_err(Error::on_file("create", &path))?;

        let (kind, first_command) = match self.template {
            Template::Guest => ("guest", "cargo zk prove"),
            Template::App => ("app", "cargo run"),
        };
        shell.status("Created", format!("{kind} `{name}` in {}", path.display()));
        if let Some(manifest) = enclosing_workspace(&folder) {
            shell.note(format!(
                "the project is a workspace of its own; if a pattern among the members of {} \
                 matches it, add it to `exclude` there",
                manifest.display()
            ));
        }
        shell.note(format!("to prove it, run `{first_command}` in that folder"));
        shell.report(&json!({ "name": name, "path": folder.display().to_string() }), String::new)
    }
}

fn ask_for_path() -> Result<PathBuf> {
    if !(io::stdin().is_terminal() && io::stderr().is_terminal()) {
        return Err(Error::usage("the project needs a folder: `cargo zk new PATH`"));
    }
    let question = dialoguer::Input::<String>::new().with_prompt("Folder for the new project");
    question.interact().map(PathBuf::from).map_err(Error::new)
}

/// A fresh git repository counts as empty.
fn check_vacant(folder: &Path) -> io::Result<()> {
    let mut entries = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
        entries => entries?,
    };
    if entries.all(|entry| entry.is_ok_and(|entry| entry.file_name() == ".git")) {
        return Ok(());
    }
    Err(io::Error::other("the folder is not empty; choose a new one"))
}

/// Writes `files` into the vacant `folder`. On failure, removes what it made.
fn write_project(folder: &Path, files: Vec<(&str, Vec<u8>)>) -> io::Result<()> {
    let mut made = Vec::new();
    let written = files.into_iter().try_for_each(|(name, contents)| {
        let path = folder.join(name);
        let missing = path.ancestors().take_while(|path| path.symlink_metadata().is_err());
        let missing: Vec<_> = missing.map(Path::to_owned).collect();
        made.extend(missing.into_iter().rev());
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, contents)
    });
    if written.is_err() {
        for path in made.iter().rev() {
            let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
        }
    }
    written
}

/// The manifest of the nearest workspace above `folder`.
fn enclosing_workspace(folder: &Path) -> Option<PathBuf> {
    folder.ancestors().skip(1).map(|above| above.join("Cargo.toml")).find(|manifest| {
        let table = fs::read_to_string(manifest).ok().and_then(|text| text.parse().ok());
        table.is_some_and(|table: toml::Table| table.contains_key("workspace"))
    })
}
