//! Lets the tests that compile the prover again use what the workspace has compiled.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use toml::{Table, toml};

use crate::scratch::{Ran, Scratch, repository};

/// Writes a cargo configuration into `scratch`, which the folders under it inherit.
///
/// Crates of the registry get the profile and the folder of intermediate files that they have in the
/// workspace. Ours are compiled anew from each copy, so they are not optimised. That also gives them
/// file names apart from the workspace's, and finished programs stay in each test's own folder.
pub fn configure(scratch: &Scratch) -> PathBuf {
    configure_with(scratch, 256)
}

/// As [`configure`], with file names for our crates that no other build has. Cargo assumes that its
/// own git checkouts never change, so it would take any earlier copy's build for theirs.
pub fn configure_afresh(scratch: &Scratch) -> PathBuf {
    // Any such limit is above the units of a crate, so it changes nothing but the names' hashes.
    configure_with(scratch, fastrand::u32(1 << 10..1 << 30))
}

fn configure_with(scratch: &Scratch, codegen_units: u32) -> PathBuf {
    let manifest: Table =
        fs::read_to_string(repository().join("Cargo.toml")).unwrap().parse().unwrap();
    let mut dev = manifest["profile"]["dev"].clone();
    let ours = toml! {
        opt-level = 0
        debug = false
        incremental = false
        codegen-units = codegen_units
    };
    for name in our_crates() {
        dev["package"].as_table_mut().unwrap().insert(name, ours.clone().into());
    }
    let shared = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap().to_str().unwrap();
    let config = toml! {
        [build]
        build-dir = shared
        [profile]
        dev = dev
    };
    scratch.write(".cargo/config.toml", config.to_string());
    scratch.path(".cargo/config.toml")
}

/// The name of every member of the workspace.
pub fn our_crates() -> Vec<String> {
    members().iter().map(name).collect()
}

/// What `cargo metadata` says of each member.
pub fn members() -> Vec<Value> {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--format-version=1"]).current_dir(repository());
    Ran::of(&mut cargo).succeeds().json()["packages"].as_array().unwrap().clone()
}

pub fn name(package: &Value) -> String {
    package["name"].as_str().unwrap().to_owned()
}

/// Asserts that the workspace in `folder` has `wanted`, and takes no crate of ours from a registry.
#[track_caller]
pub fn assert_ours_are_local(folder: &Path, wanted: &str) {
    let lock: Table = fs::read_to_string(folder.join("Cargo.lock")).unwrap().parse().unwrap();
    let names = our_crates();
    let packages = lock["package"].as_array().unwrap().iter();
    let ours: Vec<_> = packages
        .filter(|package| names.iter().any(|ours| package["name"].as_str() == Some(ours)))
        .collect();
    assert!(ours.iter().any(|package| package["name"].as_str() == Some(wanted)));
    for package in ours {
        assert!(package.get("source").is_none(), "{package}");
    }
}
