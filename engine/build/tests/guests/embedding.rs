//! `embed_guest`, in the build script of a real host program.

use std::fs;
use std::path::Path;
use std::process::Command;

use zk_build::{BuildOptions, build_one};

use crate::{options_for, repository, scratch, write};

const HOST: &str = r#"fn main() {
    std::fs::write("embedded", include_bytes!(env!("ZK_ELF_the-guest"))).unwrap()
}"#;

const GUEST_BUILD_SCRIPT: &str = r#"fn main() {
    for name in ["CARGO_CFG_UNIX", "CARGO_FEATURE_HOSTS", "CARGO_PROFILE_RELEASE_OPT_LEVEL"] {
        assert!(std::env::var_os(name).is_none(), "{name}");
    }
}"#;

fn package(root: &Path, folder: &str, name: &str, rest: &str) {
    let manifest = format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n{rest}");
    write(&root.join(folder).join("Cargo.toml"), &manifest);
}

/// Runs the host with flags of its own. Returns whether it succeeded, and cargo's log.
fn run_host(root: &Path) -> (bool, String) {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--color=never", "--target-dir"]);
    cargo.arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("host target")).current_dir(root);
    cargo.env("RUSTFLAGS", "-Ctarget-cpu=native --cfg=hosts");
    cargo.env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "1").env("CARGO_PROFILE_DEV_DEBUG", "false");
    let output = cargo.output().unwrap();
    (output.status.success(), String::from_utf8_lossy(&output.stderr).into_owned())
}

#[test]
#[ignore = "compiles zk-build again, for a build script"]
fn a_guest_is_embedded_and_rebuilt_only_on_change() {
    let root = scratch("embedding");
    let (builder, runtime) = (repository().join("engine/build"), repository().join("runtime"));
    let builder = format!("[build-dependencies]\nzk-build = {{ path = {builder:?} }}\n");
    let features = "[features]\ndefault = ['hosts']\nhosts = []\n";
    package(&root, "", "host", &format!("{builder}{features}[workspace]\nexclude = ['shared']"));
    write(&root.join("build.rs"), r#"fn main() { zk_build::embed_guest("guest") }"#);
    write(&root.join("src/main.rs"), HOST);
    let dependencies = format!("zk-rt = {{ path = {runtime:?} }}\nshared.path = '../shared'");
    package(&root, "guest", "the-guest", &format!("[workspace]\n[dependencies]\n{dependencies}"));
    write(&root.join("guest/build.rs"), GUEST_BUILD_SCRIPT);
    write(&root.join("guest/src/main.rs"), "fn main() { zk_rt::commit(&shared::VALUE) }");
    package(&root, "shared", "shared", "");
    write(&root.join("shared/src/lib.rs"), "pub const VALUE: u32 = 1;");
    fs::copy(repository().join("Cargo.lock"), root.join("Cargo.lock")).unwrap();

    // Whether the host was compiled, and the ELF that it holds.
    let embedded = || {
        let (succeeded, log) = run_host(&root);
        assert!(succeeded, "{log}");
        (log.contains("Compiling host"), fs::read(root.join("embedded")).unwrap())
    };
    let built = || {
        let options = BuildOptions { offline: true, ..options_for(&root.join("guest")) };
        fs::read(build_one(&options).unwrap().elf).unwrap()
    };
    let (_, first) = embedded();
    assert!(first == built());
    write(&root.join("guest/notes"), "not a source");
    assert!(embedded() == (false, first.clone()));

    write(&root.join("shared/src/lib.rs"), "pub const VALUE: u32 = 2;");
    let (_, second) = embedded();
    assert!(second != first && second == built());
    package(&root, "shared", "shared", "version = '0.2.0'");
    assert!(embedded() == (true, built()));
    assert!(!embedded().0);

    write(&root.join("guest/src/main.rs"), "fn main() { undefined() }");
    let (succeeded, log) = run_host(&root);
    assert!(
        !succeeded && log.contains("`undefined`") && log.contains("guest `the-guest`"),
        "{log}"
    );

    write(&root.join("build.rs"), r#"fn main() { zk_build::embed_guest("absent") }"#);
    let (succeeded, log) = run_host(&root);
    assert!(!succeeded && log.contains("absent/Cargo.toml"), "{log}");
}
