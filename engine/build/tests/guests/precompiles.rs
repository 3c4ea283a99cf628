//! What only a guest compiles of `zk-syscalls` and `zk-crypto`'s hashes: it must agree with the
//! host, whose results other tests check, and take few cycles.

#[path = "../fixture/src/bin/precompiles.rs"]
mod source;

use zk_build::{BuildOptions, Guest, build_one};

use crate::{framed, options_for, repository, run, words};

/// Each hash, the bytes in its block, and a bound on its cycles for a message of 32 bytes.
const HASHES: [(&str, usize, u64); 6] = [
    ("sha256", 64, 210),
    ("Sha256", 64, 380),
    ("keccak256", 136, 210),
    ("Keccak256", 136, 550),
    ("Blake2b256", 128, 460),
    ("Blake2b512", 128, 560),
];

fn guest(profile: &str) -> Guest {
    let options = options_for(&repository().join("engine/build/tests/fixture"));
    let (bin, profile) = (vec!["precompiles".into()], Some(profile.into()));
    build_one(&BuildOptions { bin, profile, ..options }).unwrap()
}

/// Checks a case against the host, and returns the cycles between its marks.
fn check(guest: &Guest, case: &str, offset: usize, length: usize) -> u64 {
    let mut rng = fastrand::Rng::with_seed(length as u64);
    let bytes: Vec<_> = (0..offset + length).map(|_| rng.u8(..)).collect();
    let input = [framed(case.as_bytes()), words(&[offset as u32]), framed(&bytes)].concat();
    let (ending, log) = run(guest, &input);
    let expected = renamed_rt::host::run(&input, source::main).output;
    assert_eq!(ending.unwrap().output, expected, "{case}: {length} bytes at {offset}");
    let cycles = log.lines().map(|line| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap());
    cycles.reduce(|start, end| end - start).unwrap_or_default()
}

#[test]
fn a_guest_agrees_with_the_host_in_both_profiles() {
    for guest in ["release", "dev"].map(guest) {
        for offset in 0..4 {
            for (hash, block, _) in HASHES {
                for length in [0, 5, block - 8, block - 1, block, block + 1, 3 * block] {
                    check(&guest, hash, offset, length);
                }
            }
            check(&guest, "unaligned", offset, 64);
        }
        check(&guest, "advice", 0, 160);
        for length in [64, 130] {
            check(&guest, "modexp", 0, length);
        }
    }
}

#[test]
fn hashes_take_few_cycles() {
    let guest = guest("release");
    for (hash, block, bound) in HASHES {
        let [aligned, unaligned] = [0, 1].map(|offset| {
            (check(&guest, hash, offset, 20 * block) - check(&guest, hash, offset, 10 * block)) / 10
        });
        assert!(aligned <= 12, "{hash} takes {aligned} cycles for a block");
        assert!(unaligned <= 14 + 5 * block as u64 / 4, "{hash} takes {unaligned} if unaligned");
        let short = check(&guest, hash, 0, 32);
        assert!(short <= bound, "{hash} takes {short} cycles for 32 bytes");
    }
}
