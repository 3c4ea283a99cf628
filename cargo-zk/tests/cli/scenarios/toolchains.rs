//! Whose tools and flags build a guest.

use std::fs;

use super::project::{Project, holds};
use crate::scratch::{Ran, assert_mentions, repository};

/// A user builds without the guest toolchain's parts, and is told the one command that mends it.
#[test]
fn each_missing_part_has_its_command() {
    let project = Project::new("no-parts", "", "fn main() {}");
    let scratch = &project.scratch;
    let refuses = |remedy: &str| {
        let mut build = project.command("build");
        for variable in ["RUSTC", "ZK_RUSTC", "ZK_TOOLCHAIN", "ZK_LINKER"] {
            build.env_remove(variable);
        }
        let ran = Ran::of(build.env("PATH", scratch.path("toolchains/stable/bin"))).fails(1, &[]);
        let last = ran.stderr.lines().last().unwrap();
        assert_mentions(last, &["to mend this, run: ", remedy]);
    };
    refuses("apt-get install rustc-web");

    let sysroot = scratch.path("toolchains/stable");
    scratch.write("toolchains/stable/bin/sysroot", sysroot.to_str().unwrap());
    // Copied by another process: a script that any fork holds open for writing cannot run.
    let stand_in = repository().join("engine/build/tests/stand-in-rustc.sh");
    Ran::of(scratch.program("cp").arg(stand_in).arg(sysroot.join("bin/rustc"))).succeeds();
    std::os::unix::fs::symlink("/bin/cat", sysroot.join("bin/cat")).unwrap();
    refuses("rustup component add rust-src --toolchain stable");

    scratch.write("toolchains/stable/lib/rustlib/src/rust/library/std/Cargo.toml", "");
    refuses("rustup component add cargo --toolchain stable");

    Ran::of(project.command("build").env("ZK_LINKER", "absent")).fails(1, &["unset ZK_LINKER"]);
}

/// A user needs a newer compiler than a vendor's fork. There is no fork: their own Rust builds it.
#[test]
fn the_users_own_stable_rust_is_the_compiler() {
    let main = "fn main() { if let Some(n) = 6_u32.checked_mul(7) && n > 0 { zk_rt::commit(&n) } }";
    let project = Project::new("own-rust", "", main);
    let doctor = project.zk("doctor --json").succeeds().json();
    let detail = doctor["checks"][0]["detail"].as_str().unwrap();
    let rustc = detail.rsplit_once(" (").unwrap().1.trim_end_matches(')');
    let version = Ran::of(project.scratch.program(rustc).arg("--version")).succeeds().stdout;
    let release = version.split([' ', '-']).nth(1).unwrap();

    project.edit("Cargo.toml", "edition", &format!("rust-version = \"{release}\"\nedition"));
    Ran::of(project.command("run --public-io=42").env("ZK_RUSTC", rustc)).succeeds();
    assert!(holds(&fs::read(project.elf()).unwrap(), &format!("rustc version {release}")));

    project.edit("Cargo.toml", release, "1.999");
    let refused = project.zk("build");
    assert_eq!(refused.status, Some(1));
    assert_mentions(&refused.stderr, &["requires rustc 1.999"]);
}

/// A user has flags for the host in their variables or `.cargo/config.toml`, and a path with
/// spaces. The guest builds, and is the same.
#[test]
fn the_hosts_flags_do_not_reach_the_guest() {
    let main = "#[cfg(leaked)] compile_error!(\"leaked\"); fn main() { zk_rt::commit(&7) }";
    let project = Project::new("host-flags", "", main);
    assert!(project.scratch.path("").to_str().unwrap().contains(' '));
    let build = |variables: &[(&str, &str)]| {
        project.scratch.write("src/main.rs", main);
        let mut run = project.command("run --public-io=7");
        let ran = Ran::of(run.envs(variables.iter().copied())).succeeds();
        assert_mentions(&ran.stderr, &["Compiling host-flags"]);
        fs::read(project.elf()).unwrap()
    };
    let plain = build(&[]);

    let flags = "-Ctarget-cpu=native --cfg=leaked";
    let variables = [
        ("RUSTFLAGS", flags),
        ("CARGO_BUILD_RUSTFLAGS", flags),
        ("CARGO_ENCODED_RUSTFLAGS", "--cfg=leaked"),
        ("CARGO_INCREMENTAL", "1"),
        ("RUSTC_WRAPPER", "false"),
    ];
    assert!(build(&variables) == plain);

    let config = format!(
        "[build]\nrustflags = '{flags}'\ntarget = 'wasm32-unknown-unknown'\nincremental = true\n\
         [target.'cfg(target_pointer_width = \"32\")']\nrustflags = '{flags}'\nlinker = 'false'"
    );
    project.scratch.write(".cargo/config.toml", config);
    assert!(build(&[]) == plain);
}
