//! What holds for every precompile: its declaration, its operands' memory, and its trace.

use fastrand::Rng;
use zk_syscalls::memory_map::{INPUT_START, STACK_END};
use zk_syscalls::precompile::{Operand, Precompile};
use zk_testkit::Asm;
use zk_testkit::reg::{A0, A7, T0};
use zk_vm::{MAX_LABEL_BYTES, MemoryAccess, Op, PrecompileFault, Program};

use super::{Outcome, call, call_at, packed, random_words};

const DATA: u32 = Asm::DATA_ADDRESS;

/// Each precompile that computes something, with operands for which it is defined.
fn cases() -> impl Iterator<Item = (Precompile, Vec<u32>)> {
    let mut rng = Rng::with_seed(1);
    let computing =
        Precompile::all().filter(|it| !matches!(it, Precompile::Mark | Precompile::Advice));
    computing.map(move |precompile| {
        let count = precompile.operands().map(Operand::words).sum();
        let mut tries = (0..20).map(|_| random_words(&mut rng, count));
        (precompile, tries.find(|data| call(precompile, &[data]).is_ok()).unwrap())
    })
}

#[test]
fn the_tracer_sees_each_word_just_before_the_step() {
    for (precompile, data) in cases() {
        let outcome = call_at(precompile, &data, &packed(precompile));
        let [(step, seen, accesses)] = &outcome.trace.calls[..] else { panic!("one call") };
        let step = outcome.trace.steps[*step];
        assert_eq!((*seen, step.instruction.op), (precompile, Op::Ecall));
        assert_eq!((step.result, step.memory), (DATA, MemoryAccess::default()));
        let words = (DATA..).step_by(4).zip(data.iter().zip(&outcome.data));
        let expected =
            words.map(|(address, (&before, &after))| MemoryAccess { address, before, after });
        assert_eq!(*accesses, expected.collect::<Vec<_>>());
        for (operand, offset) in precompile.operands().zip(packed(precompile)) {
            let span = offset..offset + operand.words();
            assert_eq!(data[span.clone()] != outcome.data[span], operand.is_written());
        }
    }
}

#[test]
fn a_result_may_overlap_what_is_read_but_not_another_result() {
    let mut rng = Rng::with_seed(2);
    let mut refused = 0;
    for (precompile, data) in cases().filter(|(it, _)| it.operands().all(|it| it.words() > 0)) {
        let operands: Vec<_> = precompile.operands().collect();
        for round in 0..12 {
            let reach = [0, 3, operands[0].words() + 1][round.min(2)];
            let offsets: Vec<_> = operands.iter().map(|_| rng.usize(..=reach)).collect();
            let spans: Vec<_> =
                offsets.iter().zip(&operands).map(|(&at, it)| at..at + it.words()).collect();
            let memory = random_words(&mut rng, 2 * data.len() + 3);
            let outcome = call_at(precompile, &memory, &offsets);

            let written: Vec<_> =
                (0..operands.len()).filter(|&i| operands[i].is_written()).collect();
            let copies: Vec<_> = spans.iter().map(|span| &memory[span.clone()]).collect();
            let apart = match written[..] {
                [first, second] if spans[first].clone().any(|at| spans[second].contains(&at)) => {
                    refused += 1;
                    Err(PrecompileFault::Overlap { first, second })
                }
                _ => call(precompile, &copies),
            };
            let mut expected = memory.clone();
            assert_eq!(outcome.fault, apart.as_ref().err().copied(), "{precompile} {offsets:?}");
            if let Ok(apart) = apart {
                for i in written {
                    let result = &apart[packed(precompile)[i]..][..spans[i].len()];
                    expected[spans[i].clone()].copy_from_slice(result);
                }
                let accesses = &outcome.trace.calls[0].2;
                assert!(accesses.iter().map(|it| it.before).eq(copies.concat()));
                assert!(accesses.iter().map(|it| it.after).eq(apart));
            }
            assert_eq!(outcome.data, expected, "{precompile} {offsets:?}");
        }
    }
    assert!(refused > 0);
}

#[test]
fn a_bad_operand_traps_and_nothing_is_written() {
    for (precompile, data) in cases().chain([(Precompile::Advice, vec![1; 8])]) {
        for (register, operand) in precompile.operands().enumerate() {
            let with = |value: u32| {
                let mut arguments: Vec<_> =
                    packed(precompile).iter().map(|&at| DATA + 4 * at as u32).collect();
                arguments[register] = value;
                let mut asm = Asm::new();
                asm.data_words(&data);
                Outcome::of(asm.precompile(precompile, &arguments), data.len(), None)
            };
            let traps = |value, fault| {
                let outcome = with(value);
                assert_eq!((outcome.fault, &outcome.data), (Some(fault), &data), "{precompile}");
                assert!(outcome.trace.calls.is_empty());
                for mention in [format!("precompile `{precompile}`"), format!("`a{register}`")] {
                    assert!(outcome.message.contains(&mention), "{}", outcome.message);
                }
            };
            let words = operand.words();
            if operand == Operand::Flag {
                for value in [2, 1 << 31, u32::MAX] {
                    traps(value, PrecompileFault::BadFlag { register, value });
                }
                continue;
            }
            for address in DATA + 1..DATA + 4 {
                traps(address, PrecompileFault::Misaligned { register, address });
            }
            let one_word_over = STACK_END + 4 - 4 * words as u32;
            for (start, address) in [(0, 0), (!3, !3), (one_word_over, STACK_END)] {
                traps(start, PrecompileFault::Unmapped { register, address, words });
            }
            if operand.is_written() {
                for address in [INPUT_START, Asm::CODE_ADDRESS] {
                    traps(address, PrecompileFault::ReadOnly { register, address });
                }
            } else {
                // Reading zeros is allowed, though the result may be undefined.
                assert!(matches!(
                    with(INPUT_START).fault,
                    None | Some(PrecompileFault::Undefined(_))
                ));
            }
        }
    }
}

#[test]
fn a_call_changes_no_register() {
    for (precompile, data) in cases() {
        let mut asm = Asm::new();
        asm.data_words(&data);
        let argument =
            |(it, at): (Operand, usize)| (DATA + 4 * at as u32) * u32::from(it.words() > 0);
        let arguments: Vec<_> =
            precompile.operands().zip(packed(precompile)).map(argument).collect();
        let steps = asm.precompile(precompile, &arguments).code().len() as u64 / 4;
        let program = Program::from_elf(&asm.halt().elf()).unwrap();
        let mut machine = zk_vm::Machine::new(&program, &[]).unwrap();
        let [before, after] = [steps - 1, 1].map(|cycles| {
            machine.run(cycles, &mut |_, _| {}, &mut ()).unwrap();
            machine.registers()
        });
        assert_eq!(before, after);
    }
}

#[test]
fn only_declared_precompiles_may_be_called() {
    let (called, other) = (Precompile::KeccakPermute, Precompile::all().last().unwrap());
    let mut asm = Asm::new();
    asm.data_words(&[0; 50]);
    asm.li(A7, other.number()).li(A7, Precompile::Mark.number());
    asm.li(A0, DATA).li(T0, called.number()).addi(A7, T0, 0).ecall();
    assert_eq!(Program::from_elf(&asm.elf()).unwrap().precompiles(), [Precompile::Mark, other]);
    let outcome = Outcome::of(&mut asm, 50, None);
    assert_eq!(outcome.fault, Some(PrecompileFault::Undeclared { number: 0x612 }));
    assert!(outcome.message.contains("`li a7, 0x612`"), "{}", outcome.message);

    // The declaration need not be reached.
    assert_eq!(Outcome::of(asm.li(A7, called.number()), 50, None).fault, None);
}

#[test]
fn a_mark_logs_one_bounded_line_and_never_traps() {
    let mut asm = Asm::new();
    let label = asm.data(&[&b"a\nb"[..], &[b'x'; 1000]].concat());
    for (address, length) in [(label, 3), (label + 3, u32::MAX), (0, 5)] {
        asm.precompile(Precompile::Mark, &[address, length]);
    }
    let run = crate::run(asm.halt());
    let long = "x".repeat(MAX_LABEL_BYTES as usize);
    let ecalls = run.steps.iter().enumerate().filter(|(_, step)| step.instruction.op == Op::Ecall);
    let lines = ["a\\nb", &long, ""].into_iter().zip(ecalls);
    let lines = lines
        .map(|(label, (cycle, step))| format!("{label}: pc {:#010x}, cycle {cycle}\n", step.pc));
    assert_eq!(String::from_utf8(run.stderr).unwrap(), lines.collect::<String>());

    let calls = Outcome::of(&mut asm, 0, None).trace.calls;
    assert!(calls.iter().map(|call| (call.1, call.2.len())).eq([(Precompile::Mark, 0); 3]));
}
