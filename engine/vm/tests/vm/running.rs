//! Traces, cycle limits, and pausing.

use std::collections::HashMap;

use zk_testkit::reg::*;
use zk_testkit::{Asm, random_program};
use zk_vm::{CodeWord, ExecutionError, Machine, MemoryAccess, Op, Program, Status};

use crate::{Run, run, run_untraced};

#[test]
fn steps_show_results_and_whole_words() {
    let mut asm = Asm::new();
    let address = asm.data(&[1, 2, 3, 0x84]);
    asm.li(T0, address).addi(ZERO, T0, 5).lb(ZERO, 3, T0).sh(ZERO, 2, T0).li(A0, 7).halt();
    let steps: Vec<_> = run(&asm).steps.iter().map(|step| (step.result, step.memory)).collect();
    let (none, before) = (MemoryAccess::default(), 0x8403_0201);
    let expected = [
        (address, none),
        (address + 5, none),
        (0xffff_ff84, MemoryAccess { address, before, after: before }),
        (0, MemoryAccess { address, before, after: 0x0201 }),
        (7, none),
        (93, none),
        (7, none),
    ];
    assert_eq!(steps, expected);
}

#[test]
fn each_access_starts_from_what_the_last_left() {
    for seed in 0..20 {
        let elf = random_program(seed);
        let program = Program::from_elf(&elf).unwrap();
        let mut memory: HashMap<u32, u32> =
            program.image().iter().flat_map(|b| (b.address..).step_by(4).zip(b.words)).collect();
        for step in Run::of(&elf, &[]).steps {
            let MemoryAccess { address, before, after } = step.memory;
            assert_eq!(memory.insert(address, after).unwrap_or(0), before);
            assert_eq!(address != 0, (Op::Lb..=Op::Sw).contains(&step.instruction.op));
        }
    }
}

#[test]
fn control_passes_between_code_segments() {
    let (low, high) = (Asm::CODE_ADDRESS, 0x50_0000);
    let mut elf = Asm::at(high, 0).li(T0, low).jalr(ZERO, 0, T0).link();
    elf.segments.extend(Asm::at(low, 0).li(A0, 9).link().segments);
    elf.segments.extend(Asm::at(low + 4, 0).halt().link().segments);
    let (program, run) =
        (Program::from_elf(&elf.to_bytes()).unwrap(), Run::of(&elf.to_bytes(), &[]));
    assert_eq!(run.result.unwrap().exit_code, 9);
    assert_eq!(run.steps.iter().map(|step| step.index).collect::<Vec<_>>(), [3, 4, 0, 1, 2]);
    for step in run.steps {
        let word = CodeWord { pc: step.pc, instruction: step.instruction };
        assert_eq!(program.code()[step.index as usize], word);
    }
}

#[test]
fn the_cycle_limit_counts_the_halt() {
    assert_eq!(run_untraced(Asm::new().halt(), &[], 2).unwrap().cycles, 2);
    for cycles in [0, 1] {
        let result = run_untraced(Asm::new().halt(), &[], cycles);
        assert!(matches!(result, Err(ExecutionError::CycleLimit { limit, .. }) if limit == cycles));
    }
}

#[test]
fn pausing_changes_nothing() {
    let elf = random_program(3);
    let (program, whole) = (Program::from_elf(&elf).unwrap(), Run::of(&elf, &[]));
    let execution = whole.result.unwrap();
    let halted = Ok(Status::Halted { exit_code: execution.exit_code });
    for slice in [1, 7, 500] {
        let (mut machine, mut steps) = (Machine::new(&program, &[]).unwrap(), Vec::new());
        while machine.run(slice, &mut |_, _| {}, &mut steps) == Ok(Status::Paused) {
            assert_eq!(machine.pc(), whole.steps[steps.len()].pc);
        }
        assert_eq!(machine.run(slice, &mut |_, _| {}, &mut steps), halted);
        assert_eq!((machine.cycles(), &steps), (execution.cycles, &whole.steps));
    }
}

#[test]
fn a_failed_machine_stays_failed() {
    let program = Program::from_elf(&Asm::new().fence().jalr(RA, 0, ZERO).elf()).unwrap();
    let mut machine = Machine::new(&program, &[]).unwrap();
    let error = machine.run(5, &mut |_, _| {}, &mut ()).unwrap_err();
    assert_eq!(machine.run(0, &mut |_, _| {}, &mut ()), Err(error));
    assert_eq!((machine.cycles(), machine.registers()), (1, program.initial_registers()));
}
