//! The decoder, against the ISA manual's encodings.

use zk_vm::{Instruction, Op};

#[test]
fn each_format_fills_only_its_own_fields() {
    for (word, op, rd, rs1, rs2, imm) in [
        (0x40c5_8533, Op::Sub, 10, 11, 12, 0),
        (0xff01_0113, Op::Addi, 2, 2, 0, -16),
        (0x41f5_5593, Op::Srai, 11, 10, 0, 31),
        (0x00c1_2083, Op::Lw, 1, 2, 0, 12),
        (0xfea4_2623, Op::Sw, 0, 8, 10, -20),
        (0xfeb5_1ee3, Op::Bne, 0, 10, 11, -4),
        (0xffff_f537, Op::Lui, 10, 0, 0, -4096),
        (0x0000_1097, Op::Auipc, 1, 0, 0, 4096),
        (0xff9f_f0ef, Op::Jal, 1, 0, 0, -8),
        (0x0000_8067, Op::Jalr, 0, 1, 0, 0),
        (0x0ff0_000f, Op::Fence, 0, 0, 0, 0),
        (0x8330_000f, Op::Fence, 0, 0, 0, 0),
        (0x0000_0073, Op::Ecall, 0, 0, 0, 0),
        (0x0010_0073, Op::Ebreak, 0, 0, 0, 0),
    ] {
        let expected = Instruction { op, rd, rs1, rs2, imm: imm as u32 };
        assert_eq!(Instruction::decode(word), expected, "{word:#010x}");
    }
}

#[test]
fn other_extensions_are_illegal() {
    for (word, name) in [
        (0x0000_0000, "zeros"),
        (0xffff_ffff, "ones"),
        (0x4501_4501, "c.li"),
        (0xc000_1073, "unimp"),
        (0xc000_2573, "rdcycle"),
        (0x3020_0073, "mret"),
        (0x0000_00f3, "ecall with a destination"),
        (0x0000_100f, "fence.i"),
        (0x00b5_252f, "amoadd.w"),
        (0x0005_2507, "flw"),
        (0x0005_3503, "ld"),
        (0x0005_6503, "lwu"),
        (0x00a5_3023, "sd"),
        (0x0205_1513, "slli by 32"),
        (0x4205_5513, "srai by 32"),
        (0x40b5_7533, "andn"),
        (0x00b5_2063, "a reserved branch"),
        (0x0000_9067, "a reserved jalr"),
    ] {
        let illegal = Instruction { op: Op::Illegal, rd: 0, rs1: 0, rs2: 0, imm: 0 };
        assert_eq!(Instruction::decode(word), illegal, "{name}");
    }
}

#[test]
fn operations_are_listed_by_discriminant() {
    for (i, op) in Op::ALL.into_iter().enumerate() {
        assert_eq!(op as usize, i);
        assert_eq!(op.mnemonic(), format!("{op:?}").to_lowercase());
    }
}
