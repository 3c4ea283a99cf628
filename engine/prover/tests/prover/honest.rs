//! Honest runs prove, and prove what QEMU computes.

use zk_prover::{Trace, check_constraints, keygen, prove, trace};
use zk_testkit::{qemu, random_program};
use zk_verifier::{Key, Statement, verify};
use zk_vm::Program;

/// The key of `elf` and the trace of its run on `input`.
pub fn traced(elf: &[u8], input: &[u8]) -> (Key, Trace) {
    let program = Program::from_elf(elf).unwrap();
    let key = keygen(&program).unwrap();
    let trace = trace(&program, &key, input, 1 << 24, &mut |_, _| {}).unwrap();
    (key, trace)
}

/// What the proof of a run of `elf` on `input` says.
pub fn proved(elf: &[u8], input: &[u8]) -> Statement {
    let (key, trace) = traced(elf, input);
    assert_eq!(check_constraints(&key, &trace), []);
    verify(&key, &prove(&key, &trace, &|_| {}).bytes).unwrap()
}

fn prove_random_programs(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let elf = random_program(seed);
        // A random program exits with a checksum of its state, which it also writes last.
        let (stdout, _) = qemu::run(&elf);
        let checksum = u32::from_le_bytes(*stdout.last_chunk().unwrap());
        assert_eq!(proved(&elf, &[]).exit_code, checksum, "seed {seed}");
    }
}

#[test]
fn random_programs_prove_what_qemu_computes() {
    prove_random_programs(0..40);
}

#[test]
#[ignore = "long"]
fn many_random_programs_prove_what_qemu_computes() {
    prove_random_programs(40..600);
}
