//! What is compiled again, and what is not.

use super::project::{Project, compiled, package};

#[test]
fn a_second_project_does_not_compile_std() {
    Project::new("first", "", "fn main() {}").zk("build").succeeds();
    let second = Project::new("second", "", "fn main() {}");
    let ran = second.zk("build --target-dir target").succeeds();
    let compiled = compiled(&ran);
    assert!(compiled.contains(&"zk-rt"), "its target folder is not new: {compiled:?}");
    assert!(!compiled.contains(&"core") && !compiled.contains(&"std"), "{compiled:?}");
    assert!(!ran.stderr.contains("standard library"), "{}", ran.stderr);
}

#[test]
fn an_edit_rebuilds_that_guest_alone() {
    let project = Project::new("edited", "", "fn main() {}");
    let manifest = String::from_utf8(project.scratch.read("Cargo.toml")).unwrap();
    let dependencies = manifest.split_once("[workspace]").unwrap().1;
    project.scratch.write("other/Cargo.toml", package("unedited", dependencies));
    project.scratch.write("other/src/main.rs", "fn main() {}");
    project.edit("Cargo.toml", "[workspace]", "[workspace]\nmembers = ['other']");

    project.zk("build --workspace").succeeds();
    assert_eq!(compiled(&project.zk("build --workspace").succeeds()), [""; 0]);
    project.edit("src/main.rs", "{}", "{ zk_rt::commit(&1) }");
    assert_eq!(compiled(&project.zk("build --workspace").succeeds()), ["edited"]);
    assert_eq!(compiled(&project.zk("run --public-io=1").succeeds()), [""; 0]);
}
