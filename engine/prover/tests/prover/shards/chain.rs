//! Lies about how shards follow each other, with every shard proved anew to fit.

use p3_field::PrimeField32;
use zk_circuit::F;
use zk_circuit::machine::{OUTPUT_REGISTER, SINK_REGISTER};
use zk_prover::{Checkpoint, Trace};
use zk_testkit::reg::T3;
use zk_verifier::protocol::Check;
use zk_verifier::{Error, verify};

use super::guests::PLAIN;
use super::run::restate;

/// The shards after `change`, with their indices and cycles, and the statement's, made to agree.
fn remade(change: impl FnOnce(&mut Vec<Checkpoint>)) -> Vec<Trace> {
    let mut traces = PLAIN.traces(change);
    let (mut shards, mut cycles) = (0, 0);
    for Trace { shard, .. } in &mut traces {
        (shard.index, shard.start.cycle) = (shards, cycles);
        (shards, cycles) = (shards + 1, cycles + u64::from(shard.cycles));
    }
    restate(&mut traces, |statement| (statement.shards, statement.cycles) = (shards, cycles));
    traces
}

/// Each shard's tables are right, and `check` rejects the run.
#[track_caller]
fn assert_rejected(traces: &[Trace], check: Check) {
    PLAIN.assert_verdict(traces, &[], Err(check));
}

#[test]
fn a_run_remade_without_a_lie_is_accepted() {
    assert_eq!((PLAIN.statement.shards, &PLAIN.statement.output[..]), (4, &[1, 1, 2][..]));
    PLAIN.assert_verdict(&remade(|_| {}), &[], Ok(()));
}

#[test]
fn a_shard_dropped_repeated_or_swapped_breaks_the_chain() {
    assert_rejected(&remade(|shards| drop(shards.remove(1))), Check::Chain);
    assert_rejected(&remade(|shards| shards.insert(1, shards[1].clone())), Check::Chain);
    assert_rejected(&remade(|shards| shards.swap(1, 2)), Check::Chain);
}

#[test]
fn a_shard_cannot_skip_an_instruction() {
    for shard in [0, 1] {
        let skip = |shards: &mut Vec<Checkpoint>| {
            shards[shard].pc += 4;
            shards[shard].cycles -= 1;
        };
        assert_rejected(&remade(skip), Check::Chain);
    }
}

#[test]
fn a_register_cannot_change_before_a_shard() {
    for first in [0, 1] {
        let traces = remade(|s| s[first..].iter_mut().for_each(|s| s.registers[T3 as usize] = 1));
        assert_rejected(&traces, Check::Chain);
    }
    assert_rejected(&remade(|shards| shards[1].registers[SINK_REGISTER] = 1), Check::Chain);
}

#[test]
fn a_shard_starts_at_the_cycle_after_the_last() {
    assert_rejected(&PLAIN.traces(|shards| shards[1].cycle += 1), Check::Chain);
}

#[test]
fn a_shard_ends_in_the_state_that_it_claims() {
    let mut trace = PLAIN.trace(1);
    trace.shard.next_pc = trace.shard.next_pc.map(|pc| pc + 4);
    assert_eq!(PLAIN.shard_verdict(&trace), Err(Error::Rejected(Check::Records)));
    trace.shard.next_pc = None;
    assert_eq!(PLAIN.shard_verdict(&trace), Err(Error::Rejected(Check::Records)));

    let mut trace = PLAIN.trace(1);
    trace.shard.registers[T3 as usize].0 = 1;
    PLAIN.assert_shard(&trace, &["the verifier: boundary"], Err(Check::Records));
}

#[test]
fn nothing_follows_a_halt() {
    let end = PLAIN.trace(3).shard;
    let traces = remade(|shards| {
        let (pc, registers) = (end.start.pc + 4 * end.cycles, end.registers.map(|r| r.0).into());
        shards.push(Checkpoint { pc, registers, cycles: 1, ..shards[3].clone() });
    });
    assert_eq!([traces[3].shard.next_pc, traces[4].shard.next_pc], [None; 2]);
    assert_rejected(&traces, Check::Chain);
}

#[test]
fn a_run_must_halt() {
    let mut traces = remade(|shards| shards.truncate(1));
    restate(&mut traces, |statement| statement.output.truncate(1));
    assert_rejected(&traces, Check::End);

    let mut nothing = PLAIN.statement.clone();
    (nothing.shards, nothing.cycles, nothing.output) = (0, 0, Vec::new());
    assert_eq!(verify(&PLAIN.key, &nothing.file_start()), Err(Error::Rejected(Check::End)));
}

#[test]
fn the_cycles_are_those_of_the_shards() {
    let mut traces = remade(|_| {});
    restate(&mut traces, |statement| statement.cycles += 1);
    assert_rejected(&traces, Check::End);
    traces[3].shard.cycles += 1;
    PLAIN.assert_shard(&traces[3], &["halt: halt", "the verifier: boundary"], Err(Check::Records));
}

#[test]
fn a_pc_or_a_count_of_cycles_cannot_wrap_around_the_field() {
    let mut traces = remade(|_| {});
    traces[1].shard.start.pc += F::ORDER_U32;
    traces[0].shard.next_pc = Some(traces[1].shard.start.pc);
    assert_rejected(&traces, Check::Window);

    let mut trace = PLAIN.trace(3);
    trace.shard.cycles += F::ORDER_U32;
    trace.statement.cycles += u64::from(F::ORDER_U32);
    PLAIN.assert_shard(&trace, &[], Err(Check::Limits));
}

#[test]
fn the_number_of_shards_is_limited() {
    let mut trace = PLAIN.trace(0);
    trace.statement.shards = PLAIN.key.contents().parameters.limits.shards;
    PLAIN.assert_shard(&trace, &[], Ok(()));
    trace.statement.shards += 1;
    PLAIN.assert_shard(&trace, &[], Err(Check::Limits));
}

/// The run that claims `output`, with each shard starting to commit at its one of `positions`.
fn with_output(output: &[u8], positions: [u32; 4]) -> Vec<Trace> {
    let mut traces = remade(|shards| {
        shards.iter_mut().zip(positions).for_each(|(s, at)| s.registers[OUTPUT_REGISTER] = at);
    });
    restate(&mut traces, |statement| statement.output = output.to_vec());
    traces
}

#[test]
fn output_is_not_moved_repeated_or_dropped_between_shards() {
    let moved_to_the_front = &with_output(&[1, 2, 1], [2, 3, 3, 0])[3];
    PLAIN.assert_shard(moved_to_the_front, &["the verifier: boundary"], Err(Check::Records));
    assert_rejected(&with_output(&[9, 1, 1, 2], [1, 2, 2, 2]), Check::Chain);
    assert_rejected(&with_output(&[1, 1, 1, 2], [0, 2, 2, 2]), Check::Chain);
    assert_rejected(&with_output(&[1, 2], [0, 0, 0, 0]), Check::Chain);
}

#[test]
fn the_output_ends_with_the_last_shard() {
    let too_long = &with_output(&[1, 1, 2, 2], [0, 1, 1, 1])[3];
    PLAIN.assert_shard(too_long, &["the verifier: boundary"], Err(Check::Records));
    let cut_short = &with_output(&[1, 1], [0, 1, 1, 1])[3];
    PLAIN.assert_shard(cut_short, &["commit_byte: output 0"], Err(Check::Records));
}

#[test]
fn a_shard_claims_just_the_output_that_it_commits() {
    let mut trace = PLAIN.trace(1);
    trace.shard.registers[OUTPUT_REGISTER].0 = 2;
    PLAIN.assert_shard(&trace, &["the verifier: boundary"], Err(Check::Records));
    trace.shard.registers[OUTPUT_REGISTER].0 = 0;
    PLAIN.assert_shard(&trace, &["the verifier: boundary"], Err(Check::End));

    let swapped = &with_output(&[1, 2, 1], [0, 1, 1, 1])[3];
    let names = ["commit_byte: output 0", "the verifier: boundary"];
    PLAIN.assert_shard(swapped, &names, Err(Check::Records));
}
