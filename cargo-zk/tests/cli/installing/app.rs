//! The project that `new --template app` writes.

use std::fs;

use toml::Table;

use super::assert_compiled_ours;
use super::shared_build::{assert_ours_are_local, configure};
use crate::scratch::{Ran, Scratch, assert_mentions};

/// Cargo with `arguments` in the folder `app`, with no flags but the app's own.
fn cargo(scratch: &Scratch, arguments: &str) -> Ran {
    let mut cargo = scratch.program(env!("CARGO"));
    cargo.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
    if arguments.contains("-Z") {
        cargo.env("RUSTC_BOOTSTRAP", "1");
    }
    Ran::of(cargo.args(arguments.split(' ')).current_dir(scratch.path("app")))
}

#[test]
fn an_app_has_our_crates_and_optimises_its_prover_in_every_profile() {
    let scratch = Scratch::new();
    scratch.refuses("new zk_sdk --template app", &["cannot name a package"]);
    let created = scratch.zk("new app --template app").succeeds();
    assert_mentions(&created.stderr, &["Created", "app `app`", "cargo run"]);

    for command in ["test", "build", "build --release"] {
        // What cargo would compile, and how.
        let plan = cargo(&scratch, &format!("{command} --offline --unit-graph -Zunstable-options"));
        let plan = plan.succeeds().json();
        for name in ["zk_prover", "zk_sdk", "p3_monty_31"] {
            let mut units = plan["units"].as_array().unwrap().iter();
            let profile = &units.find(|unit| unit["target"]["name"] == name).unwrap()["profile"];
            assert_eq!(profile["opt_level"], "3", "{command}: {name}");
            for slow in ["debug_assertions", "overflow_checks", "incremental"] {
                assert_eq!(profile[slow], false, "{command}: {name}: {slow}");
            }
        }
    }
    assert_ours_are_local(&scratch.path("app"), "zk-sdk");
}

#[test]
#[ignore = "builds the prover"]
fn an_app_passes_its_tests_and_proves() {
    let scratch = Scratch::new();
    scratch.zk("new app --template app").succeeds();
    // The test above has seen to the app's own dev profile, which costs minutes to build.
    configure(&scratch);
    let path = scratch.path("app/Cargo.toml");
    let mut manifest: Table = fs::read_to_string(&path).unwrap().parse().unwrap();
    manifest["profile"].as_table_mut().unwrap().remove("dev");
    fs::write(path, manifest.to_string()).unwrap();

    let tested = cargo(&scratch, "test --verbose").succeeds();
    assert_eq!(tested.stdout.matches("1 passed").count(), 2, "{}", tested.stdout);
    let warns = |line: &str| line.starts_with("warning: ") && line.contains(" generated ");
    assert!(!tested.stderr.lines().any(warns), "the build warns: {}", tested.stderr);
    let prover = tested.stderr.lines().find(|line| line.contains("--crate-name zk_prover"));
    assert_mentions(prover.unwrap(), &["-Ctarget-cpu=native"]);
    assert_compiled_ours(tested);

    let ran = cargo(&scratch, "run -- 30").succeeds();
    assert_mentions(&ran.stdout, &["there are 10 primes up to 30"]);
    assert!(!ran.stderr.contains("Compiling zk-"), "{}", ran.stderr);
    cargo(&scratch, "run -- many").fails(1, &["must be a number"]);

    // The plugin builds the same guest, and checks the host's files.
    let zk = |arguments| Ran::of(scratch.command(arguments).current_dir(scratch.path("app")));
    let verified = zk("verify --public-io=30,10 --json").succeeds().json();
    let executed = zk("run --hints=1000 --public-io=1000,168 --json").succeeds().json();
    assert_eq!(executed["program_id"], verified["program_id"]);
}
