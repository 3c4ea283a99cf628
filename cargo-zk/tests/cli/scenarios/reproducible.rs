//! One commit, built in several places.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{env, fs};

use super::project::{holds, package};
use crate::scratch::{Ran, Scratch, assert_mentions, repository};

/// Each line names a file of another origin.
const MAIN: &str = r#"
mod generated { include!(concat!(env!("OUT_DIR"), "/generated.rs")); }
fn main() {
    println!("{}\n{}\n{}", file!(), beside::file::<u8>(), generated::FILE);
    zk_rt::commit(&zk_rt::read::<Vec<u32>>()[1]);
}"#;

const BUILD_SCRIPT: &str = r#"fn main() {
    let file = std::env::var("OUT_DIR").unwrap() + "/generated.rs";
    std::fs::write(file, "pub const FILE: &str = file!();").unwrap();
}"#;

/// Writes a new project into `folder`, with a build script and a dependency outside its workspace.
fn check_out(scratch: &Scratch, folder: &str) -> PathBuf {
    let guest = scratch.path(folder).join("guest");
    Ran::of(scratch.command("new").arg(&guest)).succeeds();
    let manifest = fs::read_to_string(guest.join("Cargo.toml")).unwrap();
    let dependencies = "[dependencies]\nbeside = { path = '../beside' }";
    for (name, text) in [
        ("guest/Cargo.toml", manifest.replace("[dependencies]", dependencies).as_str()),
        ("guest/build.rs", BUILD_SCRIPT),
        ("guest/src/main.rs", MAIN),
        ("beside/Cargo.toml", &package("beside", "")),
        ("beside/src/lib.rs", "#[inline(never)] pub fn file<T>() -> &'static str { file!() }"),
    ] {
        scratch.write(&format!("{folder}/{name}"), text);
    }
    fs::copy(repository().join("Cargo.lock"), guest.join("Cargo.lock")).unwrap();
    guest
}

/// The program id and the ELF of the project in `guest`.
fn build(scratch: &Scratch, guest: &Path, variables: &[(&str, PathBuf)]) -> (String, Vec<u8>) {
    let mut run = scratch.command("run --hints=2,5,6 --public-io=6 --json --manifest-path");
    let ran = Ran::of(run.arg(guest.join("Cargo.toml")).envs(variables.to_vec())).succeeds();
    let files =
        "\nsrc/main.rs\n/cargo/beside-0.1.0/src/lib.rs\n/cargo/guest-0.1.0/out/generated.rs";
    assert_mentions(&ran.stderr, &[files]);
    let json = ran.json();
    (json["program_id"].to_string(), fs::read(json["elf"].as_str().unwrap()).unwrap())
}

/// A cargo home at another path, which borrows the downloads and the settings of the real one.
fn other_cargo_home(scratch: &Scratch) -> PathBuf {
    let real = env::var_os("CARGO_HOME").map(PathBuf::from);
    let real = real.unwrap_or_else(|| env::home_dir().unwrap().join(".cargo"));
    let home = scratch.path("other home");
    fs::create_dir_all(home.join("registry")).unwrap();
    for part in ["config.toml", "registry/cache", "registry/index"] {
        if real.join(part).exists() {
            symlink(real.join(part), home.join(part)).unwrap();
        }
    }
    home
}

/// A user builds one commit in two folders, with another cargo home and target folder, and
/// through a link. They get the same ELF and program id.
#[test]
fn neither_the_folder_nor_the_cargo_home_changes_the_elf() {
    let scratch = Scratch::new();
    let here = build(&scratch, &check_out(&scratch, "here"), &[]);
    check_out(&scratch, "it's/else=where");
    symlink("it's/else=where", scratch.path("link")).unwrap();
    let variables =
        [("CARGO_HOME", other_cargo_home(&scratch)), ("CARGO_TARGET_DIR", scratch.path("out"))];
    let there = build(&scratch, &scratch.path("link/guest"), &variables);
    assert_eq!(here.0, there.0);
    assert!(here.1 == there.1);

    // Only the line tables name the second.
    assert!(holds(&here.1, "/rustc/library/core/src") && holds(&here.1, "start.rs"));
    for folder in ["cargo zk ", ".cargo/", "rustlib", "sysroots"] {
        assert!(!holds(&here.1, folder), "the ELF names {folder}");
    }
}

#[test]
#[ignore = "compiles std again"]
fn the_place_of_the_cached_std_does_not_change_the_elf() {
    let scratch = Scratch::new();
    let guest = check_out(&scratch, "here");
    let usual = build(&scratch, &guest, &[]);
    let variables =
        [("CARGO_HOME", other_cargo_home(&scratch)), ("ZK_CACHE_DIR", scratch.path("a cache"))];
    assert!(usual == build(&scratch, &guest, &variables));
    assert!(scratch.path("a cache/sysroots").is_dir());
}
