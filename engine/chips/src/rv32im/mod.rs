//! One chip for each instruction of RV32IM, and one for each call.

mod alu;
mod calls;
mod control;
mod cpu;
mod divide;
mod load_store;
mod multiply;
mod shift;

use zk_circuit::Chip;
use zk_vm::Op;

pub use self::calls::{A0, A2, A7, call, start_call};
pub use self::cpu::{Access, Cpu};
pub use self::shift::{Direction, shift_operands};
use crate::gadgets::Signedness::{Signed, Unsigned};

/// The opcode under which `op` is in the key. Writing a constant and going to a constant pc is all
/// that `lui`, `auipc`, `fence` and `jal` do, so they share one.
pub fn opcode(op: Op) -> Op {
    match op {
        Op::Lui | Op::Auipc | Op::Fence => Op::Jal,
        other => other,
    }
}

/// What the chip of `op` does, if it has one.
pub fn body(op: Op) -> Option<fn(&mut Cpu)> {
    use Direction::{Left, Right};
    use load_store::Width::{Byte, Half, Word};
    Some(match op {
        Op::Add => |cpu| cpu.with_registers(alu::add),
        Op::Sub => |cpu| cpu.with_registers(alu::sub),
        Op::And => |cpu| cpu.with_registers(alu::and),
        Op::Or => |cpu| cpu.with_registers(alu::or),
        Op::Xor => |cpu| cpu.with_registers(alu::xor),
        Op::Slt => |cpu| cpu.with_registers(alu::set_if_less(Signed)),
        Op::Sltu => |cpu| cpu.with_registers(alu::set_if_less(Unsigned)),
        Op::Addi => |cpu| cpu.with_immediate(alu::add),
        Op::Andi => |cpu| cpu.with_immediate(alu::and),
        Op::Ori => |cpu| cpu.with_immediate(alu::or),
        Op::Xori => |cpu| cpu.with_immediate(alu::xor),
        Op::Slti => |cpu| cpu.with_immediate(alu::set_if_less(Signed)),
        Op::Sltiu => |cpu| cpu.with_immediate(alu::set_if_less(Unsigned)),
        Op::Sll => |cpu| shift::by_register(cpu, Left, Unsigned),
        Op::Srl => |cpu| shift::by_register(cpu, Right, Unsigned),
        Op::Sra => |cpu| shift::by_register(cpu, Right, Signed),
        Op::Slli => |cpu| shift::by_immediate(cpu, Left, Unsigned),
        Op::Srli => |cpu| shift::by_immediate(cpu, Right, Unsigned),
        Op::Srai => |cpu| shift::by_immediate(cpu, Right, Signed),
        Op::Lui | Op::Auipc | Op::Fence | Op::Jal => control::jal,
        Op::Jalr => control::jalr,
        Op::Beq => control::beq,
        Op::Bne => control::bne,
        Op::Blt => |cpu| control::blt(cpu, Signed),
        Op::Bge => |cpu| control::bge(cpu, Signed),
        Op::Bltu => |cpu| control::blt(cpu, Unsigned),
        Op::Bgeu => |cpu| control::bge(cpu, Unsigned),
        Op::Lb => |cpu| load_store::load(cpu, Byte, Signed),
        Op::Lh => |cpu| load_store::load(cpu, Half, Signed),
        Op::Lw => |cpu| load_store::load(cpu, Word, Unsigned),
        Op::Lbu => |cpu| load_store::load(cpu, Byte, Unsigned),
        Op::Lhu => |cpu| load_store::load(cpu, Half, Unsigned),
        Op::Sb => |cpu| load_store::store(cpu, Byte),
        Op::Sh => |cpu| load_store::store(cpu, Half),
        Op::Sw => |cpu| load_store::store(cpu, Word),
        Op::Mul => |cpu| cpu.with_registers(multiply::low),
        Op::Mulh => |cpu| cpu.with_registers(multiply::high(Signed, Signed)),
        Op::Mulhsu => |cpu| cpu.with_registers(multiply::high(Signed, Unsigned)),
        Op::Mulhu => |cpu| cpu.with_registers(multiply::high(Unsigned, Unsigned)),
        Op::Div => |cpu| cpu.with_registers(divide::div),
        Op::Divu => |cpu| cpu.with_registers(divide::divu),
        Op::Rem => |cpu| cpu.with_registers(divide::rem),
        Op::Remu => |cpu| cpu.with_registers(divide::remu),
        Op::Ecall | Op::Ebreak | Op::Illegal => return None,
    })
}

/// The chip of `op`, which must have one.
pub fn instruction(op: Op) -> Chip {
    let mut cpu = Cpu::new(op.mnemonic(), op);
    body(op).expect("the catalog lists opcodes that have a chip")(&mut cpu);
    cpu.chip.finish()
}
