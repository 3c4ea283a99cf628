//! Lays out the blocks, counts their cycles, and joins them by jumps and exits.
//!
//! The instructions up to each branch are charged to the budget together, before they run, and an
//! exit refunds those that did not. The budget is tested at the first charge of a block, and before
//! a jump through a register, which can land past that.

use std::ops::Range;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::Translation;
use super::allocation::{Allocation, Hosting, allocate};
use super::arena::{TRAIL, mark};
use super::blocks::{cut, fixed_target, has_successor, is_branch};
use super::emitter::{Emitter, RCX, x86};
use crate::instruction::{Instruction, Op};
use crate::program::{CodeWord, Program};

/// A way out to the interpreter, which will execute the instruction at `pc`.
struct Exit {
    label: DynamicLabel,
    pc: u32,
    refund: i8,
    hosting: Hosting,
}

/// A way to code that has another hosting.
struct Bridge {
    start: BridgeStart,
    from: Hosting,
    to: Hosting,
    end: DynamicLabel,
}

enum BridgeStart {
    Branch(DynamicLabel),
    /// The entry of the code word with this index.
    Entry(usize),
}

struct Translator<'a> {
    program: &'a Program,
    allocation: Allocation,
    out: Emitter,
    /// For each code word, the label of the block that it starts.
    labels: Vec<Option<DynamicLabel>>,
    /// For each code word, the offset of its entry or zero.
    table: Vec<[u8; 4]>,
    table_label: DynamicLabel,
    exits: Vec<Exit>,
    bridges: Vec<Bridge>,
    /// How many instructions are charged and not yet run, the current one included.
    prepaid: i8,
}

pub(super) fn translate(program: &Program, translation: Translation) -> Vec<u8> {
    let blocks = cut(program);
    let allocation = allocate(program);
    let mut out = Emitter::new(allocation.common, translation);
    let mut labels = vec![None; program.code().len()];
    for block in &blocks {
        labels[block.start] = Some(out.asm.new_dynamic_label());
    }
    let table = vec![[0; 4]; labels.len()];
    let (table_label, exit) = (out.asm.new_dynamic_label(), out.asm.new_dynamic_label());
    x86!(out; =>table_label);
    out.asm.extend(table.as_flattened());
    out.enter_and_exit(exit);

    let (exits, bridges) = Default::default();
    let mut translator = Translator {
        program,
        allocation,
        out,
        labels,
        table,
        table_label,
        exits,
        bridges,
        prepaid: 0,
    };
    blocks.into_iter().for_each(|block| translator.block(block));
    let Translator { allocation, mut out, mut table, exits, bridges, .. } = translator;
    for Bridge { start, from, to, end } in bridges {
        match start {
            BridgeStart::Branch(label) => x86!(out; =>label),
            BridgeStart::Entry(index) => table[index] = (out.asm.offset().0 as u32).to_le_bytes(),
        }
        out.bridge(from, to);
        x86!(out; jmp =>end);
    }
    for Exit { label, pc, refund, hosting } in exits {
        let pc = pc as i32;
        x86!(out; =>label);
        out.bridge(hosting, allocation.common);
        x86!(out; add r14, BYTE refund; mov eax, pc; jmp =>exit);
    }
    let mut code = out.asm.finalize().expect("every label is defined, and within 2 GiB");
    code[..4 * table.len()].copy_from_slice(table.as_flattened());
    code
}

impl Translator<'_> {
    /// Emits a block, which runs on into the next unless it jumps or exits.
    fn block(&mut self, block: Range<usize>) {
        let code = self.program.code();
        let mut index = block.start;
        for part in code[block.clone()].split_inclusive(|word| is_branch(word.instruction.op)) {
            self.entry(index);
            if self.out.is_traced {
                let mark = mark(index..index + part.len());
                x86!(self.out; mov DWORD [r15 + r14 * 4 + TRAIL], mark);
            }
            let length = part.len() as i8;
            self.prepaid = length;
            x86!(self.out; sub r14, BYTE length);
            if index == block.start {
                let spent = self.exit(part[0].pc);
                x86!(self.out; jl =>spent);
            }
            for CodeWord { instruction: Instruction { op, rd, rs1, rs2, .. }, .. } in part {
                // An instruction that may exit must leave its destination as it was.
                let completes = !matches!(op, Op::Jal | Op::Jalr)
                    && !(Op::Lb..=Op::Lhu).contains(op)
                    && has_successor(code, index);
                let dead = (completes && rd != rs1 && rd != rs2).then_some(*rd);
                self.out.rehost(self.allocation.at[index], dead);
                self.instruction(&code[block.start..=index], has_successor(code, index));
                self.prepaid -= 1;
                index += 1;
            }
        }
    }

    /// Makes the code that comes next, which is that of the word at `index`, an entry.
    fn entry(&mut self, index: usize) {
        let (from, to) = (self.allocation.common, self.allocation.at[index]);
        self.out.rehost(to, None);
        self.out.forget();
        if from == to {
            self.table[index] = (self.out.asm.offset().0 as u32).to_le_bytes();
        } else {
            let end = self.out.asm.new_dynamic_label();
            x86!(self.out; =>end);
            self.bridges.push(Bridge { start: BridgeStart::Entry(index), from, to, end });
        }
        if let Some(label) = self.labels[index] {
            x86!(self.out; =>label);
        }
    }

    /// Emits the last of `words`, which are a block so far.
    fn instruction(&mut self, words: &[CodeWord], has_successor: bool) {
        use Op::*;

        let CodeWord { pc, instruction } = words[words.len() - 1];
        let target = fixed_target(words).map(|target| self.block_at(target));
        let out = &mut self.out;
        match instruction.op {
            Jal | Jalr => match target {
                Some(Some((label, hosting))) => {
                    out.set(instruction.rd, pc + 4);
                    out.bridge(out.hosting(), hosting);
                    x86!(out; jmp =>label);
                }
                Some(None) => self.leave(pc),
                None => self.jump_through_register(words[words.len() - 1]),
            },
            Ecall | Ebreak | Illegal => self.leave(pc),
            _ if !has_successor => self.leave(pc),
            Beq | Bne | Blt | Bge | Bltu | Bgeu => {
                let taken = match target.flatten() {
                    Some((label, hosting)) => self.way_to(label, hosting),
                    None => self.exit(pc),
                };
                self.out.compare(instruction.rs1, instruction.rs2);
                match instruction.op {
                    Beq => x86!(self.out; je =>taken),
                    Bne => x86!(self.out; jne =>taken),
                    Blt => x86!(self.out; jl =>taken),
                    Bge => x86!(self.out; jge =>taken),
                    Bltu => x86!(self.out; jb =>taken),
                    _ => x86!(self.out; jae =>taken),
                }
            }
            Lb | Lh | Lw | Lbu | Lhu => {
                let refused = self.exit(pc);
                self.out.load(instruction, refused);
            }
            Sb | Sh | Sw => {
                let refused = self.exit(pc);
                self.out.store(instruction, refused);
            }
            Add | Sub | And | Or | Xor | Mul => out.binary(instruction),
            Addi | Andi | Ori | Xori | Slli | Srli | Srai => out.immediate(instruction),
            Sll | Srl | Sra => out.shift(instruction),
            Slt | Sltu | Slti | Sltiu => out.less_than(instruction),
            Mulh | Mulhsu | Mulhu => out.multiply_high(instruction),
            Div | Divu | Rem | Remu => out.divide(instruction),
            Lui => out.set(instruction.rd, instruction.imm),
            Auipc => out.set(instruction.rd, pc.wrapping_add(instruction.imm)),
            Fence => out.set(0, 0),
        }
    }

    /// A `jalr`, which exits unless its target is an entry in the same segment and budget is left.
    fn jump_through_register(&mut self, CodeWord { pc, instruction }: CodeWord) {
        let stretch = self.program.stretch_at(pc).expect("the instruction is code");
        let offset = instruction.imm.wrapping_sub(stretch.first_pc) as i32;
        let (length, row) = (stretch.words.len() as i32, 4 * stretch.first_index as i32);
        let (elsewhere, table) = (self.exit(pc), self.table_label);
        self.out.read(RCX, instruction.rs1);
        x86!(self.out
            ; test r14, r14
            ; js =>elsewhere
            ; add ecx, offset
            ; and ecx, BYTE -2
            // A misaligned target becomes a position past the end.
            ; ror ecx, 2
            ; cmp ecx, length
            ; jae =>elsewhere
            ; lea rax, [=>table]
            ; mov ecx, DWORD [rax + rcx * 4 + row]
            ; test ecx, ecx
            ; jz =>elsewhere
            ; add rax, rcx
        );
        self.out.set(instruction.rd, pc + 4);
        x86!(self.out; jmp rax);
    }

    fn block_at(&self, pc: u32) -> Option<(DynamicLabel, Hosting)> {
        let index = self.program.index_of(pc)?;
        Some((self.labels[index]?, self.allocation.at[index]))
    }

    /// A label that leads from here to `end`, where the hosting is `to`.
    fn way_to(&mut self, end: DynamicLabel, to: Hosting) -> DynamicLabel {
        let from = self.out.hosting();
        if from == to {
            return end;
        }
        let label = self.out.asm.new_dynamic_label();
        self.bridges.push(Bridge { start: BridgeStart::Branch(label), from, to, end });
        label
    }

    /// A label that leaves the current instruction, at `pc`, to the interpreter.
    fn exit(&mut self, pc: u32) -> DynamicLabel {
        let label = self.out.asm.new_dynamic_label();
        self.exits.push(Exit { label, pc, refund: self.prepaid, hosting: self.out.hosting() });
        label
    }

    fn leave(&mut self, pc: u32) {
        let exit = self.exit(pc);
        x86!(self.out; jmp =>exit);
    }
}
