//! Honest runs, however they are cut and wherever their shards are proved.

use zk_circuit::machine::OUTPUT_REGISTER;
use zk_prover::{Checkpoint, ProveError, Prover, Settings};
use zk_syscalls::memory_map::INPUT_START;
use zk_syscalls::number::COMMIT_BYTE;
use zk_testkit::Asm;
use zk_testkit::reg::{A0, S0, T0, ZERO};

use super::guests::{CARRIER, PLAIN};
use crate::honest::{proved_in_shards, shard_proof};

#[test]
fn memory_of_each_origin_may_first_be_used_downwards() {
    let mut asm = Asm::new();
    let starts = [asm.data(&[1; 96]), asm.bss(96), INPUT_START];
    // Each block is read on the way down and again on the way up.
    for block in [2, 1, 0, 1, 2] {
        for start in starts {
            asm.li(S0, start).lbu(T0, 32 * block, S0).add(A0, A0, T0);
        }
        asm.li(S0, starts[1]).sb(A0, 32 * block, S0);
    }
    let input: Vec<u8> = (0..96).map(|index| index / 32).collect();
    let statement = proved_in_shards(&asm.halt().elf(), &input, 13);
    // The sums after each step are 3, 5, 6, 6 + 2 + 5 and 13 + 3 + 3.
    assert_eq!((statement.exit_code, statement.shards), (19, 6));
}

#[test]
fn a_shard_may_be_one_cycle() {
    let mut asm = Asm::new();
    let data = asm.data(&[3; 4]);
    asm.li(S0, data).lbu(ZERO, 0, S0).sb(ZERO, 1, S0).lw(A0, 0, S0).syscall(COMMIT_BYTE).halt();
    let statement = proved_in_shards(&asm.elf(), &[], 1);
    assert_eq!((statement.exit_code, statement.output), (0x0303_0003, vec![3]));
    assert_eq!((statement.shards, statement.cycles), (8, 8));
}

#[test]
fn the_bytes_depend_on_neither_order_nor_threads_nor_workers() {
    let sent: Vec<_> = CARRIER.checkpoints.iter().map(Checkpoint::to_bytes).collect();
    let mut shards = Vec::new();
    for (bytes, original) in sent.iter().zip(&CARRIER.checkpoints).rev() {
        let checkpoint = Checkpoint::from_bytes(bytes).unwrap();
        assert_eq!(&checkpoint, original);
        let trace = checkpoint.trace(&CARRIER.program, &CARRIER.key).unwrap();
        shards.insert(0, shard_proof(&CARRIER.key, &trace));
    }
    let expected = [CARRIER.statement.file_start(), shards.concat()].concat();

    for (threads, workers) in [(1, 1), (1, 64), (3, 1), (3, 64)] {
        let settings = Settings { threads: Some(threads), workers, ..Settings::default() };
        let mut file = Vec::new();
        Prover::new(settings).unwrap().prove(&CARRIER.plan(), &mut file, &|_| {}).unwrap();
        assert!(file == expected, "{settings:?}");
    }
}

#[test]
fn damaged_bytes_are_no_checkpoint() {
    let bytes = CARRIER.checkpoints[1].to_bytes();
    let refused =
        |bytes: &[u8]| matches!(Checkpoint::from_bytes(bytes), Err(ProveError::BadCheckpoint));
    assert!(refused(&[&bytes[..], &[0]].concat()));
    for index in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[index] ^= 1;
        assert!(refused(&flipped) && refused(&bytes[..index]), "{index}");
    }
}

#[test]
fn a_checkpoint_that_does_not_fit_the_program_is_refused() {
    let changes: [fn(&mut Checkpoint); 13] = [
        |shard| shard.statement.clear(),
        |shard| shard.statement = PLAIN.statement.file_start(),
        |shard| shard.pc = 0,
        |shard| shard.pc += 2,
        |shard| shard.cycles = u32::MAX,
        |shard| shard.registers.truncate(32),
        |shard| shard.registers[OUTPUT_REGISTER] = 1,
        |shard| shard.registers[OUTPUT_REGISTER] = u32::MAX,
        |shard| shard.memory.shard = u32::MAX,
        |shard| shard.memory.used[0].index = 0,
        |shard| shard.memory.used[0].index = u32::MAX,
        |shard| shard.memory.initialised[0].index = 0,
        |shard| shard.memory.initialised[0].index = u32::MAX,
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut checkpoint = CARRIER.checkpoints[1].clone();
        change(&mut checkpoint);
        let trace = checkpoint.trace(&CARRIER.program, &CARRIER.key);
        assert!(matches!(trace, Err(ProveError::BadCheckpoint)), "{index}");
    }
}

#[test]
fn a_checkpoint_that_contradicts_itself_gives_no_valid_shard() {
    let changes: [fn(&mut Checkpoint); 6] = [
        |shard| shard.registers[0] = 1,
        |shard| shard.registers[usize::from(S0)] = u32::MAX,
        |shard| shard.memory.used[0].imported_from = Some(u32::MAX),
        |shard| shard.memory.used[0].imported_from = None,
        |shard| shard.memory.initialised[0].words[0] = 1,
        |shard| shard.memory.initialised.extend(shard.memory.initialised.clone()),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut checkpoint = CARRIER.checkpoints[1].clone();
        change(&mut checkpoint);
        if let Ok(trace) = checkpoint.trace(&CARRIER.program, &CARRIER.key) {
            assert!(CARRIER.shard_verdict(&trace).is_err(), "{index}");
        }
    }
}
