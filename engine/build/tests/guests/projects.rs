//! Projects as users lay them out.

use std::fs;
use std::path::{Path, PathBuf};

use zk_build::{BuildOptions, Error, build, build_one};

use crate::{options_for, repository, run, scratch, write};

/// Writes a package whose manifest ends with `rest`, with a `main.rs` of `code`.
fn package(folder: &Path, name: &str, rest: &str, code: &str) {
    let manifest = format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n{rest}");
    write(&folder.join("Cargo.toml"), &manifest);
    write(&folder.join("src/main.rs"), code);
}

fn runtime() -> String {
    format!("[dependencies]\nzk-rt = {{ path = {:?} }}\n", repository().join("runtime"))
}

/// A workspace of two guests and a host program.
fn workspace(name: &str) -> PathBuf {
    let root = scratch(name);
    write(
        &root.join("Cargo.toml"),
        "[workspace]\nresolver = \"3\"\nmembers = [\"a\", \"b\", \"host\"]",
    );
    package(&root.join("a"), "a", &runtime(), "fn main() {}");
    package(&root.join("b"), "b", &(runtime() + "[package.metadata.zk]\n"), "fn main() {}");
    package(&root.join("host"), "host", "", "fn main() {}");
    root
}

#[test]
fn several_guests_are_listed_and_host_programs_are_not() {
    let error = build_one(&options_for(&workspace("several"))).unwrap_err();
    let Error::SeveralGuests { candidates } = error else { panic!("{error}") };
    assert_eq!(candidates, ["-p a --bin a", "-p b --bin b"]);
}

#[test]
fn a_program_without_the_runtime_is_told_the_line_to_add() {
    let options =
        BuildOptions { bin: vec!["host".into()], ..options_for(&workspace("no runtime")) };
    let message = build(&options).unwrap_err().to_string();
    let line = runtime().lines().last().unwrap().to_owned();
    assert!(message.contains("host/Cargo.toml") && message.ends_with(&line), "{message}");
}

#[test]
fn unknown_packages_settings_and_folders_are_refused() {
    let root = workspace("unknown");
    let select = |name: &str| BuildOptions { package: vec![name.into()], ..options_for(&root) };
    assert!(build(&select("c")).unwrap_err().to_string().starts_with("no package is named `c`"));
    let settings = runtime() + "[package.metadata.zk]\nheap-size = \"1 GiB\"";
    package(&root.join("b"), "b", &settings, "fn main() {}");
    assert!(matches!(build(&select("b")), Err(Error::Setting { .. })));
    assert!(matches!(build(&options_for(&root.join("absent"))), Err(Error::Metadata { .. })));
}

/// One test, as each project compiles the runtime anew.
#[test]
fn the_elf_depends_on_neither_the_folder_nor_the_hosts_flags() {
    let code = r#"fn main() { print!("{} {}", file!(), cfg!(feature = "extra")) }"#;
    let build_script = r#"fn main() { assert!(std::env::var_os("RUSTC_BOOTSTRAP").is_none()) }"#;
    let host_flags = "build.rustflags = ['-Ctarget-cpu=native', '--no-such-flag']";
    let elves = [("here", None), ("it's elsewhere", Some(host_flags))].map(|(name, config)| {
        let root = scratch(name);
        let rest = runtime() + "[features]\nextra = []\n[profile.release]\nlto = true\n[workspace]";
        package(&root, "moved", &rest, code);
        write(&root.join("build.rs"), build_script);
        fs::copy(repository().join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
        let config = config.into_iter().map(String::from).collect();
        let options = BuildOptions {
            config,
            offline: true,
            features: vec!["extra".into()],
            ..options_for(&root)
        };
        let guest = build_one(&options).unwrap();
        assert_eq!(run(&guest, &[]).1, "src/main.rs true");
        let elf = fs::read(&guest.elf).unwrap();

        // Unstable features stay locked, and a failed build leaves the last good ELF.
        write(&root.join("src/main.rs"), "#![feature(never_type)] fn main() {}");
        assert!(matches!(build_one(&options), Err(Error::Compilation { .. })));
        assert!(fs::read(&guest.elf).unwrap() == elf);
        elf
    });
    assert!(elves[0] == elves[1]);
    assert!(!String::from_utf8_lossy(&elves[0]).contains(repository().to_str().unwrap()));
}
