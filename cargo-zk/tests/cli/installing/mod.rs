//! The plugin, installed in each way from a copy of the checkout that is then deleted.

mod app;
mod shared_build;

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use self::shared_build::{assert_ours_are_local, configure, configure_afresh, members, name};
use crate::scratch::{Ran, Scratch, assert_mentions, repository};

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[test]
#[ignore = "builds the plugin twice"]
fn the_archive_and_the_crate_files_work_without_the_checkout() {
    let scratch = Scratch::new();
    configure(&scratch);
    let checkout = copy_checkout(&scratch, "checkout");
    let mut package = scratch.program(checkout.join("scripts/package").to_str().unwrap());
    assert_compiled_ours(Ran::of(package.args(["--debug", "--cpu", "native", "dist"])).succeeds());
    fs::remove_dir_all(checkout).unwrap();
    let dist = scratch.path("dist");
    run_in(&dist, "sha256sum", &["--check", "SHA256SUMS"]);

    let [archive] = &files_ending(&dist, ".tar.gz")[..] else { panic!("not one archive") };
    run_in(&dist, "tar", &["xzf", archive]);
    assert_works(&dist.join(archive.trim_end_matches(".tar.gz")));

    let crates = dist.join("crates");
    let published = members().into_iter().filter(|member| member["publish"].is_null());
    let mut expected: Vec<_> =
        published.map(|member| format!("{}-{VERSION}.crate", name(&member))).collect();
    expected.sort();
    assert_eq!(files_ending(&crates, ".crate"), expected);
    for file in expected {
        // With the archive's old times, cargo would take the last run's build for this one.
        run_in(&crates, "tar", &["xzmf", &file]);
        assert!(crates.join(file.trim_end_matches(".crate")).join("LICENSE-MIT").is_file());
    }
    // This fails unless the lock file says how every name resolves.
    run_in(&crates, env!("CARGO"), &["metadata", "--locked", "--format-version=1"]);
    assert_ours_are_local(&crates, "zk-prover");
    let mut install = install(&scratch);
    install.current_dir(&crates).args(["--path", &format!("cargo-zk-{VERSION}")]);
    assert_compiled_ours(Ran::of(&mut install).succeeds());
    fs::remove_dir_all(dist).unwrap();
    assert_works(&scratch.path("root/bin"));
}

#[test]
#[ignore = "builds the plugin"]
fn an_install_from_git_works_without_the_checkout() {
    let scratch = Scratch::new();
    let config = configure_afresh(&scratch);
    let unique = format!("cargo-zk-test-{:016x}", fastrand::u64(..));
    let checkout = copy_checkout(&scratch, &unique);
    let url = format!("file://{}", checkout.display()).replace(' ', "%20");
    let mut install = install(&scratch);
    let installed = Ran::of(install.args(["--git", &url, "cargo-zk", "--config"]).arg(config));

    fs::remove_dir_all(checkout).unwrap();
    // Cargo's own copies of it, which are named after it.
    for kept in ["git/db", "git/checkouts"].map(|folder| cargo_home().join(folder)) {
        for entry in fs::read_dir(kept).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(&unique) {
                fs::remove_dir_all(entry.path()).unwrap();
            }
        }
    }
    assert_compiled_ours(installed.succeeds());
    assert_works(&scratch.path("root/bin"));
}

#[test]
fn the_workspace_takes_none_of_our_names_from_a_registry() {
    assert_ours_are_local(repository(), "cargo-zk");
}

#[test]
fn packing_refuses_wrong_usage() {
    let scratch = Scratch::new();
    for arguments in ["--cpu", "--cpu ../x", "--release", "one two"] {
        let mut package = scratch.program(repository().join("scripts/package").to_str().unwrap());
        let refused = Ran::of(package.args(arguments.split(' ')));
        assert_eq!(refused.status, Some(2));
        assert_mentions(&refused.stderr, &["usage: scripts/package"]);
    }
    assert_eq!(scratch.files(), [""; 0]);
}

/// Asserts that with `bin` on `PATH`, `cargo zk` goes from an empty folder to a verified proof, and
/// writes the app that the workspace's own build does.
fn assert_works(bin: &Path) {
    let scratch = Scratch::new();
    // Cargo looks in its own folder first, unless that has a place in PATH.
    let (first, path) = ([bin.to_owned(), cargo_home().join("bin")], env::var_os("PATH").unwrap());
    let path = env::join_paths(first.into_iter().chain(env::split_paths(&path))).unwrap();
    assert!(bin.join("cargo-zk").is_file());
    let zk = |folder: &str, arguments: &str| {
        let mut cargo = scratch.program(env!("CARGO"));
        cargo.env("PATH", &path).current_dir(scratch.path(folder));
        Ran::of(cargo.arg("zk").args(arguments.split(' '))).succeeds()
    };
    zk("", "new guest");
    zk("guest", "prove --out-vk vk.bin");
    // 10 * 11 * 21 / 6
    zk("guest", "verify --public-io=385");
    assert_ours_are_local(&scratch.path("guest"), "zk-rt");

    zk("", "new app --template app");
    scratch.zk("new expected --name app --template app").succeeds();
    let [app, expected] = ["app", "expected"].map(|folder| contents(&scratch.path(folder)));
    assert!(app == expected, "the apps differ");
}

/// A repository in `folder` with one commit: the checkout as it is now.
fn copy_checkout(scratch: &Scratch, folder: &str) -> PathBuf {
    let copy = scratch.path(folder);
    let list = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
    let files = run_in(repository(), "git", &list).stdout;
    for file in files.split('\0').filter(|file| repository().join(file).is_file()) {
        fs::create_dir_all(copy.join(file).parent().unwrap()).unwrap();
        fs::copy(repository().join(file), copy.join(file)).unwrap();
    }
    for arguments in ["init", "add --all", "commit --no-gpg-sign --no-verify --message=Copy"] {
        let author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
        run_in(&copy, "git", &author.into_iter().chain(arguments.split(' ')).collect::<Vec<_>>());
    }
    copy
}

/// `cargo install` into the folder `root`, with the workspace's flags.
fn install(scratch: &Scratch) -> Command {
    let mut cargo = scratch.program(env!("CARGO"));
    cargo.args(["install", "--debug", "--locked", "--root"]).arg(scratch.path("root"));
    cargo.arg("--target-dir").arg(scratch.path("target"));
    cargo.env("RUSTFLAGS", "-Ctarget-cpu=native");
    cargo
}

/// Asserts that a build compiled its own copy of our crates, and did not reuse another's.
#[track_caller]
fn assert_compiled_ours(built: Ran) {
    let phrases = ["Compiling zk-syscalls ", "Compiling zk-build ", "Compiling zk-prover "];
    assert_mentions(&built.stderr, &phrases);
    // For `--show-output`.
    println!("{}", built.stderr);
}

fn cargo_home() -> PathBuf {
    env::var_os("CARGO_HOME").map_or_else(|| env::home_dir().unwrap().join(".cargo"), PathBuf::from)
}

#[track_caller]
fn run_in(folder: &Path, program: impl AsRef<OsStr>, arguments: &[&str]) -> Ran {
    Ran::of(Command::new(program).args(arguments).current_dir(folder)).succeeds()
}

/// The names in `folder` that end in `ending`, sorted.
fn files_ending(folder: &Path, ending: &str) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let names = names.map(|name| name.into_string().unwrap());
    let mut names: Vec<_> = names.filter(|name| name.ends_with(ending)).collect();
    names.sort();
    names
}

/// Every file under `folder`, by its path from there.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut files, mut paths) = (BTreeMap::new(), vec![folder.to_owned()]);
    while let Some(path) = paths.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => paths.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => {
                let name = path.strip_prefix(folder).unwrap().to_owned();
                files.insert(name, fs::read(&path).unwrap());
            }
        }
    }
    files
}
