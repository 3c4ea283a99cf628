//! The RV32IM instructions and their decoding.

macro_rules! operations {
    ($($name:ident $mnemonic:literal,)*) => {
        /// An RV32IM operation, or `Illegal` for a word that encodes none.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum Op {
            $(#[doc = concat!("`", $mnemonic, "`")] $name,)*
        }

        impl Op {
            /// Every operation, in order of discriminant.
            pub const ALL: [Op; [$($mnemonic),*].len()] = [$(Op::$name),*];

            /// The name in assembly, in lower case.
            pub const fn mnemonic(self) -> &'static str {
                match self {
                    $(Op::$name => $mnemonic,)*
                }
            }
        }
    };
}

operations! {
    Add "add", Sub "sub", And "and", Or "or", Xor "xor",
    Sll "sll", Srl "srl", Sra "sra", Slt "slt", Sltu "sltu",
    Addi "addi", Andi "andi", Ori "ori", Xori "xori", Slli "slli",
    Srli "srli", Srai "srai", Slti "slti", Sltiu "sltiu", Lui "lui",
    Auipc "auipc", Jal "jal", Jalr "jalr", Beq "beq", Bne "bne",
    Blt "blt", Bge "bge", Bltu "bltu", Bgeu "bgeu", Lb "lb",
    Lh "lh", Lw "lw", Lbu "lbu", Lhu "lhu", Sb "sb",
    Sh "sh", Sw "sw", Mul "mul", Mulh "mulh", Mulhsu "mulhsu",
    Mulhu "mulhu", Div "div", Divu "divu", Rem "rem", Remu "remu",
    Fence "fence", Ecall "ecall", Ebreak "ebreak", Illegal "illegal",
}

/// A decoded instruction. Fields that its format lacks are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    /// The operation.
    pub op: Op,
    /// The destination register.
    pub rd: u8,
    /// The first source register.
    pub rs1: u8,
    /// The second source register.
    pub rs2: u8,
    /// The sign-extended immediate: already shifted for `lui` and `auipc`, the amount for shifts.
    pub imm: u32,
}

impl Instruction {
    /// Decodes a word. Anything outside RV32IM, `fence.i` and CSR access included, is `Illegal`.
    pub fn decode(word: u32) -> Instruction {
        use Op::*;

        let bits = |low: u32, count: u32| (word >> low) & ((1 << count) - 1);
        let sign_from = |bit: u32| ((word as i32 >> 31) as u32) << bit;
        let (rd, rs1, rs2) = (bits(7, 5) as u8, bits(15, 5) as u8, bits(20, 5) as u8);
        let (funct3, funct7) = (bits(12, 3) as usize, bits(25, 7));

        let make = |op, rd, rs1, rs2, imm| Instruction { op, rd, rs1, rs2, imm };
        let bare = |op| make(op, 0, 0, 0, 0);
        let r_type = |op| make(op, rd, rs1, rs2, 0);
        let i_type = |op| make(op, rd, rs1, 0, sign_from(11) | bits(20, 11));
        let shift = |op| make(op, rd, rs1, 0, bits(20, 5));
        let s_type = |op| make(op, 0, rs1, rs2, sign_from(11) | bits(25, 6) << 5 | bits(7, 5));
        let u_type = |op| make(op, rd, 0, 0, bits(12, 20) << 12);
        let b_type = |op| {
            let offset = sign_from(12) | bits(7, 1) << 11 | bits(25, 6) << 5 | bits(8, 4) << 1;
            make(op, 0, rs1, rs2, offset)
        };
        let j_type = |op| {
            let offset = sign_from(20) | bits(12, 8) << 12 | bits(20, 1) << 11 | bits(21, 10) << 1;
            make(op, rd, 0, 0, offset)
        };

        let decoded = match (bits(0, 7), funct3, funct7) {
            (0x33, _, 0x00) => r_type([Add, Sll, Slt, Sltu, Xor, Srl, Or, And][funct3]),
            (0x33, _, 0x01) => r_type([Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu][funct3]),
            (0x33, 0, 0x20) => r_type(Sub),
            (0x33, 5, 0x20) => r_type(Sra),
            (0x13, 1, 0x00) => shift(Slli),
            (0x13, 5, 0x00) => shift(Srli),
            (0x13, 5, 0x20) => shift(Srai),
            (0x13, ..) => i_type([Addi, Illegal, Slti, Sltiu, Xori, Illegal, Ori, Andi][funct3]),
            (0x03, 0..=5, _) => i_type([Lb, Lh, Lw, Illegal, Lbu, Lhu][funct3]),
            (0x23, 0..=2, _) => s_type([Sb, Sh, Sw][funct3]),
            (0x63, ..) => b_type([Beq, Bne, Illegal, Illegal, Blt, Bge, Bltu, Bgeu][funct3]),
            (0x37, ..) => u_type(Lui),
            (0x17, ..) => u_type(Auipc),
            (0x6f, ..) => j_type(Jal),
            (0x67, 0, _) => i_type(Jalr),
            // The ISA has a base implementation ignore the reserved fields of a fence.
            (0x0f, 0, _) => bare(Fence),
            _ if word == 0x0000_0073 => bare(Ecall),
            _ if word == 0x0010_0073 => bare(Ebreak),
            _ => bare(Illegal),
        };
        if decoded.op == Illegal { bare(Illegal) } else { decoded }
    }
}
