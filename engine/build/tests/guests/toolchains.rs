//! The choice of compiler and linker, against stand-ins for them.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use zk_build::{Environment, Error, toolchain_report};

use crate::{repository, scratch, write};

/// A machine with rustup's proxy first on `PATH`, and then a distribution's compiler.
struct Machine {
    environment: Environment,
    proxies: PathBuf,
    rustup: PathBuf,
    system: PathBuf,
}

impl Machine {
    fn new(name: &str) -> Self {
        let root = scratch(name);
        let [proxies, rustup, system] =
            ["proxies", "toolchains/1.95.0-host", "usr"].map(|folder| root.join(folder));
        for (prefix, sysroot) in [(&proxies, &rustup), (&rustup, &rustup), (&system, &system)] {
            // Copied by another process: a script that any fork holds open for writing cannot run.
            write(&prefix.join("bin/cargo"), "");
            write(&prefix.join("bin/sysroot"), sysroot.to_str().unwrap());
            let script = repository().join("engine/build/tests/stand-in-rustc.sh");
            let copied =
                std::process::Command::new("cp").arg(script).arg(prefix.join("bin/rustc")).status();
            assert!(copied.unwrap().success());
        }
        symlink("rustc", proxies.join("bin/rustup")).unwrap();
        let environment = Environment {
            rustc: None,
            active_rustc: None,
            system_only: false,
            linker: None,
            c_compiler: None,
            cache_dir: Some(root.join("cache")),
            path: vec![proxies.join("bin"), system.join("bin")],
        };
        Self { environment, proxies, rustup, system }
    }

    fn rustc(&self) -> Result<PathBuf, Error> {
        toolchain_report(&self.environment).toolchain.map(|toolchain| toolchain.rustc)
    }

    fn linker(&self) -> Result<PathBuf, Error> {
        toolchain_report(&self.environment).linker
    }
}

fn add_sources(sysroot: &Path) {
    write(&sysroot.join("lib/rustlib/src/rust/library/std/Cargo.toml"), "");
}

#[test]
fn the_first_compiler_with_sources_is_used_without_its_proxy() {
    let mut machine = Machine::new("order");
    add_sources(&machine.system);
    assert_eq!(machine.rustc().unwrap(), machine.system.join("bin/rustc"));
    add_sources(&machine.rustup);
    let toolchain = toolchain_report(&machine.environment).toolchain.unwrap();
    assert_eq!(toolchain.rustc, machine.rustup.join("bin/rustc"));
    assert_eq!(toolchain.cargo, machine.rustup.join("bin/cargo"));
    assert_eq!(toolchain.version, "rustc 1.0.0-stand-in");
    machine.environment.active_rustc = Some(machine.system.join("bin/rustc"));
    assert_eq!(machine.rustc().unwrap(), machine.system.join("bin/rustc"));
}

#[test]
fn missing_sources_have_their_rustup_command() {
    let error = Machine::new("no sources").rustc().unwrap_err();
    assert_eq!(error.remedy(), Some("rustup component add rust-src --toolchain 1.95.0-host"));
    assert_eq!(error.to_string().matches("lacks the standard library's sources").count(), 2);
}

#[test]
fn the_system_route_never_runs_rustup() {
    let mut machine = Machine::new("system");
    machine.environment.system_only = true;
    machine.environment.path.push(machine.rustup.join("bin"));
    add_sources(&machine.rustup);
    assert!(machine.rustc().unwrap_err().remedy().unwrap().contains("apt-get install rustc-web"));
    add_sources(&machine.system);
    assert_eq!(machine.rustc().unwrap(), machine.system.join("bin/rustc"));
    assert!(machine.system.join("bin/ran").exists() && !machine.proxies.join("bin/ran").exists());
}

#[test]
fn a_compiler_that_is_set_has_no_fallback() {
    let mut machine = Machine::new("set");
    add_sources(&machine.rustup);
    machine.environment.rustc = Some(machine.system.join("bin/rustc"));
    assert_eq!(machine.rustc().unwrap_err().remedy(), Some("unset ZK_RUSTC"));
    machine.environment.rustc = Some("absent".into());
    assert!(machine.rustc().unwrap_err().to_string().contains("absent does not run"));
}

#[test]
fn a_compiler_without_the_base_target_is_refused() {
    let machine = Machine::new("old");
    add_sources(&machine.rustup);
    write(&machine.rustup.join("bin/old"), "");
    let error = machine.rustc().unwrap_err();
    assert!(error.remedy().unwrap().starts_with("rustup toolchain install stable"), "{error}");
}

#[test]
fn linkers_are_tried_in_order() {
    let mut machine = Machine::new("linkers");
    add_sources(&machine.rustup);
    assert!(machine.linker().unwrap_err().remedy().unwrap().ends_with("install lld"));
    let ever_better = [
        machine.system.join("bin/ld.lld-9"),
        machine.system.join("bin/ld.lld-22"),
        machine.system.join("bin/ld.lld"),
        machine.rustup.join("lib/rustlib/host/bin/rust-lld"),
    ];
    for linker in ever_better {
        write(&linker, "");
        assert_eq!(machine.linker().unwrap(), linker);
    }
    machine.environment.linker = Some("ld.lld-9".into());
    assert_eq!(machine.linker().unwrap(), machine.system.join("bin/ld.lld-9"));
    fs::remove_file(machine.system.join("bin/ld.lld-9")).unwrap();
    assert_eq!(machine.linker().unwrap_err().remedy(), Some("unset ZK_LINKER"));
}
