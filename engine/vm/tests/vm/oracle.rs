//! The executor against QEMU.

use std::collections::BTreeSet;
use std::ops::Range;

use zk_testkit::reg::*;
use zk_testkit::{Asm, EDGE_VALUES, qemu, random_program};
use zk_vm::Op;

use crate::Run;

#[track_caller]
fn agree_with_qemu(elf: &[u8], what: &str) -> Run {
    let (stdout, status) = qemu::run(elf);
    let run = Run::of(elf, &[]);
    assert!(!stdout.is_empty(), "{what}");
    assert_eq!(run.stdout, stdout, "{what}");
    assert_eq!(run.result.as_ref().unwrap().exit_code as u8, status, "{what}");
    run
}

fn check_random_programs(seeds: Range<u64>) {
    let provable: BTreeSet<_> =
        Op::ALL.into_iter().filter(|op| !matches!(op, Op::Ebreak | Op::Illegal)).collect();
    for seed in seeds {
        let run = agree_with_qemu(&random_program(seed), &format!("seed {seed}"));
        let execution = run.result.unwrap();
        assert!(run.stdout.ends_with(&execution.exit_code.to_le_bytes()), "seed {seed}");
        assert!((500..=2000).contains(&execution.cycles), "seed {seed}: {}", execution.cycles);
        let executed: BTreeSet<_> = run.steps.iter().map(|step| step.instruction.op).collect();
        assert_eq!(executed, provable, "seed {seed}");
    }
}

#[test]
fn random_programs() {
    check_random_programs(0..300);
}

#[test]
#[ignore = "starts QEMU thousands of times"]
fn many_random_programs() {
    check_random_programs(300..5000);
}

#[test]
fn register_operations_on_every_pair_of_edge_values() {
    #[rustfmt::skip]
    let operations = [
        Asm::add, Asm::sub, Asm::and, Asm::or, Asm::xor, Asm::sll, Asm::srl, Asm::sra, Asm::slt,
        Asm::sltu, Asm::mul, Asm::mulh, Asm::mulhsu, Asm::mulhu, Asm::div, Asm::divu, Asm::rem,
        Asm::remu,
    ];
    let mut asm = Asm::new();
    let row = 4 * operations.len() as u32;
    let size = row * EDGE_VALUES.len().pow(2) as u32;
    let results = asm.bss(size);
    asm.li(S0, results);
    for a in EDGE_VALUES {
        for b in EDGE_VALUES {
            asm.li(T0, a).li(T1, b);
            for (i, operation) in operations.iter().enumerate() {
                operation(&mut asm, T2, T0, T1).sw(T2, 4 * i as i32, S0);
            }
            asm.addi(S0, S0, row as i32);
        }
    }
    asm.write(1, results, size).halt();
    agree_with_qemu(&asm.elf(), "edge values");
}

#[test]
fn far_jumps_and_branches_in_both_directions() {
    // Each gap sets another bit of the offsets.
    for gap in (0..=17).map(|bit| 1 << bit) {
        let mut asm = Asm::new();
        let saved = asm.bss(4);
        let (back, far) = (asm.label(), asm.label());
        let jump = |asm: &mut Asm, target| {
            if gap < 1000 {
                asm.beq(ZERO, ZERO, target)
            } else {
                asm.jal(ZERO, target)
            };
        };
        jump(&mut asm, far);
        asm.bind(back).li(T0, saved).sw(S0, 0, T0).write(1, saved, 4).halt();
        for _ in 0..gap {
            asm.unimp();
        }
        asm.bind(far).auipc(S0, 0);
        jump(&mut asm, back);
        agree_with_qemu(&asm.elf(), &format!("gap {gap}"));
    }
}
