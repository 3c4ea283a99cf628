//! The repository's examples, built from its root.

use std::{fs, thread};

use k256::ecdsa::SigningKey;
use tiny_keccak::{Hasher, Keccak};
use zk_build::{BuildOptions, Error, Guest, build_one, toolchain_report};
use zk_vm::ExecutionError;

use crate::{framed, repository, run, scratch, words};

fn from_root() -> BuildOptions {
    let manifest_path = Some(repository().join("Cargo.toml"));
    BuildOptions { manifest_path, quiet: true, ..BuildOptions::default() }
}

fn example(name: &str) -> Guest {
    build_one(&BuildOptions { example: vec![name.to_owned()], ..from_root() }).unwrap()
}

#[track_caller]
fn check(guest: &Guest, input: &[u32], output: &[u32]) -> u64 {
    let execution = run(guest, &words(input)).0.unwrap();
    assert_eq!((execution.exit_code, execution.output), (0, words(output)));
    assert_eq!(execution.input_read, 4 * input.len());
    execution.cycles
}

#[test]
fn fibonacci() {
    let guest = example("fibonacci");
    assert!(guest.elf.ends_with("riscv32im-zk-zkvm-elf/release/examples/fibonacci"));
    check(&guest, &[10], &[4191]);
    check(&guest, &[18], &[5821]);
    let overhead = check(&guest, &[0], &[1]);
    assert!(overhead < 500, "starting and ending take {overhead} cycles");
}

#[test]
fn is_prime() {
    check(&example("is_prime"), &[20000], &[2262]);
}

#[test]
fn median() {
    let guest = example("median");
    check(&guest, &[3, 9, 1, 5, 5], &[5]);
    check(&guest, &[4, 2, 2, 2, 7, 2], &[2]);
    for wrong in [1, 4, 9] {
        let ending = run(&guest, &words(&[3, 9, 1, 5, wrong])).0;
        assert!(matches!(ending, Err(ExecutionError::Aborted { .. })));
    }
}

#[test]
fn sorting() {
    check(&example("sorting"), &[3, 9, 1, 5], &[3, 1, 5, 9]);
}

#[test]
fn rt_alloc() {
    check(&example("rt_alloc"), &[], &[42 + 999 * 1000 / 2 + 200]);
}

fn keccak256(message: &[u8]) -> [u8; 32] {
    let (mut hasher, mut hash) = (Keccak::v256(), [0; 32]);
    hasher.update(message);
    hasher.finalize(&mut hash);
    hash
}

/// The input that shows the entry at `position` of the list to be signed by `key`.
fn inclusion(list: &[&str], position: usize, key: &SigningKey) -> Vec<u8> {
    let mut level: Vec<_> = list.iter().map(|it| keccak256(&keccak256(it.as_bytes()))).collect();
    let mut siblings = Vec::new();
    while level.len() > 1 {
        siblings.push(level[(position >> siblings.len()) ^ 1]);
        level = level.chunks(2).map(|children| keccak256(children.as_flattened())).collect();
    }
    let signed = keccak256(&[&b"signed Merkle root:"[..], &level[0]].concat());
    let (signature, id) = key.sign_prehash_recoverable(&signed);
    [
        framed(list[position].as_bytes()),
        words(&[position as u32]),
        framed(siblings.as_flattened()),
        framed(&signature.to_bytes()),
        words(&[id.to_byte().into()]),
    ]
    .concat()
}

#[test]
fn signed_merkle_inclusion() {
    let guest = example("signed_merkle_inclusion");
    let list = ["alice:10", "bob:20", "carol:30", "dan:40", "eve:5", "fay:60", "gil:7", "hal:80"];
    let key = SigningKey::from_slice(&[&[0; 31][..], &[1]].concat()).unwrap();
    let address = &keccak256(&key.verifying_key().to_sec1_point(false).as_bytes()[1..])[12..];
    for (position, entry) in list.iter().enumerate() {
        let output = run(&guest, &inclusion(&list, position, &key)).0.unwrap().output;
        assert_eq!(output, [address, entry.as_bytes()].concat());
    }

    let sample = repository().join("examples/inputs/signed_merkle_inclusion.bin");
    let sample = fs::read(sample).unwrap();
    assert_eq!(sample, inclusion(&list, 2, &key));
    // In the entry, its position, a sibling, s, and the recovery id.
    for changed in [10, 12, 60, 170, 184] {
        let mut forged = sample.clone();
        forged[changed] ^= 1;
        assert!(!run(&guest, &forged).0.unwrap().output.starts_with(address));
    }
}

#[test]
fn the_root_offers_its_examples() {
    let error = build_one(&from_root()).unwrap_err();
    assert!(matches!(error, Error::NoGuest { .. }), "{error}");
    assert!(error.to_string().contains("--example fibonacci"), "{error}");
    let error =
        build_one(&BuildOptions { example: vec!["fib".into()], ..from_root() }).unwrap_err();
    assert!(error.to_string().starts_with("no example is named `fib`\nchoose one of:"), "{error}");
}

#[test]
#[ignore = "builds the standard library anew"]
fn racing_builds_share_one_new_cache_and_give_the_usual_elf() {
    let folder = scratch("new cache");
    let mut options = BuildOptions { example: vec!["sorting".into()], ..from_root() };
    options.target_dir = Some(folder.join("target"));
    options.environment.cache_dir = Some(folder.join("cache"));
    assert_eq!(toolchain_report(&options.environment).cached_std, None);
    let elves = thread::scope(|scope| {
        let race = || scope.spawn(|| fs::read(build_one(&options).unwrap().elf).unwrap());
        [race(), race()].map(|racer| racer.join().unwrap())
    });
    assert!(toolchain_report(&options.environment).cached_std.is_some());
    let usual = fs::read(example("sorting").elf).unwrap();
    assert!(elves.iter().all(|elf| *elf == usual));
}
