//! The commands, options and JSON keys that scripts may rely on. These lists only ever grow.

use std::collections::BTreeSet;
use std::fs;

use crate::elfs;
use crate::scratch::{Ran, Scratch, assert_mentions, repository};

const EVERYWHERE: &str = "-h --help --json -q --quiet -v --verbose --color";
const CARGO: &str = "\
    -p --package --workspace --exclude --bin --bins --example --examples -F --features \
    --all-features --no-default-features -r --release --profile --manifest-path --target-dir \
    --locked --offline --frozen --ignore-rust-version --config -j --jobs";
const INPUT: &str = "--hints --hints-file --hints-timeout --max-cycles";
const EXPECTED: &str = "--public-io --public-io-file --exit-code";
const SHARDS: &str = "--max-memory --shard-cycles --no-fuse";
const PROVING: &str = "\
    --out-proof --out-vk --mock --backend --device --remote --session-id --detach --hints-uri \
    --stream-hints --token-file --tls-ca --allow-plaintext --profiling";

/// Each command, and its options besides those that are [`EVERYWHERE`].
const OPTIONS: &[(&str, &[&str])] = &[
    ("new", &["--name --template"]),
    ("build", &[CARGO, "--native-hints --hints-metrics --pin --check-pin"]),
    ("info", &[CARGO]),
    ("run", &[CARGO, INPUT, EXPECTED, "--native-hints --profiling --flamegraph"]),
    ("execute", &[CARGO, INPUT, EXPECTED, "--native-hints --profiling --flamegraph"]),
    ("keygen", &[CARGO, "--out-vk"]),
    ("prove", &[CARGO, INPUT, EXPECTED, SHARDS, PROVING, "--native-hints"]),
    ("verify", &[EXPECTED, "--vk --proof --program-id --shard --allow-mock"]),
    ("hints", &[CARGO, "--out --hints --hints-file --hints-metrics --exit-code"]),
    ("raw-run", &[INPUT, EXPECTED, "--profiling --flamegraph"]),
    ("raw-keygen", &["--out-vk"]),
    ("raw-prove", &[INPUT, EXPECTED, SHARDS, PROVING]),
    ("rom-setup", &[CARGO, "--elf --hints"]),
    ("verify-constraints", &[CARGO, INPUT, EXPECTED, SHARDS, "--elf"]),
    ("stats", &[CARGO, INPUT, EXPECTED, SHARDS, "--elf"]),
    ("doctor", &["--gpu --device"]),
    ("completions", &[]),
];

/// Commands, of which the later read what the earlier wrote, and the keys of their JSON.
const KEYS: &[(&str, &str)] = &[
    (
        "raw-run guest --hints=1,2 --profiling=1 --flamegraph cycles.svg",
        "cycles elf execute_seconds exit_code flamegraph functions program_id public_output \
         setup_seconds spans",
    ),
    ("raw-keygen guest", "elf program_id security_bits setup_seconds vk"),
    (
        "raw-prove guest --hints=1,2 --mock",
        "cycles elf execute_seconds exit_code mock program_id proof proof_bytes public_output \
         security_bits setup_seconds shards verify_seconds",
    ),
    (
        "raw-prove guest --hints=1,2 --out-vk vk.bin",
        "backend carry_seconds cycles elf execute_seconds exit_code phases program_id proof \
         proof_bytes prove_seconds public_output security_bits setup_seconds shards simd \
         threads verify_seconds vk",
    ),
    (
        "verify",
        "cycles exit_code program_id proof proof_bytes public_output security_bits shards \
         verify_seconds vk",
    ),
    ("verify --shard 0", "note program_id proof shard verified verify_seconds vk"),
    (
        "info guest",
        "bytes elf entry instruction_mix kind largest_functions program_id sections segments \
         sha256 stack_bytes syscalls unprovable unprovable_count",
    ),
    (
        "info vk.bin",
        "assumptions bytes entry format_version kind program_id security_bits security_terms \
         sha256",
    ),
    (
        "info proof.bin",
        "bytes cycles exit_code format_version kind program_id proof_bytes public_output \
         sha256 shards verified",
    ),
    ("rom-setup --elf guest", "cache_files elf fresh program_id setup_seconds"),
    (
        "verify-constraints --elf guest --hints=1,2",
        "cycles elf exit_code program_id public_output setup_seconds shards violations",
    ),
    (
        "stats --elf guest --hints=1,2",
        "cells chips cycles elf exit_code predicted_memory_bytes predicted_prove_seconds \
         program_id public_output setup_seconds shards simd software threads",
    ),
    ("doctor", "checks ok simd threads"),
    ("completions zsh", "script"),
    ("new project", "name path"),
    ("info missing", "error"),
];

#[test]
fn every_option_is_kept_listed_here_and_in_the_manual() {
    let manual = fs::read_to_string(repository().join("book/src/commands.md")).unwrap();
    for (command, groups) in OPTIONS {
        let help = Scratch::new().zk(&format!("{command} -h")).succeeds().stdout;
        let starts = help.lines().map(|line| line.split_whitespace());
        let found = starts.flat_map(|words| words.take_while(|word| word.starts_with('-')));
        let found: Vec<_> = found.map(|option| option.trim_end_matches([',', '.'])).collect();
        assert_mentions(&manual, &found);
        let listed = groups.iter().chain([&EVERYWHERE]).flat_map(|group| group.split(' '));
        assert_eq!(BTreeSet::from_iter(found), BTreeSet::from_iter(listed), "{command}");
    }
}

#[test]
fn every_json_key_is_kept() {
    let scratch = Scratch::with_guest(elfs::adder());
    for (arguments, keys) in KEYS {
        let mut command = scratch.command(&format!("{arguments} --json"));
        let json = Ran::of(command.env("ZK_CACHE_DIR", scratch.path("cache"))).json();
        for key in keys.split(' ') {
            assert!(json.get(key).is_some(), "`{arguments}` has no {key}: {json}");
        }
    }
}
