//! The runtime, as the fixture's guests meet it.

use std::process::Command;
use std::sync::LazyLock;

use zk_build::{BuildOptions, Guest, build, build_one};
use zk_vm::{Execution, ExecutionError, Trap};

use crate::{framed, options_for, repository, run, words};

fn options() -> BuildOptions {
    options_for(&repository().join("engine/build/tests/fixture"))
}

fn guest(name: &str) -> &'static Guest {
    static GUESTS: LazyLock<Vec<Guest>> = LazyLock::new(|| build(&options()).unwrap());
    GUESTS.iter().find(|guest| guest.name == name).unwrap()
}

/// The input that selects `case`, followed by `rest`.
fn input(case: &str, rest: &[u8]) -> Vec<u8> {
    [&framed(case.as_bytes()), rest].concat()
}

#[track_caller]
fn halts(case: &str, rest: &[u8]) -> (Execution, String) {
    let (ending, log) = run(guest("cases"), &input(case, rest));
    (ending.unwrap(), log)
}

/// The message of the abort call in which `case` ends, and the log.
#[track_caller]
fn aborts(case: &str, rest: &[u8]) -> (String, String) {
    match run(guest("cases"), &input(case, rest)) {
        (Err(ExecutionError::Aborted { message, .. }), log) => (message, log),
        other => panic!("{case} did not abort: {other:?}"),
    }
}

#[test]
fn std_works_the_same_under_qemu() {
    let expected = "4295305645 1.414\n0 None";
    let (ending, log) = run(guest("plain"), &[]);
    assert_eq!((ending.unwrap().exit_code, log.as_str()), (7, expected));
    let qemu = Command::new("qemu-riscv32").arg(&guest("plain").elf).output();
    let qemu = qemu.expect("qemu-riscv32 is missing: install qemu-user");
    assert_eq!((qemu.status.code(), qemu.stdout.as_slice()), (Some(7), expected.as_bytes()));
}

/// LLVM 22 gets these wrong unless it is told not to hoist the constant that they share.
#[test]
fn products_by_one_wide_constant_are_right() {
    let expected = [3_u64, 0x1234_5678].map(|x| (x * 0xffff_fff8).to_le_bytes()).concat();
    assert_eq!(halts("wide-products", &words(&[3, 0x1234_5678])).0.output, expected);
}

#[test]
fn a_panic_is_told_once_with_its_place() {
    let (message, log) = aborts("panic", &[]);
    assert!(message.starts_with("panicked at src/bin/cases.rs:"), "{message}");
    assert!(message.ends_with(":\nthe answer is 41"), "{message}");
    assert_eq!(log, "unfinished line");
}

#[test]
fn every_failure_ends_in_the_abort_call() {
    assert!(aborts("panic-any", &[]).0.contains("cases.rs"));
    assert!(aborts("panic-long", &[]).0.ends_with("éé..."));
    assert!(aborts("panic-hook", &[]).0.ends_with("past the hook"));
    assert!(aborts("resume-unwind", &[]).0.contains("abort"));
    assert!(aborts("abort", &[]).0.contains("process::abort"));
}

#[test]
fn exit_codes_are_as_on_a_host() {
    for case in ["exit", "halt"] {
        let (execution, log) = halts(case, &words(&[70_000]));
        assert_eq!((execution.exit_code, log.as_str()), (70_000, "unfinished line"));
    }
    let (execution, log) = halts("error", &[]);
    assert_eq!((execution.exit_code, log.as_str()), (1, "Error: \"refused\"\n"));
}

#[test]
fn endless_recursion_overflows_the_configured_stack() {
    let error = run(guest("cases"), &input("recurse", &[])).0.unwrap_err();
    let ExecutionError::Trap { trap, .. } = error else { panic!("{error}") };
    assert!(matches!(trap, Trap::StackOverflow { stack_size: 262_144, .. }), "{trap}");
}

#[test]
fn memory_is_freed_and_fresh_memory_is_not_cleared() {
    assert_eq!(halts("churn", &[]).0.exit_code, 0);
    assert!(halts("allocate", &words(&[29 << 20])).0.cycles < 3000);
}

#[test]
fn running_out_of_memory_names_the_size_and_the_setting() {
    let (message, log) = aborts("allocate", &words(&[31 << 20]));
    for part in ["out of memory", "32505856 bytes", "33554432 bytes", "heap-size"] {
        assert!(message.contains(part), "{message}");
    }
    assert_eq!(log, "");
    assert_eq!(halts("try-reserve", &words(&[31 << 20])).0.output, [1, 0, 0, 0]);
}

#[test]
fn huge_allocations_never_wrap() {
    for size in
        [u32::MAX, u32::MAX - 7, u32::MAX - 4096, 1 << 31, (1 << 31) - 1, (1 << 31) - 2001, 1 << 30]
    {
        for case in ["allocate", "grow", "allocate-words"] {
            let (message, _) = aborts(case, &words(&[size]));
            assert!(message.contains("out of memory") || message.contains("capacity overflow"));
        }
    }
}

#[test]
fn huge_input_lengths_never_wrap() {
    for length in [u32::MAX, u32::MAX - 19, u32::MAX - 0x3000_0000, 1 << 31, 1 << 28, 5] {
        let (message, _) = aborts("slice-length", &words(&[length, 0]));
        assert!(message.ends_with(&format!("the {length} bytes at offset 20")), "{message}");
    }
}

/// A prover may answer that any amount of input is there. Here every answer is the question.
#[test]
fn false_advice_does_not_reach_past_the_input_region() {
    const ECALL: [u8; 4] = [0x73, 0, 0, 0];
    const NOP: [u8; 4] = [0x13, 0, 0, 0];
    let mut elf = std::fs::read(&guest("cases").elf).unwrap();
    // Calls are silenced until the next instruction that loads `a7` with another number.
    let mut asks_for_input = false;
    for word in elf.as_chunks_mut::<4>().0 {
        let bits = u32::from_le_bytes(*word);
        if bits & 0xf_ffff == 0x893 {
            asks_for_input = bits >> 20 == zk_syscalls::number::INPUT_AVAILABLE;
        } else if asks_for_input && *word == ECALL {
            *word = NOP;
        }
    }
    let program = zk_vm::Program::from_elf(&elf).unwrap();
    let claim = |length| {
        let input = input("slice-length", &words(&[length]));
        zk_vm::execute(&program, &input, 1 << 20, &mut |_, _| (), &mut ())
    };
    let all_that_fits = 0x0fff_0000 - 20;
    assert_eq!(claim(all_that_fits).unwrap().output, words(&[all_that_fits]));
    for length in [all_that_fits + 1, 1 << 31, u32::MAX - 19, u32::MAX] {
        assert!(matches!(claim(length), Err(ExecutionError::Aborted { .. })), "{length}");
    }
}

#[test]
fn too_little_input_names_the_read() {
    let (message, _) = aborts("halt", &[1, 2]);
    assert!(message.starts_with("panicked at src/bin/cases.rs:"), "{message}");
    assert!(message.contains("read could not read a `u32` at input offset 8: too little input"));
}

#[test]
fn values_pass_from_input_to_output() {
    let tuple = [9, 1, 2, 3, 4, 5, 6, 7, 8, 1, 0, 0, 0, 7, 0, 0, 0, 1, 1, 0, 0, 0, b'x', 0];
    let slice = [5, 0, 0, 0, 1, 2, 3, 4, 5, 0, 0, 0];
    let (execution, _) = halts("values", &[&tuple[..], &slice, &[6, 7]].concat());
    assert_eq!(execution.output, [&tuple[..], &[1, 2, 3, 4, 5], &[6, 7, 0, 0]].concat());
}

#[test]
fn a_slice_costs_the_same_at_any_length() {
    let cycles = |length: u32| {
        let input = [words(&[length]), vec![1; length as usize]].concat();
        halts("slice-length", &input).0.cycles
    };
    assert_eq!(cycles(4), cycles(16 << 20));
}

#[test]
fn standard_input_is_the_rest_of_the_input() {
    let bytes: Vec<u8> = (0..20_001_u32).map(|index| (index % 251) as u8).collect();
    assert_eq!(halts("stdin", &bytes).0.output, bytes);
}

#[test]
fn debug_logging_is_only_in_debug_builds() {
    let log = halts("log", &[]).1;
    assert!(log.starts_with("0aff\nlabel: pc 0x"), "{log}");
    let debug = build_one(&BuildOptions { profile: Some("dev".into()), ..options() }).unwrap();
    assert!(debug.elf.ends_with("riscv32im-zk-zkvm-elf/debug/cases"));
    let log = run(&debug, &input("log", &[])).1;
    assert!(log.starts_with("debug 1\n0aff\nlabel: pc 0x"), "{log}");
}

#[test]
fn memory_is_copied_and_filled_at_every_alignment() {
    assert_eq!(halts("copy-and-fill", &[]).0.exit_code, 0);
}

#[test]
fn system_functions_can_be_replaced() {
    let (ending, log) = run(guest("overrides"), &[]);
    let output = ending.unwrap().output;
    assert!(output.starts_with(b"log\nrand") && output.ends_with(b"rand\x01\0\0\0"), "{output:?}");
    assert_eq!(log, "");
}
