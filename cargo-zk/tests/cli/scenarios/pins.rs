//! `build --pin` and `--check-pin`.

use super::project::Project;
use crate::scratch::{Ran, assert_mentions};

const MAIN: &str = "fn main() { zk_rt::commit(&(1 + u32::from(cfg!(feature = \"more\")))) }";

fn pins(project: &Project, file: &str) -> Vec<toml::Value> {
    let table: toml::Table = toml::from_slice(&project.scratch.read(file)).unwrap();
    assert_eq!(table["version"].as_integer(), Some(1));
    table["guest"].as_array().unwrap().clone()
}

#[test]
fn what_drifted_from_a_pin_is_named() {
    let project = Project::new("pinned", "[features]\nmore = []", MAIN);
    project.zk("build --check-pin").fails(1, &["there is no zk-pin.toml", "--pin"]);
    let pinned = project.zk("build --pin --json").succeeds().json();
    let pin = &pins(&project, "zk-pin.toml")[0];
    let [id, hash, compiler, linker] =
        ["program-id", "elf-sha256", "compiler", "linker"].map(|key| pin[key].as_str().unwrap());
    assert_eq!(project.zk("run --json").succeeds().json()["program_id"], id);
    assert_eq!(pinned["guests"][0]["program_id"], id);
    let sum = Ran::of(project.scratch.program("sha256sum").arg(project.elf())).succeeds();
    assert_eq!(&sum.stdout[..64], hash);
    assert!(compiler.starts_with("rustc 1.") && linker.contains("LLD"), "{pin}");
    assert_mentions(&project.zk("build --check-pin").succeeds().stderr, &["Checked", id]);

    let written = project.scratch.read("zk-pin.toml");
    let options = "built: --profile=release --features=more";
    project.zk("build --check-pin -F more").fails(1, &["program id\n", id, hash, options]);
    project.edit("src/main.rs", "1 +", "2 +");
    project.zk("build --check-pin").fails(1, &["`pinned` has drifted", id, "look at the sources"]);
    project.scratch.write("src/main.rs", format!("\n{MAIN}"));
    project.zk("build --check-pin").fails(1, &["of the ELF\n", "the program id is the same"]);
    assert_eq!(project.scratch.read("zk-pin.toml"), written);

    project.scratch.write("src/main.rs", MAIN);
    project.edit("zk-pin.toml", linker, "LLD 1.0");
    project.zk("build --check-pin").succeeds();
    project.edit("zk-pin.toml", compiler, "rustc 1.0.0");
    project.zk("build --check-pin").fails(1, &["compiler\n    pinned: rustc 1.0.0", "LLD 1.0"]);
    project.zk("build --pin").succeeds();
    assert_eq!(project.scratch.read("zk-pin.toml"), written);
}

#[test]
fn pinning_loses_no_other_pin_or_file() {
    let project = Project::new("pinned-pair", "", "fn main() {}");
    project.scratch.write("src/bin/pinned-too.rs", "fn main() {}");
    project.zk("build --pin pins.toml --bin pinned-too").succeeds();
    project.zk("build --check-pin pins.toml").fails(1, &["`pinned-pair` has no pin in pins.toml"]);
    project.zk("build --pin=pins.toml --bin pinned-pair").succeeds();
    assert_eq!(pins(&project, "pins.toml").len(), 2);
    project.zk("build --check-pin pins.toml").succeeds();

    project.edit("pins.toml", "version = 1", "version = 2");
    for (file, cause) in [("pins.toml", "version 2"), ("Cargo.toml", "unknown field")] {
        let before = project.scratch.read(file);
        project.zk(&format!("build --pin {file}")).fails(1, &[cause]);
        assert_eq!(project.scratch.read(file), before);
    }
    project.zk("build --pin --check-pin").fails(2, &["cannot be used with"]);
}
