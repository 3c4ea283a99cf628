//! The guest on hints: it ends as it does without them, and refuses those of another run.

use std::cell::RefCell;
use std::io::{self, Cursor, Write};
use std::sync::LazyLock;
use std::time::Duration;
use std::{fs, thread};

use zk_sdk::hints::{ErrorKind, ExecutorSink, FileSink, HintsProcessor, HintsStream};
use zk_sdk::{Cancellation, Error, Input, Program, Run};
use zk_syscalls::hint::EMITTER;
use zk_syscalls::precompile::Precompile;
use zk_vm::{MemoryAccess, Step, Tracer};

use crate::cases::Case;
use crate::machine::{CASES, ELF, PROGRAM, assert_outcomes, input_of, outcomes};
use crate::operations::Operation::{self, *};
use crate::operations::Payload;

static GUEST: LazyLock<Program> = LazyLock::new(|| Program::from_elf(&ELF).unwrap());
static NO_INPUT: LazyLock<Input> = LazyLock::new(Input::new);

fn word(number: usize) -> [u8; 8] {
    (number as u64).to_le_bytes()
}

fn record(code: u32, payload: &[u8]) -> Vec<u8> {
    let header = [(payload.len() as u32).to_le_bytes(), code.to_le_bytes()].concat();
    [&header, payload, &[0; 8][..payload.len().wrapping_neg() % 8]].concat()
}

/// The hint of a case, as the format defines it.
fn hint(case: &Case) -> Vec<u8> {
    let (whole, mut p) = (&case.payload[..], Payload(&case.payload));
    let list = |code, item: usize| record(code, &[&word(whole.len() / item), whole].concat());
    match case.operation {
        Sha256 => record(0x100, whole),
        Bn254Add => record(0x200, whole),
        Bn254Mul => record(0x201, whole),
        Bn254Pairing => list(0x205, 192),
        Secp256k1Recover => {
            record(0x300, &[&whole[32..96], &word(whole[96].into()), &whole[..32]].concat())
        }
        Secp256k1Verify => record(0x301, &[&whole[32..96], &whole[..32], &whole[96..]].concat()),
        P256Verify => record(0x380, whole),
        BlsG1Add => record(0x400, whole),
        BlsG1Msm => list(0x401, 128),
        BlsG2Add => record(0x405, whole),
        BlsG2Msm => list(0x406, 224),
        BlsPairing => list(0x40a, 288),
        BlsMapG1 => record(0x410, whole),
        BlsMapG2 => record(0x411, whole),
        Modexp => {
            let (base, exponent) = (p.number() as usize, p.number() as usize);
            let numbers = [p.slice(base), p.slice(exponent), p.0];
            record(0x500, &numbers.map(|number| [&word(number.len()), number].concat()).concat())
        }
        Kzg => record(0x600, whole),
        Keccak256 => record(0x700, whole),
        Blake2bCompress => {
            let (rounds, words) = (word(p.number() as usize), p.slice(208));
            record(0x800, &[&rounds, words, &word((p.byte() == 1).into())].concat())
        }
    }
}

fn input_hint(input: &[u8]) -> Vec<u8> {
    record(0xf_0000, &[&word(input.len()), input].concat())
}

fn stream(records: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    [record(0, &[])].into_iter().chain(records).chain([record(1, &[])]).flatten().collect()
}

/// The input of a guest that runs `cases`, and the hints of `hinted`.
fn stream_of(cases: &[Case], hinted: &[Case]) -> Vec<u8> {
    stream([input_hint(&input_of(cases))].into_iter().chain(hinted.iter().map(hint)))
}

fn on(input: &Input, stream: HintsStream) -> Run<'_> {
    let processor = HintsProcessor::builder(ExecutorSink::new()).timeout(Duration::MAX);
    GUEST.run(input).max_memory(2 << 30).hints(processor.build().unwrap(), stream)
}

fn on_bytes(stream: &[u8]) -> Run<'static> {
    on(&NO_INPUT, HintsStream::from_reader(Cursor::new(stream.to_vec())))
}

fn first(operation: Operation) -> Case {
    CASES[operation as usize][0].clone()
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, Error>, kind: ErrorKind, phrases: &[&str]) {
    let Err(Error::Hints(error)) = outcome else { panic!("the hints were not refused") };
    assert_eq!(error.kind(), kind, "{error}");
    phrases.iter().for_each(|it| assert!(error.to_string().contains(it), "{it}: {error}"));
}

#[test]
fn each_routine_emits_its_one_hint() {
    thread_local!(static EMITTED: RefCell<Vec<u8>> = RefCell::default());
    let emit = |code, parts: &[&[u8]]| {
        EMITTED.with_borrow_mut(|emitted| emitted.extend(record(code, &parts.concat())));
    };
    EMITTER.set(emit).unwrap();
    for case in CASES.iter().flat_map(|cases| [&cases[0], &cases[cases.len() - 1]]) {
        let _ = case.operation.run(&case.payload);
        assert_eq!(EMITTED.take(), hint(case), "{}", case.name);
    }
}

/// Counts the calls that compute something.
struct Calls(u64);

impl Tracer for Calls {
    fn step(&mut self, _: Step) {}

    fn precompile(&mut self, precompile: Precompile, _: &[MemoryAccess]) {
        self.0 += u64::from(precompile != Precompile::Advice);
    }
}

#[test]
fn hints_serve_every_call_of_every_case() {
    for cases in &*CASES {
        // The log of a longer power is cut short.
        let is_short = |case: &&Case| case.operation != Modexp || case.payload.len() < 300;
        let cases: Vec<_> = cases.iter().filter(is_short).cloned().collect();
        let mut calls = Calls(0);
        let plain =
            zk_vm::execute(&PROGRAM, &input_of(&cases), 1 << 28, &mut |_, _| {}, &mut calls);
        let hinted = on_bytes(&stream_of(&cases, &cases)).execute().unwrap();
        assert_outcomes(&cases, &outcomes(hinted.output.as_bytes()));
        assert_eq!(hinted.cycles, plain.unwrap().cycles);
        assert!(hinted.hinted_calls >= calls.0 && calls.0 > 0, "{}", cases[0].name);
    }
}

/// `format_1.rs`, among the tests of `zk-hints`, says what these files hold.
#[test]
fn the_stored_hints_of_format_1_give_the_stored_output() {
    let hints = include_bytes!("../../../../engine/hints/tests/format-1/hints.bin");
    let output = include_bytes!("../../../../engine/hints/tests/format-1/output.bin");
    let execution = on_bytes(hints).execute().unwrap();
    assert_eq!(outcomes(execution.output.as_bytes()), outcomes(output));
    assert!(execution.hinted_calls > 1000, "{}", execution.hinted_calls);
}

#[test]
fn the_executor_finishes_a_routine_whose_log_is_cut() {
    let mut case = first(Blake2bCompress);
    case.payload[..4].copy_from_slice(&70_000_u32.to_le_bytes());
    let cases = [case, first(Sha256)];
    let hinted = on_bytes(&stream_of(&cases, &cases)).execute().unwrap();
    assert_eq!(hinted.output, GUEST.execute(&input_of(&cases).into()).unwrap().output);
    assert!((60_000..70_000).contains(&hinted.hinted_calls), "{}", hinted.hinted_calls);
}

#[test]
fn the_proof_is_the_same_with_and_without_hints() {
    let cases = Operation::ALL.map(first);
    let input = input_of(&cases).into();
    let plain = GUEST.run(&input).max_memory(2 << 30).shard_cycles(1 << 17).plan().unwrap();
    assert!(plain.shards() > 1);
    let hinted = on_bytes(&stream_of(&cases, &cases)).shard_cycles(1 << 17).prove().unwrap();
    assert!(hinted == plain.prove().unwrap());
    let verified = zk_sdk::verify(GUEST.key(), &hinted).unwrap();
    assert_outcomes(&cases, &outcomes(verified.output.as_bytes()));
}

#[test]
fn a_disagreement_names_the_hint_and_the_function() {
    let [hash, recovery] = [Sha256, Secp256k1Recover].map(first);
    let mut other = recovery.clone();
    other.payload[5] ^= 1;
    let cases = [hash.clone(), recovery.clone()];
    let refuse = |hinted: &[&Case], phrases: &[&str]| {
        let hinted: Vec<_> = hinted.iter().copied().cloned().collect();
        let outcome = on_bytes(&stream_of(&cases, &hinted)).execute();
        assert_refused(outcome, ErrorKind::Disagreement, &[phrases, &["Operation"]].concat());
    };
    refuse(&[&recovery, &hash], &["hint 2 (code 0x0300", "instead for SHA-256"]);
    refuse(&[&hash, &other], &["hint 3 (code 0x0300", "other operands, from byte 77"]);
    refuse(&[&hash], &["after hint 2 (code 0x0100", "too few", "secp256k1 recovery"]);
    refuse(&[&hash, &recovery, &hash], &["hint 4 (code 0x0100", "too many"]);

    let stream = HintsStream::from_reader(Cursor::new(stream_of(&cases, &cases)));
    let outcome = on(&input_of(&[hash, other]).into(), stream).execute();
    assert_refused(outcome, ErrorKind::Disagreement, &["input differs from the given one"]);
}

#[test]
fn a_false_result_that_is_passed_through_gives_no_proof() {
    let cases = [Secp256k1Recover, Keccak256].map(first);
    let path = format!("{}/passed through", env!("CARGO_TARGET_TMPDIR"));
    let mut processor = HintsProcessor::builder(FileSink::create(&path).unwrap()).build().unwrap();
    processor
        .process(&mut HintsStream::from_reader(Cursor::new(stream_of(&cases, &cases))))
        .unwrap();
    let honest = fs::read(path).unwrap();
    let execution = on_bytes(&honest).plan().unwrap().execution().clone();
    assert_outcomes(&cases, &outcomes(execution.output.as_bytes()));
    assert!(execution.hinted_calls > 300);

    let start = 8 + input_hint(&input_of(&cases)).len() + 8;
    let end = start + u32::from_le_bytes(*honest[start - 8..].first_chunk().unwrap()) as usize;
    let rng = &mut fastrand::Rng::with_seed(1);
    // The first entries are advice and its checks, and the last is the address's hash.
    let places = (0..12).map(|_| rng.usize(start..end)).chain((start..start + 240).step_by(20));
    for (place, hint) in places.chain([end - 185]).map(|it| (it, 2)).chain([(honest.len() - 9, 3)])
    {
        let mut forged = honest.clone();
        forged[place] ^= 1;
        let phrases = [&format!("hint {hint} (code 0x80000")[..], "Operation"];
        assert_refused(on_bytes(&forged).execute(), ErrorKind::FalseResult, &phrases);
        assert_refused(on_bytes(&forged).prove(), ErrorKind::FalseResult, &phrases);
    }
}

#[test]
fn input_may_come_late_and_in_any_pieces() {
    let cases = vec![first(Secp256k1Recover); 40];
    let input = input_of(&cases);
    let records = cases.iter().map(hint).chain(input.chunks(37).map(input_hint));
    let execution = on_bytes(&stream(records)).execute().unwrap();
    assert_outcomes(&cases, &outcomes(execution.output.as_bytes()));
}

#[test]
fn execution_starts_before_the_stream_ends() {
    let (reader, mut producer) = io::pipe().unwrap();
    let unfinished = stream_of(&[first(Keccak256)], &[first(Sha256)]);
    producer.write_all(&unfinished[..unfinished.len() - 8]).unwrap();
    // Only a guest that has run can disagree.
    let outcome = on(&NO_INPUT, HintsStream::from_reader(reader)).execute();
    assert_refused(outcome, ErrorKind::Disagreement, &["instead for Keccak-256"]);
}

#[test]
fn a_wait_for_the_stream_can_be_cancelled() {
    let ((reader, _producer), cancellation) = (io::pipe().unwrap(), Cancellation::new());
    let run = on(&NO_INPUT, HintsStream::from_reader(reader)).cancel_with(&cancellation);
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(100));
        cancellation.cancel();
    });
    assert!(matches!(run.execute(), Err(Error::Cancelled)));
}
