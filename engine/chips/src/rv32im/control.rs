//! Jumps and branches.

use zk_circuit::{ChipBuilder, Expr, Word};

use super::Cpu;
use super::load_store::effective_address;
use crate::gadgets::{Signedness, U32, bit, less_than, not_equal, select};

/// `rd = constant`, then on to a constant pc.
pub fn jal(cpu: &mut Cpu) {
    let [rd, low, high, target] = cpu.fetch(["rd", "value.low", "value.high", "target"]);
    cpu.write_register("rd", rd, U32 { low, high });
    cpu.jump(target);
}

/// `rd = pc + 4`, then on to `rs1 + offset` with its lowest bit cleared. Instructions are at
/// multiples of four, so with the wrong bit there is nothing to fetch.
pub fn jalr(cpu: &mut Cpu) {
    let [rd, rs1, offset, low, high] = cpu.fetch(["rd", "rs1", "offset", "link.low", "link.high"]);
    let base = cpu.read_register("rs1", rs1);
    let address = effective_address(&mut cpu.chip, &base, &offset);
    let odd = bit(&mut cpu.chip, "odd", Word::from(&address).bits(0, 1));
    cpu.write_register("rd", rd, U32 { low, high });
    cpu.jump(address - odd);
}

pub fn beq(cpu: &mut Cpu) {
    branch(cpu, |chip, a, b| Expr::from(1) - not_equal(chip, a, b));
}

pub fn bne(cpu: &mut Cpu) {
    branch(cpu, not_equal);
}

pub fn blt(cpu: &mut Cpu, signedness: Signedness) {
    branch(cpu, |chip, a, b| less_than(chip, signedness, a, b));
}

pub fn bge(cpu: &mut Cpu, signedness: Signedness) {
    branch(cpu, |chip, a, b| Expr::from(1) - less_than(chip, signedness, a, b));
}

fn branch(cpu: &mut Cpu, taken: impl FnOnce(&mut ChipBuilder, &U32, &U32) -> Expr) {
    let [rs1, rs2, target] = cpu.fetch(["rs1", "rs2", "target"]);
    let a = cpu.read_register("rs1", rs1);
    let b = cpu.read_register("rs2", rs2);
    let taken = taken(&mut cpu.chip, &a, &b);
    cpu.jump(select(&taken, target, &cpu.pc + 4));
}
