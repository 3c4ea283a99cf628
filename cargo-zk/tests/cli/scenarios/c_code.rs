//! Crates that compile C.

use std::fs;

use super::project::{Project, holds};
use crate::scratch::{Ran, assert_mentions};

const BUILD_SCRIPT: &str = r#"fn main() {
    cc::Build::new().file("sum.c").compile("sum");
    cc::Build::new().cpp(true).file("twice.cpp").compile("twice");
}"#;

const C: &str = "
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

uint32_t sum(const uint32_t *words, size_t count) {
    assert(count > 0);
    assert(!malloc(SIZE_MAX - count) && !calloc(SIZE_MAX / 2 + count, 2));
    uint32_t *copy = calloc(count, 4);
    assert(copy[count - 1] == 0 && (uintptr_t)copy % 16 == 0);
    memcpy(copy, words, 4 * count);
    copy = realloc(copy, 4000 * count);
    uint64_t total = EXTRA;
    for (size_t index = 0; index < count; index++) total += copy[index];
    free(copy);
    return total / count;
}";

const CPP: &str = "
template <class T> T doubled(T value) { return value + value; }
extern \"C\" unsigned twice(unsigned value) { return doubled(value); }";

const MAIN: &str = r#"
unsafe extern "C" {
    fn sum(words: *const u32, count: usize) -> u32;
    safe fn twice(value: u32) -> u32;
}
fn main() {
    let words: Vec<u32> = zk_rt::read();
    zk_rt::commit(&twice(unsafe { sum(words.as_ptr(), words.len()) }));
}"#;

/// A user depends on a crate that compiles C, and has flags for the host's C. It gets a compiler
/// and flags for the guest, and its ELF does not depend on the folder.
#[test]
#[ignore = "needs clang, and compiles the crate cc"]
fn c_and_cpp_are_compiled_for_the_guest() {
    let elves = [(); 2].map(|()| {
        let project = Project::new("with-c", "[build-dependencies]\ncc = '1'", MAIN);
        for (name, text) in [("build.rs", BUILD_SCRIPT), ("sum.c", C), ("twice.cpp", CPP)] {
            project.scratch.write(name, text);
        }
        let zk = |arguments| {
            let mut command = project.command(arguments);
            command.env("CC", "false").env("CFLAGS", "-march=native -msse2 --no-such-flag");
            Ran::of(command.env("CFLAGS_riscv32im_zk_zkvm_elf", "-DEXTRA=3"))
        };
        zk("prove --hints=3,10,20,30 --public-io=42").succeeds();
        zk("run --hints=0").fails(1, &["C code called abort"]);
        let elf = fs::read(project.elf()).unwrap();
        assert!(holds(&elf, "/cargo/with-c-0.1.0") && !holds(&elf, "cargo zk "));
        elf
    });
    assert!(elves[0] == elves[1]);
}

/// Without a C compiler, the user is told which crate wants one. Other guests never miss it.
#[test]
fn a_missing_c_compiler_is_named() {
    let project = Project::new("wants-c", "", "fn main() {}");
    let build = || Ran::of(project.command("build --json").env("ZK_CC", "absent-cc"));
    build().succeeds();
    let build_script = r#"fn main() {
        let cc = std::env::var("CC_riscv32im_zk_zkvm_elf").unwrap();
        assert!(std::process::Command::new(cc).arg("--version").status().unwrap().success());
    }"#;
    project.scratch.write("build.rs", build_script);
    let refused = build();
    assert_eq!(refused.status, Some(1));
    let phrases = ["`wants-c` compiles C", "ZK_CC names absent-cc", "to mend this, run: unset"];
    assert_mentions(refused.json()["error"].as_str().unwrap(), &phrases);
}
