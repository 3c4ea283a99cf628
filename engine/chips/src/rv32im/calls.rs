//! One chip for each `ecall` that a proved run can make. Each requires its number in `a7`, so
//! that aborts and unknown numbers have no witness.

use zk_circuit::machine::OUTPUT_REGISTER;
use zk_circuit::{Bus, Chip, Expr};
use zk_syscalls::number;
use zk_vm::Op;

use super::Cpu;
use crate::gadgets::{U32, split_limb, wrapping_add};

pub const A0: u32 = 10;
pub const A2: u32 = 12;
pub const A7: u32 = 17;

/// The chip of the call with this `number`, which must have one.
pub fn call(number: u32) -> Chip {
    let (name, body): (_, fn(&mut Cpu)) = match number {
        number::HALT => ("halt", halt),
        number::WRITE => ("write", write),
        number::COMMIT_WORD => ("commit_word", commit_word),
        number::COMMIT_BYTE => ("commit_byte", commit_byte),
        number::INPUT_AVAILABLE => ("input_available", advice),
        _ => unreachable!("the catalog lists calls that have a chip"),
    };
    let mut cpu = start_call(name, number);
    body(&mut cpu);
    cpu.chip.finish()
}

/// A chip that fetches an `ecall` and requires `number` in `a7`.
pub fn start_call(name: &str, number: u32) -> Cpu {
    let mut cpu = Cpu::new(name, Op::Ecall);
    cpu.fetch([]);
    cpu.expect_register("a7", A7, number.try_into().expect("call numbers are one limb"));
    cpu
}

fn halt(cpu: &mut Cpu) {
    let code = cpu.read_register("a0", A0);
    cpu.halt(code);
}

/// What is logged is no part of the statement; all that the guest sees is the count in `a0`.
fn write(cpu: &mut Cpu) {
    let count = cpu.read_register("a2", A2);
    cpu.write_register("a0", A0, count);
    cpu.advance();
}

/// `a0` becomes any word that the prover likes.
fn advice(cpu: &mut Cpu) {
    let word = cpu.chip.event_word();
    let advice = U32::checked(&mut cpu.chip, "advice", word);
    cpu.write_register("a0", A0, advice);
    cpu.advance();
}

fn commit_word(cpu: &mut Cpu) {
    let bytes = cpu.read_register("a0", A0).bytes(&mut cpu.chip, "a0");
    commit(cpu, &bytes);
}

fn commit_byte(cpu: &mut Cpu) {
    let word = cpu.read_register("a0", A0);
    let [byte, _] = split_limb(&mut cpu.chip, "a0.low", &word.low);
    commit(cpu, &[byte]);
}

/// Appends `bytes` to the output. The position grows by at most four in an instruction, as the
/// clock does, so it cannot wrap.
fn commit(cpu: &mut Cpu, bytes: &[Expr]) {
    let count = U32::new(bytes.len() as u32, 0);
    let position = cpu.update_register("position", OUTPUT_REGISTER as u32, |chip, position| {
        wrapping_add(chip, "next_position", position, &count)
    });
    for (index, byte) in (0..).zip(bytes) {
        let fields = [position.packed() + index, byte.clone()];
        cpu.chip.write(format!("output {index}"), Bus::Output, fields);
    }
    cpu.advance();
}
