//! The decisions of `scripts/setup.sh`, on a made-up machine whose whole `PATH` is stand-ins.

use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::{env, fs};

use crate::scratch::{Ran, Scratch, assert_mentions, repository};

const TOOLS: [&str; 3] = ["usr/bin/cc", "usr/bin/make", "usr/bin/qemu-riscv32"];
const DEBIAN_RUST: [&str; 4] = ["usr/bin/rustc", "usr/bin/cargo", "usr/bin/ld.lld-22", "usr/src"];
const RUSTUP: [&str; 3] = [".cargo/bin/rustup", ".cargo/bin/rustc", ".cargo/bin/cargo"];
const PINNED: [&str; 1] = ["pinned"];
const APT_INSTALL: &str = "apt-get install --yes --no-install-recommends";

struct Machine(Scratch);

impl Machine {
    /// A machine with apt, on which we are root, and that has `parts`.
    fn with(parts: &[&[&str]]) -> Self {
        let machine = Self(Scratch::new());
        machine.0.write("log", "");
        fs::create_dir_all(machine.0.path("usr/bin")).unwrap();
        for tool in ["bash", "env", "ln", "mkdir"] {
            symlink(real(tool), machine.0.path("usr/bin").join(tool)).unwrap();
        }
        for part in parts.concat().iter().chain(&["usr/bin/id", "usr/bin/apt-get"]) {
            let mut add = machine.0.program(stand_in().to_str().unwrap());
            Ran::of(add.env("HOME", machine.0.path("")).arg(part)).succeeds();
        }
        machine
    }

    /// Runs `set_up JOBS`, and then prints which cargo the host's builds would use.
    fn set_up(&self, jobs: &str, variables: &[(&str, &str)]) -> Ran {
        let script = format!("set -euo pipefail; source scripts/setup.sh; set_up {jobs}; cargo -V");
        let mut bash = self.0.program(real("bash").to_str().unwrap());
        bash.env_clear().env("HOME", self.0.path("")).env("PATH", self.0.path("usr/bin"));
        bash.envs(variables.iter().copied()).current_dir(repository());
        Ran::of(bash.args(["--norc", "-c", &script]))
    }

    /// The calls of apt-get, sudo and rustup so far.
    fn calls(&self) -> Vec<String> {
        String::from_utf8(self.0.read("log")).unwrap().lines().map(str::to_owned).collect()
    }
}

fn stand_in() -> PathBuf {
    repository().join("cargo-zk/tests/cli/stand-in")
}

fn real(tool: &str) -> PathBuf {
    let path = env::var_os("PATH").unwrap();
    env::split_paths(&path).map(|folder| folder.join(tool)).find(|file| file.is_file()).unwrap()
}

const SYSTEM: &[(&str, &str)] = &[("ZK_TOOLCHAIN", "system")];

#[test]
fn a_ready_machine_is_left_alone_and_builds_with_rustups_cargo() {
    for variables in [SYSTEM, &[]] {
        let machine = Machine::with(&[&TOOLS, &DEBIAN_RUST, &RUSTUP, &PINNED]);
        assert_eq!(machine.set_up("qemu lints", variables).succeeds().stdout, "rustup's cargo\n");
        assert_eq!(machine.calls(), [""; 0]);
    }
}

#[test]
fn rustup_comes_first() {
    let machine = Machine::with(&[&TOOLS, &RUSTUP]);
    assert_eq!(machine.set_up("qemu", &[]).succeeds().stdout, "rustup's cargo\n");
    let calls = machine.calls();
    assert_mentions(&calls[0], &["rustup toolchain install 1."]);
    assert_eq!(calls[1..], ["rustup component add rust-src"]);
}

#[test]
fn apt_steps_in_when_rustup_cannot_download() {
    let machine = Machine::with(&[&TOOLS, &RUSTUP, &PINNED]);
    assert_eq!(machine.set_up("", &[("OFFLINE", "1")]).succeeds().stdout, "rustup's cargo\n");
    let calls = machine.calls();
    assert_eq!(calls[..2], ["rustup component add rust-src", "apt-get update"]);
    assert_mentions(&calls[2], &["rustc-web cargo-web rust-web-src", "lld-22"]);
}

#[test]
fn a_system_toolchain_is_never_asked_of_rustup() {
    for (pinned, cargo) in [(&PINNED[..], "rustup's cargo\n"), (&[], "Debian's cargo\n")] {
        let machine = Machine::with(&[&TOOLS, &RUSTUP, pinned]);
        assert_eq!(machine.set_up("", SYSTEM).succeeds().stdout, cargo);
        let calls = machine.calls();
        assert!(calls.iter().all(|call| call.starts_with("apt-get")), "{calls:?}");
        assert_mentions(&calls[1], &["rust-web-src"]);
    }
}

#[test]
fn a_bare_machine_gets_everything_from_apt_once() {
    let machine = Machine::with(&[]);
    for _ in 0..2 {
        assert_eq!(machine.set_up("qemu lints", &[]).succeeds().stdout, "Debian's cargo\n");
    }
    let calls = machine.calls();
    assert_eq!(calls.len(), 2);
    let packages = ["cargo-web", "lld-22", "build-essential", "qemu-user", "rust-web-clippy"];
    assert_mentions(&calls[1], &packages);
}

#[test]
fn qemu_comes_only_when_asked_for_and_a_user_needs_sudo() {
    let user = &[("USER_ID", "1000")];
    let parts: &[&[&str]] = &[&TOOLS[..2], &DEBIAN_RUST];
    let machine = Machine::with(parts);
    machine.set_up("", user).succeeds();
    machine.set_up("qemu", user).fails(1, &["as root, run: apt-get install qemu-user"]);
    assert_eq!(machine.calls(), [""; 0]);

    let machine = Machine::with(&[&parts.concat(), &["usr/bin/sudo"]]);
    machine.set_up("qemu", user).succeeds();
    let install = format!("{APT_INSTALL} qemu-user");
    assert_eq!(machine.calls(), ["sudo", "apt-get update", "sudo", &install]);
}

#[test]
fn the_long_tests_need_git_jq_and_a_browser() {
    let machine = Machine::with(&[&TOOLS, &DEBIAN_RUST]);
    machine.set_up("packages browser", &[]).succeeds();
    assert_eq!(machine.calls()[1], format!("{APT_INSTALL} git jq chromium"));

    let machine = Machine::with(&[&TOOLS, &DEBIAN_RUST, &["usr/bin/chrome"]]);
    machine.set_up("browser", &[("ZK_CHROMIUM", "chrome")]).succeeds();
    assert_eq!(machine.calls(), [""; 0]);
}

#[test]
fn a_cluster_needs_only_the_broker() {
    let machine = Machine::with(&[&TOOLS, &DEBIAN_RUST, &["usr/bin/nats-server"]]);
    machine.set_up("broker", &[]).succeeds();
    assert_eq!(machine.calls(), [""; 0]);
}

#[test]
fn the_solver_is_debians() {
    let machine = Machine::with(&[&TOOLS, &DEBIAN_RUST]);
    machine.set_up("solver", &[]).succeeds();
    assert_eq!(machine.calls()[1], format!("{APT_INSTALL} cvc5"));
}

#[test]
fn without_apt_the_packages_are_named() {
    let machine = Machine::with(&[&TOOLS]);
    fs::remove_file(machine.0.path("usr/bin/apt-get")).unwrap();
    machine.set_up("", &[]).fails(1, &["no apt-get", "rustc-web", "rustup"]);
}
