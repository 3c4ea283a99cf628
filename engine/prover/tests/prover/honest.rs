//! Honest runs prove, and prove what QEMU computes.

use std::sync::LazyLock;

use zk_prover::{Limits, Prover, Settings, Trace, check_constraints, keygen, plan};
use zk_testkit::{qemu, random_program};
use zk_verifier::{Key, Statement, verify};
use zk_vm::Program;

/// The key of `elf`, and the trace of each shard of its run on `input`.
pub fn traced_in_shards(elf: &[u8], input: &[u8], shard_cycles: u64) -> (Key, Vec<Trace>) {
    let program = Program::from_elf(elf).unwrap();
    let key = keygen(&program).unwrap();
    let (max_memory, shard_cycles) = (Some(8 << 30), Some(shard_cycles));
    let limits =
        Limits { max_memory, shard_cycles, fuse: zk_prover::Fuse::Never, ..Limits::default() };
    let plan = plan(&program, &key, input, limits, &mut |_, _| {}).unwrap();
    let traces = plan.checkpoints().map(|checkpoint| checkpoint.trace(&program, &key).unwrap());
    let traces = traces.collect();
    (key, traces)
}

/// The key of `elf` and the trace of its run on `input`, as one shard.
pub fn traced(elf: &[u8], input: &[u8]) -> (Key, Trace) {
    let (key, traces) = traced_in_shards(elf, input, u64::MAX);
    let [trace] = traces.try_into().unwrap();
    (key, trace)
}

/// The real prover's proof of one shard, in its frame.
pub fn shard_proof(key: &Key, trace: &Trace) -> Vec<u8> {
    static PROVER: LazyLock<Prover> = LazyLock::new(|| Prover::new(Settings::default()).unwrap());
    PROVER.prove_shard(key, trace, &|_| {}).unwrap().bytes
}

/// The real prover's proof file of these shards, under the statement of the first.
pub fn proof(key: &Key, traces: &[Trace]) -> Vec<u8> {
    let shards = traces.iter().flat_map(|trace| shard_proof(key, trace));
    traces[0].statement.file_start().into_iter().chain(shards).collect()
}

/// What the proof of a run of `elf` on `input` says.
pub fn proved_in_shards(elf: &[u8], input: &[u8], shard_cycles: u64) -> Statement {
    let (key, traces) = traced_in_shards(elf, input, shard_cycles);
    traces.iter().for_each(|trace| assert_eq!(check_constraints(&key, trace), []));
    verify(&key, &proof(&key, &traces)).unwrap()
}

/// The same, in one shard.
pub fn proved(elf: &[u8], input: &[u8]) -> Statement {
    proved_in_shards(elf, input, u64::MAX)
}

fn prove_random_programs(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let elf = random_program(seed);
        // A random program exits with a checksum of its state, which it also writes last.
        let (stdout, _) = qemu::run(&elf);
        let checksum = u32::from_le_bytes(*stdout.last_chunk().unwrap());
        let statement = match seed % 4 {
            0 => proved_in_shards(&elf, &[], 200 + seed % 200),
            _ => proved(&elf, &[]),
        };
        assert_eq!(
            (statement.exit_code, statement.shards > 1),
            (checksum, seed % 4 == 0),
            "{seed}"
        );
    }
}

#[test]
fn random_programs_prove_what_qemu_computes() {
    prove_random_programs(0..24);
}

#[test]
#[ignore = "long"]
fn many_random_programs_prove_what_qemu_computes() {
    prove_random_programs(24..300);
}
