//! An RV32IM assembler with one method to an instruction.

use zk_syscalls::number;
use zk_syscalls::precompile::Precompile;

use crate::elf::{Elf, Permissions, Segment};
use crate::reg::{A0, A1, A2, A7, Reg, ZERO};

/// A place in the code, which may be used before it is bound.
#[derive(Clone, Copy, Debug)]
pub struct Label(usize);

/// A program under construction: a code segment, and a data segment that ends in zeros.
///
/// Operands come in the order of the assembly text: `lw a0, 4(sp)` is `lw(A0, 4, SP)`.
#[derive(Clone, Debug)]
pub struct Asm {
    code_address: u32,
    code: Vec<u32>,
    data_address: u32,
    data: Vec<u8>,
    bss_size: u32,
    labels: Vec<Option<u32>>,
    references: Vec<Reference>,
}

/// An instruction whose offset is filled in once its label is bound.
#[derive(Clone, Debug)]
struct Reference {
    index: usize,
    label: Label,
    encode: fn(i32) -> u32,
}

macro_rules! instructions {
    ($operands:tt => $encode:ident; $($name:ident $bits:expr),* $(,)?) => {
        $(instructions!(@one $name $bits, $encode, $operands);)*
    };
    (@one $name:ident $bits:expr, $encode:ident, ($($operand:ident: $type:ty),*)) => {
        #[doc = concat!("Appends `", stringify!($name), "`.")]
        pub fn $name(&mut self, $($operand: $type),*) -> &mut Self {
            self.$encode($bits, $($operand),*)
        }
    };
}

// Each number is the instruction's encoding with all operands zero.
impl Asm {
    instructions! { (rd: Reg, rs1: Reg, rs2: Reg) => r_type;
        add 0x0033, sll 0x1033, slt 0x2033, sltu 0x3033, xor 0x4033, srl 0x5033, or 0x6033,
        and 0x7033, sub 0x4000_0033, sra 0x4000_5033,
        mul 0x0200_0033, mulh 0x0200_1033, mulhsu 0x0200_2033, mulhu 0x0200_3033,
        div 0x0200_4033, divu 0x0200_5033, rem 0x0200_6033, remu 0x0200_7033,
    }
    instructions! { (rd: Reg, rs1: Reg, imm: i32) => i_type;
        addi 0x0013, slti 0x2013, sltiu 0x3013, xori 0x4013, ori 0x6013, andi 0x7013,
    }
    instructions! { (rd: Reg, rs1: Reg, amount: u32) => shift;
        slli 0x1013, srli 0x5013, srai 0x4000_5013,
    }
    instructions! { (rd: Reg, offset: i32, base: Reg) => load;
        lb 0x0003, lh 0x1003, lw 0x2003, lbu 0x4003, lhu 0x5003, jalr 0x0067,
    }
    instructions! { (source: Reg, offset: i32, base: Reg) => store;
        sb 0x0023, sh 0x1023, sw 0x2023,
    }
    instructions! { (rs1: Reg, rs2: Reg, target: Label) => branch;
        beq 0x0063, bne 0x1063, blt 0x4063, bge 0x5063, bltu 0x6063, bgeu 0x7063,
    }
    instructions! { (rd: Reg, upper_20_bits: u32) => u_type; lui 0x37, auipc 0x17 }
    instructions! { (rd: Reg, target: Label) => jump; jal 0x6f }
    instructions! { () => word; fence 0x0ff0_000f, ecall 0x73, ebreak 0x0010_0073, unimp 0xc000_1073 }

    fn r_type(&mut self, bits: u32, rd: Reg, rs1: Reg, rs2: Reg) -> &mut Self {
        assert!(rd < 32 && rs1 < 32 && rs2 < 32, "no such register");
        self.word(bits | u32::from(rd) << 7 | u32::from(rs1) << 15 | u32::from(rs2) << 20)
    }

    fn i_type(&mut self, bits: u32, rd: Reg, rs1: Reg, imm: i32) -> &mut Self {
        self.r_type(bits | signed(imm, 12) << 20, rd, rs1, ZERO)
    }

    fn shift(&mut self, bits: u32, rd: Reg, rs1: Reg, amount: u32) -> &mut Self {
        assert!(amount < 32, "cannot shift by {amount}");
        self.i_type(bits, rd, rs1, amount as i32)
    }

    fn load(&mut self, bits: u32, rd: Reg, offset: i32, base: Reg) -> &mut Self {
        self.i_type(bits, rd, base, offset)
    }

    fn store(&mut self, bits: u32, source: Reg, offset: i32, base: Reg) -> &mut Self {
        let imm = signed(offset, 12);
        self.r_type(bits | (imm & 0xfe0) << 20 | (imm & 0x1f) << 7, ZERO, base, source)
    }

    fn u_type(&mut self, bits: u32, rd: Reg, upper: u32) -> &mut Self {
        assert!(upper < 1 << 20, "{upper:#x} does not fit in 20 bits");
        self.r_type(bits | upper << 12, rd, ZERO, ZERO)
    }

    fn branch(&mut self, bits: u32, rs1: Reg, rs2: Reg, target: Label) -> &mut Self {
        self.refer_to(target, |offset| {
            let imm = signed(offset, 13);
            (imm & 0x1000) << 19 | (imm & 0x7e0) << 20 | (imm & 0x1e) << 7 | (imm & 0x800) >> 4
        });
        self.r_type(bits, ZERO, rs1, rs2)
    }

    fn jump(&mut self, bits: u32, rd: Reg, target: Label) -> &mut Self {
        self.refer_to(target, |offset| {
            let imm = signed(offset, 21);
            (imm & 0x10_0000) << 11 | (imm & 0x7fe) << 20 | (imm & 0x800) << 9 | imm & 0xf_f000
        });
        self.r_type(bits, rd, ZERO, ZERO)
    }

    fn refer_to(&mut self, label: Label, encode: fn(i32) -> u32) {
        self.references.push(Reference { index: self.code.len(), label, encode });
    }
}

/// The two's complement of `value` in `width` bits.
fn signed(value: i32, width: u32) -> u32 {
    assert!(matches!(value >> (width - 1), 0 | -1), "{value} does not fit in {width} bits");
    value as u32 & ((1 << width) - 1)
}

impl Default for Asm {
    fn default() -> Asm {
        Asm::at(Asm::CODE_ADDRESS, Asm::DATA_ADDRESS)
    }
}

impl Asm {
    /// Where [`Asm::new`] puts the code.
    pub const CODE_ADDRESS: u32 = 0x0001_0000;
    /// Where [`Asm::new`] puts the data.
    pub const DATA_ADDRESS: u32 = 0x0100_0000;

    /// An empty program at the default addresses. It starts at its first instruction.
    pub fn new() -> Asm {
        Asm::default()
    }

    /// An empty program at the given addresses.
    pub fn at(code_address: u32, data_address: u32) -> Asm {
        let (code, data, labels, references) = Default::default();
        Asm { code_address, code, data_address, data, bss_size: 0, labels, references }
    }

    /// The address of the next instruction.
    pub fn pc(&self) -> u32 {
        self.code_address + 4 * self.code.len() as u32
    }

    /// Appends any word to the code.
    pub fn word(&mut self, word: u32) -> &mut Self {
        self.code.push(word);
        self
    }

    /// A label to [`bind`](Self::bind) later.
    pub fn label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() - 1)
    }

    /// Makes `label` stand for the next instruction.
    pub fn bind(&mut self, label: Label) -> &mut Self {
        let pc = self.pc();
        assert!(self.labels[label.0].replace(pc).is_none(), "label bound twice");
        self
    }

    /// A label for the next instruction.
    pub fn here(&mut self) -> Label {
        let label = self.label();
        self.bind(label);
        label
    }

    /// Sets `rd` to `value`, in one or two instructions.
    pub fn li(&mut self, rd: Reg, value: u32) -> &mut Self {
        let low = (value as i32) << 20 >> 20;
        match value.wrapping_sub(low as u32) >> 12 {
            0 => self.addi(rd, ZERO, low),
            high if low == 0 => self.lui(rd, high),
            high => self.lui(rd, high).addi(rd, rd, low),
        }
    }

    /// Makes the call `number` on the registers as they are.
    pub fn syscall(&mut self, number: u32) -> &mut Self {
        self.li(A7, number).ecall()
    }

    /// Calls a precompile with `arguments` in `a0` and the registers after it.
    pub fn precompile(&mut self, precompile: Precompile, arguments: &[u32]) -> &mut Self {
        for (register, &argument) in (A0..).zip(arguments) {
            self.li(register, argument);
        }
        self.syscall(precompile.number())
    }

    /// Logs `length` bytes at `address` to a descriptor.
    pub fn write(&mut self, descriptor: u32, address: u32, length: u32) -> &mut Self {
        self.li(A0, descriptor).li(A1, address).li(A2, length).syscall(number::WRITE)
    }

    /// Halts with the exit code in `a0`.
    pub fn halt(&mut self) -> &mut Self {
        self.syscall(number::HALT)
    }

    /// Appends writable data, and returns its address.
    pub fn data(&mut self, bytes: &[u8]) -> u32 {
        assert_eq!(self.bss_size, 0, "data must come before bss");
        self.data.extend_from_slice(bytes);
        self.data_address + (self.data.len() - bytes.len()) as u32
    }

    /// Appends writable words, aligned, and returns their address.
    pub fn data_words(&mut self, words: &[u32]) -> u32 {
        self.data.resize(self.data.len().next_multiple_of(4), 0);
        self.data(&words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())
    }

    /// Appends writable zeros that take no room in the file, and returns their address.
    pub fn bss(&mut self, size: u32) -> u32 {
        self.bss_size += size;
        self.data_address + self.data.len() as u32 + self.bss_size - size
    }

    /// The machine code, with labels resolved.
    pub fn code(&self) -> Vec<u8> {
        let mut code = self.code.clone();
        for &Reference { index, label, encode } in &self.references {
            let target = self.labels[label.0].expect("label never bound");
            code[index] |= encode(target.wrapping_sub(self.code_address + 4 * index as u32) as i32);
        }
        code.into_iter().flat_map(u32::to_le_bytes).collect()
    }

    /// The program as an [`Elf`] to adjust: its code segment, then its data segment if it has one.
    pub fn link(&self) -> Elf {
        let mut segments = vec![Segment::new(self.code_address, Permissions::Rx, self.code(), 0)];
        if !self.data.is_empty() || self.bss_size > 0 {
            let data = self.data.clone();
            segments.push(Segment::new(self.data_address, Permissions::Rw, data, self.bss_size));
        }
        Elf { entry: self.code_address, segments, ..Elf::default() }
    }

    /// The program as an ELF file.
    pub fn elf(&self) -> Vec<u8> {
        self.link().to_bytes()
    }
}
