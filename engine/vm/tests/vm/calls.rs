//! The calls of the guest ABI, and their limits.

use zk_syscalls::memory_map::*;
use zk_syscalls::number::*;
use zk_testkit::reg::*;
use zk_testkit::{Asm, Permissions, Segment};
use zk_vm::{
    ExecutionError, LogStream, MAX_ABORT_MESSAGE_BYTES, MAX_INPUT_BYTES, Op, Program, execute,
};

use crate::{Run, run, run_untraced};

#[test]
fn commits_append_and_leave_a0() {
    let mut asm = Asm::new();
    asm.li(A0, 0x8403_0201).syscall(COMMIT_BYTE).syscall(COMMIT_WORD).halt();
    let execution = run(&asm).result.unwrap();
    assert_eq!((execution.output, execution.exit_code), (vec![1, 1, 2, 3, 0x84], 0x8403_0201));
}

#[test]
fn output_is_limited() {
    let mut asm = Asm::new();
    asm.li(T0, MAX_OUTPUT_BYTES / 4).li(A7, COMMIT_WORD);
    let top = asm.here();
    asm.ecall().addi(T0, T0, -1).bne(T0, ZERO, top);
    let full = run_untraced(asm.clone().halt(), &[], u64::MAX).unwrap();
    assert_eq!(full.output.len(), MAX_OUTPUT_BYTES as usize);
    let over = run_untraced(asm.syscall(COMMIT_BYTE).halt(), &[], u64::MAX);
    assert!(matches!(over, Err(ExecutionError::OutputTooLarge { .. })));
}

#[test]
fn input_is_mapped_and_zero_past_its_end() {
    let input: Vec<u8> = (0..70_001).map(|i| (i % 251) as u8 + 1).collect();
    let run = Run::of(&Asm::new().write(1, INPUT_START, 140_000).halt().elf(), &input);
    let mut expected = input;
    expected.resize(140_000, 0);
    assert!(run.stdout == expected);
}

#[test]
fn input_available_is_bounded_by_the_input() {
    for (asked, answers, read) in [([3, 2], [3, 2], 3), ([u32::MAX, 0], [5, 0], 5)] {
        let mut asm = Asm::new();
        for count in asked {
            asm.li(A0, count).syscall(INPUT_AVAILABLE);
        }
        let run = Run::of(&asm.halt().elf(), b"12345");
        let calls = run.steps.iter().filter(|step| step.instruction.op == Op::Ecall);
        assert_eq!(calls.map(|step| step.result).take(2).collect::<Vec<_>>(), answers);
        assert_eq!(run.result.unwrap().input_read, read);
    }
}

#[test]
fn input_is_limited() {
    let input = vec![0; MAX_INPUT_BYTES + 1];
    assert!(run_untraced(Asm::new().halt(), &input[1..], 10).is_ok());
    let error = ExecutionError::InputTooLarge { bytes: input.len() };
    assert_eq!(run_untraced(Asm::new().halt(), &input, 10), Err(error));
}

#[test]
fn write_chooses_a_stream_and_returns_the_length() {
    let mut asm = Asm::new();
    let text = asm.data(b"abcdef");
    let run = run(asm.write(1, text, 1).write(2, text + 1, 2).write(7, text + 3, 3).halt());
    assert_eq!((&run.stdout[..], &run.stderr[..]), (&b"a"[..], &b"bcdef"[..]));
    assert_eq!(run.result.unwrap().exit_code, 3);
}

#[test]
fn write_leaves_out_what_is_unmapped() {
    let mut asm = Asm::new();
    let first = asm.data(&[1; 32]);
    asm.write(1, first - 100_001, 1 << 20).write(2, INPUT_END - 3, u32::MAX);
    let mut elf = asm.write(2, u32::MAX, u32::MAX).halt().link();
    elf.segments.push(Segment::new(first + 96, Permissions::R, vec![2; 32], 0));
    let run = Run::of(&elf.to_bytes(), &[]);
    assert_eq!(run.stdout, [[1; 32], [2; 32]].concat());
    assert_eq!(run.stderr, [0; 3]);
    assert_eq!(run.result.unwrap().exit_code, u32::MAX);
}

#[test]
fn the_log_is_cut_at_its_limit_and_the_run_goes_on() {
    let mut asm = Asm::new();
    asm.li(T0, 2000);
    let top = asm.here();
    asm.write(1, INPUT_START, 1_000_000).addi(T0, T0, -1).bne(T0, ZERO, top).halt();
    let (mut logged, mut notice) = (0, Vec::new());
    let mut log = |stream, bytes: &[u8]| match stream {
        LogStream::Stdout => logged += bytes.len(),
        LogStream::Stderr => notice.extend_from_slice(bytes),
    };
    let program = Program::from_elf(&asm.elf()).unwrap();
    assert_eq!(execute(&program, &[], 100_000, &mut log, &mut ()).unwrap().exit_code, 1_000_000);
    assert_eq!(logged, 1 << 30);
    assert_eq!(notice, b"\nthe guest's log is cut here, at its limit of 1 GiB\n");
}

fn abort(text: &[u8], length: u32) -> (String, String) {
    let mut asm = Asm::new();
    let address = asm.data(text);
    let error = run(asm.li(A0, address).li(A1, length).syscall(ABORT)).result.unwrap_err();
    let ExecutionError::Aborted { message, .. } = &error else { panic!("{error}") };
    (message.clone(), error.to_string())
}

#[test]
fn an_abort_message_is_lossy_bounded_and_escaped() {
    let (message, shown) = abort(b"no\n\x1b[2J\xff", 8);
    assert_eq!(message, "no\n\x1b[2J\u{fffd}");
    assert!(shown.ends_with(": no\n\\u{1b}[2J\u{fffd}"), "{shown}");
    assert_eq!(abort(&[b'x'; 5000], u32::MAX).0, "x".repeat(MAX_ABORT_MESSAGE_BYTES as usize));
}
