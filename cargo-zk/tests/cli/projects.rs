//! `new`, and the project that it writes.

use std::fs;

use crate::scratch::{Ran, Scratch, assert_mentions, repository};

#[test]
fn a_new_project_proves_even_inside_another_workspace() {
    let scratch = Scratch::new();
    scratch.write("Cargo.toml", "[workspace]\nmembers = []\n");
    let created = scratch.zk("new guests/my-guest --json").succeeds();
    assert_eq!(created.json()["name"], "my-guest");
    assert_mentions(&created.stderr, &["Created", "a workspace of its own"]);
    assert_eq!(scratch.read("Cargo.toml"), b"[workspace]\nmembers = []\n");

    let project = scratch.path("guests/my-guest");
    let zk = |arguments| Ran::of(scratch.command(arguments).current_dir(&project));
    let proved = zk("prove --out-vk vk.bin").succeeds();
    assert!(!proved.stderr.contains("generated"), "the build warns: {}", proved.stderr);
    assert!(project.join("target/riscv32im-zk-zkvm-elf/release/my-guest").is_file());
    // 10 * 11 * 21 / 6
    zk("verify --public-io=385").succeeds();

    let main = project.join("src/main.rs");
    let source = fs::read_to_string(&main).unwrap();
    fs::write(&main, source.replace("u32 = 10", "u32 = zk_rt::read()")).unwrap();
    zk("run --hints=3 --public-io=14").succeeds();

    // The cryptography library costs nothing until its line is uncommented.
    assert!(!fs::read_to_string(project.join("Cargo.lock")).unwrap().contains("zk-crypto"));
    let manifest = project.join("Cargo.toml");
    let text = fs::read_to_string(&manifest).unwrap();
    fs::write(&manifest, text.replace("# zk-crypto", "zk-crypto")).unwrap();
    fs::write(&main, r#"fn main() { zk_rt::commit_slice(&zk_crypto::sha256(b"abc")[..4]) }"#)
        .unwrap();
    let hashed = zk("run --json").succeeds();
    assert!(!hashed.stderr.contains("generated"), "the build warns: {}", hashed.stderr);
    assert_eq!(hashed.json()["public_output"], "ba7816bf");
    let calls = zk("info --json").succeeds().json()["syscalls"].to_string();
    assert!(calls.contains("sha256_compress") && !calls.contains("keccak"), "{calls}");

    fs::write(&main, "fn main() { undefined() }").unwrap();
    let broken = zk("prove --out-proof second.bin --json");
    assert_eq!(broken.status, Some(1));
    assert_mentions(&broken.stderr, &["undefined"]);
    assert_mentions(broken.json()["error"].as_str().unwrap(), &["could not build"]);
    assert!(!project.join("second.bin").exists());
}

#[test]
#[ignore = "builds the project twice more, and once for the host"]
fn a_new_project_has_one_id_wherever_it_is_and_passes_its_test() {
    let scratch = Scratch::new();
    let ids = ["here", "some/where/else"].map(|folder| {
        scratch.zk(&format!("new {folder} --name guest")).succeeds();
        let info = scratch.zk(&format!("info --json --manifest-path {folder}/Cargo.toml"));
        info.succeeds().json()["program_id"].clone()
    });
    assert_eq!(ids[0], ids[1]);
    let mut cargo = scratch.program(env!("CARGO"));
    let tested = Ran::of(cargo.args(["test", "--manifest-path", "here/Cargo.toml"])).succeeds();
    assert_mentions(&tested.stdout, &["1 passed"]);
}

#[test]
fn a_new_project_needs_neither_the_checkout_nor_our_names_in_a_registry() {
    let scratch = Scratch::new();
    scratch.zk("new guest").succeeds();
    for folder in
        ["guest", "guest/vendor/zk-crypto", "guest/vendor/zk-rt", "guest/vendor/zk-syscalls"]
    {
        let text = String::from_utf8(scratch.read(&format!("{folder}/Cargo.toml"))).unwrap();
        assert!(!text.contains("workspace = true"), "{text}");
        assert!(!text.contains(repository().to_str().unwrap()), "{text}");
        let manifest: toml::Table = text.parse().unwrap();
        let dependencies = manifest.get("dependencies").and_then(toml::Value::as_table);
        for (name, source) in dependencies.into_iter().flatten() {
            if name.starts_with("zk-") {
                let path = scratch.path(folder).join(source["path"].as_str().unwrap());
                assert!(path.join("src/lib.rs").is_file() && source.get("version").is_none());
            }
        }
    }
}

#[test]
fn new_takes_an_empty_folder_and_refuses_any_other() {
    let scratch = Scratch::new();
    scratch.write("full/notes", "mine");
    scratch.refuses("new full", &["not empty"]);
    scratch.refuses("new full/notes", &["could not create"]);
    scratch.refuses("new full/notes/below", &["could not create"]);
    assert_eq!(fs::read_dir(scratch.path("full")).unwrap().count(), 1);

    scratch.write("repository/.git/HEAD", "");
    let mut here = scratch.command("new . --json");
    let json = Ran::of(here.current_dir(scratch.path("repository"))).succeeds().json();
    assert_eq!(json["name"], "repository");
}

#[test]
fn new_refuses_names_that_cargo_would() {
    let scratch = Scratch::new();
    for name in ["1st", "a.b", "a\"b", "café", "fn", "std", "deps", "zk-rt", &"x".repeat(65)] {
        scratch.refuses(&format!("new {name}"), &["cannot name a package", "--name"]);
    }
    scratch.zk("new 1st --name first").succeeds();
    assert_mentions(&String::from_utf8(scratch.read("1st/Cargo.toml")).unwrap(), &["\"first\""]);
}
