//! What can be told about a program without running it.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::elf::{LoadError, Segment};
use crate::instruction::Op;
use crate::machine::A7;
use crate::program::{CodeWord, Program};
use crate::symbols::{self, Function, Section};

/// `unimp`, the write to a read-only CSR that compilers put where control never arrives.
pub(crate) const UNIMP: u32 = 0xc000_1073;

/// A word inside a function that stops the run, without a proof, if it is executed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnprovableWord {
    /// Its address. [`ElfSummary::function_at`] names the function.
    pub pc: u32,
    /// Its encoding.
    pub word: u32,
    /// [`Op::Ebreak`] or [`Op::Illegal`].
    pub op: Op,
}

/// A description of a program's file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ElfSummary {
    /// The size of the file in bytes.
    pub file_size: usize,
    /// The address of the first instruction to run.
    pub entry: u32,
    /// The size of the stack in bytes.
    pub stack_size: u32,
    /// The loadable segments, by address.
    pub segments: Vec<Segment>,
    /// The sections, in the file's order.
    pub sections: Vec<Section>,
    /// How many code words decode to each operation, commonest first. `Illegal` is left out.
    pub instruction_mix: Vec<(Op, usize)>,
    /// The functions, largest first. Empty if the file is stripped.
    pub functions: Vec<Function>,
    /// The constants that straight-line code puts in `a7` before an `ecall`, and the numbers of
    /// the precompiles that the program declares, sorted.
    pub calls: Vec<u32>,
    /// The words inside functions that cannot be proved, `unimp` aside, by address.
    pub unprovable: Vec<UnprovableWord>,
    /// How many words inside functions are `unimp`, a compiler's deliberate trap.
    pub unimp_count: usize,
}

impl ElfSummary {
    /// Describes a file that [`Program::from_elf`] accepts.
    pub fn of(file: &[u8]) -> Result<ElfSummary, LoadError> {
        let program = Program::from_elf(file)?;
        let mut functions: Vec<_> = program.symbols.functions().collect();
        functions.sort_by_key(|function| Reverse(function.size));
        let (unimps, unprovable): (Vec<_>, _) = (program.code().iter())
            .map(|word| (word.pc, word.instruction.op))
            .filter(|&(pc, op)| {
                matches!(op, Op::Illegal | Op::Ebreak) && program.symbols.covers(pc)
            })
            .map(|(pc, op)| UnprovableWord { pc, word: program.encoding_at(pc), op })
            .partition(|unprovable| unprovable.word == UNIMP);
        Ok(ElfSummary {
            file_size: file.len(),
            entry: program.entry(),
            stack_size: program.stack_size(),
            segments: program.segments().to_vec(),
            sections: symbols::sections(file).unwrap_or_default(),
            instruction_mix: instruction_mix(program.code()),
            functions,
            calls: visible_calls(&program),
            unprovable,
            unimp_count: unimps.len(),
        })
    }

    /// The smallest function that contains `pc`.
    pub fn function_at(&self, pc: u32) -> Option<&Function> {
        self.functions.iter().rfind(|f| pc >= f.address && pc - f.address < f.size)
    }
}

fn instruction_mix(code: &[CodeWord]) -> Vec<(Op, usize)> {
    let mut mix = Op::ALL.map(|op| (op, 0)).to_vec();
    for word in code {
        mix[word.instruction.op as usize].1 += 1;
    }
    mix.retain(|&(op, count)| op != Op::Illegal && count > 0);
    mix.sort_by_key(|&(_, count)| Reverse(count));
    mix
}

fn visible_calls(program: &Program) -> Vec<u32> {
    let mut calls: BTreeSet<_> = program.precompiles().iter().map(|it| it.number()).collect();
    let mut a7: Option<u32> = None;
    for CodeWord { instruction, .. } in program.code() {
        match (instruction.op, instruction.rd, instruction.rs1) {
            (Op::Ecall, ..) => calls.extend(a7),
            (Op::Lui, A7, _) | (Op::Addi, A7, 0) => a7 = Some(instruction.imm),
            (Op::Addi, A7, A7) => a7 = a7.map(|high| high.wrapping_add(instruction.imm)),
            (Op::Jal | Op::Jalr | Op::Illegal, ..) | (_, A7, _) => a7 = None,
            _ => {}
        }
    }
    calls.into_iter().collect()
}
