//! A loaded program: decoded code, initial memory and symbols.

use std::fmt;
use std::ops::Range;

use zk_syscalls::memory_map::INITIAL_STACK_POINTER;
use zk_syscalls::precompile::Precompile;

use crate::elf::{Executable, LoadError, Segment};
use crate::instruction::{Instruction, Op};
use crate::layout::{BLOCK_BYTES, ImageBlock, Layout, Window};
use crate::machine::A7;
use crate::native::Supply;
use crate::symbols::Symbols;

/// An aligned word of an executable segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodeWord {
    /// Its address.
    pub pc: u32,
    /// What it decodes to.
    pub instruction: Instruction,
}

/// A place in a program, for messages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The address of the instruction.
    pub pc: u32,
    /// The demangled name of the function around it, if the ELF has one. Safe to print.
    pub function: Option<String>,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "pc {:#010x}", self.pc)?;
        self.function.iter().try_for_each(|name| write!(f, " in `{name}`"))
    }
}

/// A static RV32IM executable, ready to run.
///
/// A guest may read exactly the [`image`](Self::image), the [`zero_windows`](Self::zero_windows)
/// and the input region, and write exactly what the first two mark writable.
#[derive(Clone, Debug)]
pub struct Program {
    entry: u32,
    stack_size: u32,
    segments: Vec<Segment>,
    code: Vec<CodeWord>,
    /// The indices into `code` of each executable segment that has any.
    stretches: Vec<Range<usize>>,
    precompiles: Vec<Precompile>,
    /// Whether each precompile, by its index, is among `precompiles`.
    declared: [bool; Precompile::INDICES],
    pub(crate) layout: Layout,
    pub(crate) symbols: Symbols,
    pub(crate) supply: Supply,
}

/// Code at consecutive addresses, in which a pc is found by subtraction.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<'a> {
    pub first_pc: u32,
    pub first_index: u32,
    pub words: &'a [CodeWord],
}

impl Stretch<'_> {
    /// The position of `pc` in `words`, past the end if it is misaligned or elsewhere.
    #[inline(always)]
    pub fn position(&self, pc: u32) -> usize {
        pc.wrapping_sub(self.first_pc).rotate_right(2) as usize
    }
}

impl Program {
    /// Loads an ELF file. Missing or damaged symbols are no error: they only name functions.
    pub fn from_elf(file: &[u8]) -> Result<Program, LoadError> {
        let executable = Executable::parse(file)?;
        let (mut code, mut stretches) = (Vec::new(), Vec::new());
        for segment in executable.segments.iter().filter(|segment| segment.executable) {
            let (start, end) = (segment.address.next_multiple_of(4), segment.file_end() & !3);
            if start < end {
                let words = segment.bytes(file, start, end).as_chunks().0;
                stretches.push(code.len()..code.len() + words.len());
                code.extend((start..end).step_by(4).zip(words).map(|(pc, &word)| CodeWord {
                    pc,
                    instruction: Instruction::decode(u32::from_le_bytes(word)),
                }));
            }
        }
        let declared = declared_precompiles(&code);
        let program = Program {
            precompiles: Precompile::all().filter(|it| declared[it.index()]).collect(),
            declared,
            layout: Layout::of(&executable, file),
            symbols: Symbols::of(file).unwrap_or_default(),
            supply: Supply::default(),
            entry: executable.entry,
            stack_size: executable.stack_size,
            segments: executable.segments,
            code,
            stretches,
        };
        match program.stretch_at(program.entry) {
            Some(_) => Ok(program),
            None => Err(LoadError::EntryNotInCode { entry: program.entry }),
        }
    }

    /// The address of the first instruction to run.
    pub fn entry(&self) -> u32 {
        self.entry
    }

    /// The registers at the entry point: all zero but `sp`.
    pub fn initial_registers(&self) -> [u32; 32] {
        let mut registers = [0; 32];
        registers[2] = INITIAL_STACK_POINTER;
        registers
    }

    /// Every aligned word that an executable segment takes from the file, in increasing pc.
    pub fn code(&self) -> &[CodeWord] {
        &self.code
    }

    /// The precompiles that it may call, in the order of [`Precompile::all`]: those whose number
    /// appears in the code as `addi a7, x0, NUMBER`.
    pub fn precompiles(&self) -> &[Precompile] {
        &self.precompiles
    }

    pub(crate) fn declares(&self, precompile: Precompile) -> bool {
        self.declared[precompile.index()]
    }

    /// Every block that holds bytes of the file or whose words differ in permission, sorted.
    pub fn image(&self) -> &[ImageBlock] {
        &self.layout.image
    }

    /// The other mapped blocks, the stack included and the input not: sorted, and merged where
    /// neighbours have the same permission.
    pub fn zero_windows(&self) -> &[Window] {
        &self.layout.zero_windows
    }

    /// The loadable segments, sorted.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The size of the stack in bytes.
    pub fn stack_size(&self) -> u32 {
        self.stack_size
    }

    /// Names the function around `pc`, as far as the ELF's symbols tell.
    pub fn describe_pc(&self, pc: u32) -> Location {
        Location { pc, function: self.symbols.name_at(pc) }
    }

    /// The stretch in which `pc` is the address of a word.
    pub(crate) fn stretch_at(&self, pc: u32) -> Option<Stretch<'_>> {
        self.stretches.iter().find_map(|indices| {
            let words = &self.code[indices.clone()];
            let stretch =
                Stretch { first_pc: words[0].pc, first_index: indices.start as u32, words };
            (stretch.position(pc) < words.len()).then_some(stretch)
        })
    }

    /// The index in [`Self::code`] of the word at `pc`.
    pub(crate) fn index_of(&self, pc: u32) -> Option<usize> {
        self.stretch_at(pc).map(|stretch| stretch.first_index as usize + stretch.position(pc))
    }

    /// The undecoded form of the code word at `pc`.
    pub(crate) fn encoding_at(&self, pc: u32) -> u32 {
        self.layout.image_from(pc)[0].words[(pc % BLOCK_BYTES / 4) as usize]
    }
}

fn declared_precompiles(code: &[CodeWord]) -> [bool; Precompile::INDICES] {
    let mut declared = [false; Precompile::INDICES];
    for CodeWord { instruction, .. } in code {
        if (instruction.op, instruction.rd, instruction.rs1) == (Op::Addi, A7, 0)
            && let Some(precompile) = Precompile::from_number(instruction.imm)
        {
            declared[precompile.index()] = true;
        }
    }
    declared
}
