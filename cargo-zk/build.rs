//! Embeds the runtime's sources, so that `cargo zk new` needs neither a checkout nor a registry.
//!
//! Writes `vendored.rs`: an array of each file's path under `vendor/` and its contents.

use std::path::{Path, PathBuf};
use std::{env, fs};

use toml::{Table, Value};

/// Each crate that a new project gets: its name, which names its copy, and its folder here.
const CRATES: [(&str, &str); 3] =
    [("zk-crypto", "syscalls/crypto"), ("zk-rt", "runtime"), ("zk-syscalls", "syscalls")];
/// What a copy holds besides its manifest, where it exists.
const SOURCES: [&str; 3] = ["src", "build.rs", "README.md"];
const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

fn main() {
    let root = folder_from("CARGO_MANIFEST_DIR").join("..");
    let out = folder_from("OUT_DIR");
    let workspace = &read_manifest(&root)["workspace"];

    let mut files = LICENCES.map(|name| (name.to_owned(), root.join(name))).to_vec();
    for (name, folder) in CRATES {
        let folder = root.join(folder);
        let mut manifest = read_manifest(&folder);
        make_self_contained(&mut manifest, workspace);
        let rewritten = out.join(format!("{name}.toml"));
        fs::write(&rewritten, manifest.to_string()).expect("OUT_DIR is writable");
        files.push((format!("{name}/Cargo.toml"), rewritten));
        for source in SOURCES.into_iter().filter(|source| folder.join(source).exists()) {
            println!("cargo::rerun-if-changed={}", folder.join(source).display());
            collect(format!("{name}/{source}"), folder.join(source), &mut files);
        }
    }
    files.sort();
    let items = files.iter().map(|(name, path)| format!("({name:?}, include_str!({path:?}))"));
    let array = format!("[{}]", items.collect::<Vec<_>>().join(",\n"));
    fs::write(out.join("vendored.rs"), array).expect("OUT_DIR is writable");
}

fn folder_from(variable: &str) -> PathBuf {
    env::var_os(variable).expect("cargo sets it").into()
}

fn read_manifest(folder: &Path) -> Table {
    let path = folder.join("Cargo.toml");
    println!("cargo::rerun-if-changed={}", path.display());
    let text = fs::read_to_string(path).expect("cargo-zk is built from a whole checkout");
    text.parse().expect("the manifest is TOML")
}

/// Adds the file at `path` to `files` as `name`, or everything that is not hidden under it.
fn collect(name: String, path: PathBuf, files: &mut Vec<(String, PathBuf)>) {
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

/// Spells out what `manifest` inherits from the workspace, and drops what only tests need.
fn make_self_contained(manifest: &mut Table, workspace: &Value) {
    for (key, value) in entries(manifest.get_mut("package")) {
        if is_inherited(value) {
            *value = workspace["package"][key].clone();
        }
    }
    if manifest.get("lints").is_some_and(is_inherited) {
        manifest["lints"] = workspace["lints"].clone();
    }
    for targets in ["test", "bench", "example"] {
        manifest.remove(targets);
    }
    resolve_dependencies(manifest, workspace);
    for (_, platform) in entries(manifest.get_mut("target")) {
        resolve_dependencies(platform.as_table_mut().expect("a table"), workspace);
    }
}

fn resolve_dependencies(section: &mut Table, workspace: &Value) {
    section.remove("dev-dependencies");
    for kind in ["dependencies", "build-dependencies"] {
        for (name, dependency) in entries(section.get_mut(kind)) {
            let inherited = is_inherited(dependency);
            let Some(dependency) = dependency.as_table_mut() else { continue };
            if inherited {
                inherit(dependency, &workspace["dependencies"][name]);
            }
            if let Some(path) = dependency.get_mut("path") {
                assert!(CRATES.iter().any(|(ours, _)| ours == name), "add {name} to CRATES");
                *path = format!("../{name}").into();
                dependency.remove("version");
            }
        }
    }
}

/// Merges the workspace's declaration of a dependency into a member's, as cargo does.
fn inherit(dependency: &mut Table, shared: &Value) {
    dependency.remove("workspace");
    let Value::Table(shared) = shared else {
        dependency.insert("version".into(), shared.clone());
        return;
    };
    for (key, value) in shared {
        match (dependency.get_mut(key), value) {
            (Some(Value::Array(features)), Value::Array(more)) => features.extend(more.clone()),
            (Some(_), _) => {}
            (None, _) => drop(dependency.insert(key.clone(), value.clone())),
        }
    }
}

fn is_inherited(value: &Value) -> bool {
    value.get("workspace").is_some()
}

fn entries(table: Option<&mut Value>) -> impl Iterator<Item = (&String, &mut Value)> {
    table.and_then(Value::as_table_mut).into_iter().flatten()
}
