//! The instructions that only compute a register.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::emitter::{Emitter, Place, RAX, RCX, with_guest, x86};
use crate::instruction::{Instruction, Op};

impl Emitter {
    /// `add`, `sub`, `and`, `or`, `xor` and `mul`.
    pub fn binary(&mut self, Instruction { op, rd, mut rs1, mut rs2, .. }: Instruction) {
        if rd == rs2 && op != Op::Sub {
            (rs1, rs2) = (rs2, rs1);
        }
        let to = if rd == rs2 { RAX } else { self.home(rd) };
        self.read(to, rs1);
        match op {
            Op::Add => with_guest!(self, add, to, rs2),
            Op::Sub => with_guest!(self, sub, to, rs2),
            Op::And => with_guest!(self, and, to, rs2),
            Op::Or => with_guest!(self, or, to, rs2),
            Op::Xor => with_guest!(self, xor, to, rs2),
            _ => with_guest!(self, imul, to, rs2),
        }
        self.write(rd, to);
    }

    /// `addi`, `andi`, `ori`, `xori` and the shifts by a constant.
    pub fn immediate(&mut self, Instruction { op, rd, rs1, imm, .. }: Instruction) {
        let (to, value, amount) = (self.home(rd), imm as i32, imm as i8);
        match (op, self.place(rs1)) {
            (Op::Addi, _) if rs1 == 0 => return self.set(rd, imm),
            (Op::Addi, Place::Host(from)) if imm == 0 => return self.write(rd, from),
            (Op::Addi, Place::Host(from)) if from != to => {
                x86!(self; lea Rd(to), [Rq(from) + value]);
                return self.write(rd, to);
            }
            _ => self.read(to, rs1),
        }
        match (op, i8::try_from(value)) {
            (Op::Addi, Ok(0)) => {}
            (Op::Addi, Ok(small)) => x86!(self; add Rd(to), BYTE small),
            (Op::Addi, _) => x86!(self; add Rd(to), value),
            (Op::Andi, _) => x86!(self; and Rd(to), value),
            (Op::Ori, _) => x86!(self; or Rd(to), value),
            (Op::Xori, _) => x86!(self; xor Rd(to), value),
            (Op::Slli, _) => x86!(self; shl Rd(to), amount),
            (Op::Srli, _) => x86!(self; shr Rd(to), amount),
            _ => x86!(self; sar Rd(to), amount),
        }
        self.write(rd, to);
    }

    /// `sll`, `srl` and `sra`. Both machines take the amount modulo 32.
    pub fn shift(&mut self, Instruction { op, rd, rs1, rs2, .. }: Instruction) {
        let to = self.home(rd);
        self.read(RCX, rs2);
        self.read(to, rs1);
        match op {
            Op::Sll => x86!(self; shl Rd(to), cl),
            Op::Srl => x86!(self; shr Rd(to), cl),
            _ => x86!(self; sar Rd(to), cl),
        }
        self.write(rd, to);
    }

    /// `slt`, `sltu`, `slti` and `sltiu`.
    pub fn less_than(&mut self, Instruction { op, rd, rs1, rs2, imm }: Instruction) {
        // `setcc` merges into its register: clearing it first cuts the wait for the old value.
        self.forget_ecx();
        x86!(self; xor ecx, ecx);
        if matches!(op, Op::Slt | Op::Sltu) {
            self.compare(rs1, rs2);
        } else {
            let (left, right) = (self.fetch(rs1), imm as i32);
            x86!(self; cmp Rd(left), right);
        }
        match op {
            Op::Slt | Op::Slti => x86!(self; setl cl),
            _ => x86!(self; setb cl),
        }
        self.write(rd, RCX);
    }

    /// `mulh`, `mulhsu` and `mulhu`.
    pub fn multiply_high(&mut self, Instruction { op, rd, rs1, rs2, .. }: Instruction) {
        self.read(RAX, rs1);
        self.read(RCX, rs2);
        if op != Op::Mulhu {
            x86!(self; movsxd rax, eax);
        }
        if op == Op::Mulh {
            x86!(self; movsxd rcx, ecx);
        }
        x86!(self; imul rax, rcx; shr rax, 32);
        self.write(rd, RAX);
    }

    /// `div`, `divu`, `rem` and `remu`. The divisors at which x86 may fault never reach it.
    pub fn divide(&mut self, Instruction { op, rd, rs1, rs2, .. }: Instruction) {
        self.read(RAX, rs1);
        self.read(RCX, rs2);
        x86!(self; test ecx, ecx; jnz BYTE >nonzero);
        if matches!(op, Op::Div | Op::Divu) {
            x86!(self; mov eax, -1);
        }
        x86!(self; jmp BYTE >done; nonzero:);
        if matches!(op, Op::Div | Op::Rem) {
            x86!(self; cmp ecx, -1; jne BYTE >ordinary);
            match op {
                Op::Div => x86!(self; neg eax),
                _ => x86!(self; xor eax, eax),
            }
            x86!(self; jmp BYTE >done; ordinary:; push rdx; cdq; idiv ecx);
        } else {
            x86!(self; push rdx; xor edx, edx; div ecx);
        }
        if matches!(op, Op::Rem | Op::Remu) {
            x86!(self; mov eax, edx);
        }
        x86!(self; pop rdx; done:);
        self.write(rd, RAX);
    }
}
