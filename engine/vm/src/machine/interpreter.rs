//! The interpreter loop: what each instruction does.

use super::calls::{A0, Call};
use super::{LogStream, Machine, Status};
use crate::error::{Access, ExecutionError, Trap};
use crate::instruction::Op;
use crate::trace::{MemoryAccess, Step, Tracer};

impl Machine<'_> {
    /// Executes up to `budget` instructions.
    ///
    /// An instruction completes only once its successor is known to be code, so a bad jump traps at
    /// the jump.
    pub(super) fn interpret(
        &mut self,
        budget: u64,
        log: &mut dyn FnMut(LogStream, &[u8]),
        tracer: &mut impl Tracer,
    ) -> Result<Status, ExecutionError> {
        let program = self.program;
        let mut pc = self.pc;
        let mut stretch = program.stretch_at(pc).expect("the pc is always in code");
        let mut position = stretch.position(pc);
        let mut remaining = budget;

        let status = 'run: loop {
            if remaining == 0 {
                break Ok(Status::Paused);
            }
            let index = stretch.first_index + position as u32;
            let instruction = stretch.words[position].instruction;
            let a = self.registers[usize::from(instruction.rs1)];
            let b = self.registers[usize::from(instruction.rs2)];
            let imm = instruction.imm;
            let mut next_pc = pc.wrapping_add(4);
            let mut memory = MemoryAccess::default();

            macro_rules! trap {
                ($trap:expr) => {{
                    let trap = $trap;
                    break 'run Err(self.trap(trap, pc));
                }};
            }
            macro_rules! load {
                ($size:literal) => {{
                    let address = a.wrapping_add(imm);
                    let Some((value, access)) = self.memory.load::<$size>(address) else {
                        trap!(self.memory.explain(Access::Load, address, $size))
                    };
                    memory = access;
                    value
                }};
            }
            macro_rules! store {
                ($size:literal) => {{
                    let address = a.wrapping_add(imm);
                    let Some(access) = self.memory.store::<$size>(address, b) else {
                        trap!(self.memory.explain(Access::Store, address, $size))
                    };
                    memory = access;
                    0
                }};
            }
            macro_rules! branch {
                ($taken:expr) => {{
                    if $taken {
                        // Keeps this a branch that the host predicts: after a conditional move, the
                        // next fetch would wait for the comparison.
                        next_pc = pc.wrapping_add(imm);
                        std::hint::black_box(());
                    }
                    0
                }};
            }

            let result = match instruction.op {
                Op::Add => a.wrapping_add(b),
                Op::Sub => a.wrapping_sub(b),
                Op::And => a & b,
                Op::Or => a | b,
                Op::Xor => a ^ b,
                Op::Sll => a.wrapping_shl(b),
                Op::Srl => a.wrapping_shr(b),
                Op::Sra => (a as i32).wrapping_shr(b) as u32,
                Op::Slt => u32::from((a as i32) < b as i32),
                Op::Sltu => u32::from(a < b),
                Op::Addi => a.wrapping_add(imm),
                Op::Andi => a & imm,
                Op::Ori => a | imm,
                Op::Xori => a ^ imm,
                Op::Slli => a.wrapping_shl(imm),
                Op::Srli => a.wrapping_shr(imm),
                Op::Srai => (a as i32).wrapping_shr(imm) as u32,
                Op::Slti => u32::from((a as i32) < imm as i32),
                Op::Sltiu => u32::from(a < imm),
                Op::Lui => imm,
                Op::Auipc => pc.wrapping_add(imm),
                Op::Jal => std::mem::replace(&mut next_pc, pc.wrapping_add(imm)),
                Op::Jalr => std::mem::replace(&mut next_pc, a.wrapping_add(imm) & !1),
                Op::Beq => branch!(a == b),
                Op::Bne => branch!(a != b),
                Op::Blt => branch!((a as i32) < b as i32),
                Op::Bge => branch!(a as i32 >= b as i32),
                Op::Bltu => branch!(a < b),
                Op::Bgeu => branch!(a >= b),
                Op::Lb => load!(1) as i8 as u32,
                Op::Lh => load!(2) as i16 as u32,
                Op::Lw => load!(4),
                Op::Lbu => load!(1),
                Op::Lhu => load!(2),
                Op::Sb => store!(1),
                Op::Sh => store!(2),
                Op::Sw => store!(4),
                Op::Mul => a.wrapping_mul(b),
                Op::Mulh => ((i64::from(a as i32) * i64::from(b as i32)) >> 32) as u32,
                Op::Mulhsu => ((i64::from(a as i32) * i64::from(b)) >> 32) as u32,
                Op::Mulhu => ((u64::from(a) * u64::from(b)) >> 32) as u32,
                Op::Div if b == 0 => u32::MAX,
                Op::Div => (a as i32).wrapping_div(b as i32) as u32,
                Op::Divu => a.checked_div(b).unwrap_or(u32::MAX),
                Op::Rem if b == 0 => a,
                Op::Rem => (a as i32).wrapping_rem(b as i32) as u32,
                Op::Remu => a.checked_rem(b).unwrap_or(a),
                Op::Fence => 0,
                Op::Ecall => match self.call(pc, self.cycles + (budget - remaining), log) {
                    Ok(Call::Other) => self.registers[A0],
                    Ok(Call::Precompile(precompile)) => {
                        tracer.precompile(precompile, &self.accesses);
                        self.registers[A0]
                    }
                    Ok(Call::Halt { exit_code }) => {
                        tracer.step(Step { index, pc, instruction, result: exit_code, memory });
                        remaining -= 1;
                        break Ok(Status::Halted { exit_code });
                    }
                    Err(error) => break Err(error),
                },
                Op::Ebreak => trap!(Trap::Breakpoint),
                Op::Illegal => trap!(Trap::IllegalInstruction { word: program.encoding_at(pc) }),
            };

            position = stretch.position(next_pc);
            if position >= stretch.words.len() {
                std::hint::cold_path();
                stretch = match program.stretch_at(next_pc) {
                    Some(other) => other,
                    None if next_pc.is_multiple_of(4) => {
                        trap!(Trap::JumpOutsideCode { target: next_pc })
                    }
                    None => trap!(Trap::MisalignedJump { target: next_pc }),
                };
                position = stretch.position(next_pc);
            }

            // An instruction without a destination has rd = x0.
            self.registers[usize::from(instruction.rd)] = result;
            self.registers[0] = 0;
            tracer.step(Step { index, pc, instruction, result, memory });
            pc = next_pc;
            remaining -= 1;
        };
        self.pc = pc;
        self.cycles += budget - remaining;
        status
    }
}
