//! Embeds the templates and our crates' sources, so that `cargo zk new` needs neither a checkout
//! nor a registry that has them.
//!
//! Writes `embedded.rs`, whose constants list files by their paths in a new project.

mod manifest;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use toml::Table;

/// What each template names. They bring those of our crates that they depend on.
const GUEST_CRATES: [&str; 2] = ["zk-crypto", "zk-rt"];
const HOST_CRATES: [&str; 2] = ["zk-build", "zk-sdk"];
/// What a copy holds besides its manifest, where it exists. scripts/package bundles the same.
const SOURCES: [&str; 3] = ["src", "build.rs", "README.md"];
const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

/// Each file's path in a new project, and where it is now.
type Files = Vec<(String, PathBuf)>;

fn main() {
    let workspace = Workspace::find();
    let mut vendored = BTreeSet::new();
    let mut guest = workspace.vendor(&GUEST_CRATES, &mut vendored);
    guest.extend(LICENCES.map(|name| (format!("vendor/{name}"), workspace.root.join(name))));
    let mut host = workspace.vendor(&HOST_CRATES, &mut vendored);
    // An app starts with the versions that the prover was tested with. Cargo drops the others.
    host.push(("Cargo.lock".into(), workspace.root.join("Cargo.lock")));

    let constants = [
        constant("GUEST_TEMPLATE", workspace.template("guest")),
        constant("APP_TEMPLATE", workspace.template("app")),
        constant("FOR_GUESTS", guest),
        constant("FOR_HOSTS", host),
    ];
    write_output("embedded.rs", &constants.concat());
}

/// The checkout, or in a `.crate` file the part of it that scripts/package bundled.
struct Workspace {
    root: PathBuf,
    manifest_name: &'static str,
}

impl Workspace {
    fn find() -> Self {
        let package = folder_from("CARGO_MANIFEST_DIR");
        if package.join("bundle").is_dir() {
            // `cargo package` leaves out any folder that holds a `Cargo.toml`.
            return Self { root: package.join("bundle"), manifest_name: "Cargo.toml.in" };
        }
        let root = package.join("..");
        assert!(
            root.join("templates").is_dir(),
            "build cargo-zk in a whole checkout, or from the .crate file of scripts/package"
        );
        Self { root, manifest_name: "Cargo.toml" }
    }

    fn manifest(&self, folder: &Path) -> Table {
        let path = folder.join(self.manifest_name);
        println!("cargo::rerun-if-changed={}", path.display());
        let text = fs::read_to_string(path).expect("the manifest is readable");
        text.parse().expect("the manifest is TOML")
    }

    /// Copies of the crates `wanted` and of ours that they need, but for those already `done`.
    fn vendor(&self, wanted: &[&str], done: &mut BTreeSet<String>) -> Files {
        let shared = &self.manifest(&self.root)["workspace"];
        let mut wanted: Vec<_> = wanted.iter().map(|&name| name.to_owned()).collect();
        let mut files = Files::new();
        while let Some(name) = wanted.pop() {
            if !done.insert(name.clone()) {
                continue;
            }
            let declared = shared["dependencies"].get(&name);
            let folder = declared.and_then(|declared| declared.get("path")?.as_str());
            let folder = folder.unwrap_or_else(|| panic!("add {name} to [workspace.dependencies]"));
            let folder = self.root.join(folder);
            let mut manifest = self.manifest(&folder);
            wanted.extend(manifest::make_self_contained(&mut manifest, shared));
            let rewritten = write_output(&format!("{name}.toml"), &manifest.to_string());
            files.push((format!("vendor/{name}/Cargo.toml"), rewritten));
            for source in SOURCES.into_iter().filter(|source| folder.join(source).exists()) {
                println!("cargo::rerun-if-changed={}", folder.join(source).display());
                collect(format!("vendor/{name}/{source}"), folder.join(source), &mut files);
            }
        }
        files
    }

    /// So that tools take no notice of them here, a template's names have `dot-` for a leading dot,
    /// and may end in `.in`.
    fn template(&self, name: &str) -> Files {
        let (folder, mut files) = (self.root.join("templates").join(name), Files::new());
        println!("cargo::rerun-if-changed={}", folder.display());
        collect(String::new(), folder, &mut files);
        let real = |name: String| name.replace("/dot-", "/.")[1..].trim_end_matches(".in").into();
        files.into_iter().map(|(name, path)| (real(name), path)).collect()
    }
}

/// Adds the file at `path` to `files` as `name`, or everything that is not hidden under it.
fn collect(name: String, path: PathBuf, files: &mut Files) {
    if path.is_file() {
        return files.push((name, path));
    }
    for entry in fs::read_dir(path).expect("the sources are readable") {
        let entry = entry.expect("the sources are readable");
        let file_name = entry.file_name().into_string().expect("file names are UTF-8");
        if !file_name.starts_with('.') {
            collect(format!("{name}/{file_name}"), entry.path(), files);
        }
    }
}

fn constant(name: &str, mut files: Files) -> String {
    files.sort();
    let items = files.iter().map(|(name, path)| format!("({name:?}, include_bytes!({path:?})),\n"));
    format!("const {name}: &[(&str, &[u8])] = &[\n{}];\n", items.collect::<String>())
}

fn write_output(name: &str, contents: &str) -> PathBuf {
    let path = folder_from("OUT_DIR").join(name);
    fs::write(&path, contents).expect("OUT_DIR is writable");
    path
}

fn folder_from(variable: &str) -> PathBuf {
    env::var_os(variable).expect("cargo sets it").into()
}
