//! Programs generated from the input, under native code and under the interpreter.
//!
//! Registers, memory, cycles, output, log, trap and the traced path must all be the same.
//!
//! The input is three bytes of settings, then [`ITEM_BYTES`] for each instruction or short idiom.
//! Most words trap, so the items favour what runs on: addresses that are mapped, targets in code.
#![no_main]

use libfuzzer_sys::fuzz_target;
use zk_fuzz::executors::{self, Run};
use zk_fuzz::seeds;
use zk_syscalls::memory_map::{DEFAULT_STACK_SIZE, INPUT_END, INPUT_START, STACK_END};
use zk_syscalls::number;
use zk_syscalls::precompile::Precompile;
use zk_testkit::reg::*;
use zk_testkit::{Asm, EDGE_VALUES, Label, Permissions, Segment};
use zk_vm::{Program, Translation};

const ITEM_BYTES: usize = 6;
/// A branch reaches this many of the longest items.
const REACH: usize = 64;

const DATA: u32 = Asm::DATA_ADDRESS;
const DATA_WORDS: u32 = 256;
/// A block of which the first half is read-only.
const MIXED: u32 = DATA + 0x1000;
#[rustfmt::skip]
const PLACES: [u32; 12] = [
    DATA, DATA + 0x200, DATA + 4 * DATA_WORDS, MIXED, Asm::CODE_ADDRESS, STACK_END - 0x8000,
    STACK_END, STACK_END - DEFAULT_STACK_SIZE, INPUT_START, INPUT_END, DATA + (1 << 30), 0,
];

type Emit<A, B> = fn(&mut Asm, Reg, A, B) -> &mut Asm;
#[rustfmt::skip]
const REGISTER: [Emit<Reg, Reg>; 18] = [
    Asm::add, Asm::sub, Asm::and, Asm::or, Asm::xor, Asm::sll, Asm::srl, Asm::sra, Asm::slt,
    Asm::sltu, Asm::mul, Asm::mulh, Asm::mulhsu, Asm::mulhu, Asm::div, Asm::divu, Asm::rem,
    Asm::remu,
];
const IMMEDIATE: [Emit<Reg, i32>; 6] =
    [Asm::addi, Asm::andi, Asm::ori, Asm::xori, Asm::slti, Asm::sltiu];
const SHIFT: [Emit<Reg, u32>; 3] = [Asm::slli, Asm::srli, Asm::srai];
const ACCESS: [Emit<i32, Reg>; 8] =
    [Asm::lb, Asm::lbu, Asm::lh, Asm::lhu, Asm::lw, Asm::sb, Asm::sh, Asm::sw];
const BRANCH: [Emit<Reg, Label>; 6] =
    [Asm::beq, Asm::bne, Asm::blt, Asm::bge, Asm::bltu, Asm::bgeu];
const CALLS: [u32; 4] =
    [number::COMMIT_WORD, number::COMMIT_BYTE, number::INPUT_AVAILABLE, number::WRITE];

fuzz_target!(init: seeds::plant((0..40).map(seed)), |input: &[u8]| {
    let &[mode, cycles, slice, ref items @ ..] = input else { return };
    let run = Run {
        // The longer runs outlast the trail of traced code.
        cycles: if mode >= 250 { 9000 } else { 300 + 4 * u64::from(cycles) },
        slice: if mode & 2 == 0 { 1 << 16 } else { 60 + u64::from(slice) },
        translation: pick(&Translation::ALL, mode),
    };
    executors::compare(Program::from_elf(&generate(items.as_chunks().0)).unwrap(), run);
});

fn pick<T: Copy>(choices: &[T], byte: u8) -> T {
    choices[usize::from(byte) % choices.len()]
}

/// A program that loops over its items, and folds their results into `tp`.
fn generate(items: &[[u8; ITEM_BYTES]]) -> Vec<u8> {
    let mut asm = Asm::new();
    asm.data_words(&Vec::from_iter(EDGE_VALUES.into_iter().cycle().take(DATA_WORDS as usize)));
    for (register, value) in (5..32).zip(EDGE_VALUES.into_iter().rev()) {
        asm.li(register, value);
    }
    asm.li(GP, DATA + 0x200);
    let labels: Vec<_> = (0..=items.len()).map(|_| asm.label()).collect();
    for (index, &item) in items.iter().enumerate() {
        let near = &labels[index.saturating_sub(REACH)..labels.len().min(index + REACH)];
        emit(asm.bind(labels[index]), item, near);
    }
    let mut elf = asm.bind(labels[items.len()]).jal(ZERO, labels[0]).link();
    elf.segments.push(Segment::new(MIXED, Permissions::R, vec![0x81; 16], 0));
    elf.segments.push(Segment::new(MIXED + 16, Permissions::Rw, vec![0x82; 16], 0));
    elf.to_bytes()
}

fn emit(asm: &mut Asm, [kind, op, a, b, c, d]: [u8; ITEM_BYTES], near: &[Label]) {
    let [rd, rs1, rs2] = [a, b, c].map(|byte| byte % 32);
    let word = u32::from_le_bytes([a, b, c, d]);
    let (imm, small) = (word as i32 >> 20, i32::from(d as i8));
    let pc = asm.pc();
    match kind % 32 {
        0..7 => pick(&REGISTER, op)(asm, rd, rs1, rs2),
        7..10 => pick(&IMMEDIATE, op)(asm, rd, rs1, imm),
        10..12 => pick(&SHIFT, op)(asm, rd, rs1, rs2.into()),
        12 => pick(&[Asm::lui, Asm::auipc], op)(asm, rd, word >> 12),
        13 => asm.li(rd, pick(&EDGE_VALUES, op)),
        14 => asm.li(op % 32, word),
        15 => asm.li(rd, pick(&PLACES, op).wrapping_add_signed(small)),
        16..19 => pick(&ACCESS, op)(asm, rd, 4 * small, GP),
        19 => pick(&ACCESS, op)(asm, rd, imm, rs1),
        20 => {
            let address = pick(&PLACES, op / 8).wrapping_add_signed(i32::from(c as i8));
            pick(&ACCESS, op)(asm.li(rs1, address.wrapping_sub(imm as u32)), rd, imm, rs1)
        }
        21..25 => pick(&BRANCH, op)(asm, rs1, rs2, pick(near, d)),
        25 => asm.jal(rd, pick(near, d)),
        26 => asm.auipc(rs1, 0).jalr(rd, 4 * small + i32::from(op & 1), rs1),
        27 => asm.li(rs1, pc.wrapping_add_signed(4 * small - imm)).jalr(rd, imm, rs1),
        28 => asm.jalr(rd, i32::from(op as i8), rs1),
        29 => asm.andi(A2, A2, 63).syscall(pick(&CALLS, op)),
        30 if op < 128 => asm.fence(),
        30 => {
            let operands = [a, b, c, d].map(|byte| DATA + 4 * u32::from(byte));
            asm.precompile(pick(&Vec::from_iter(Precompile::all()), op), &operands)
        }
        _ => asm.word(word),
    };
    // Without this, a wrong result could be overwritten unseen.
    if kind >= 128 {
        asm.add(TP, TP, rd);
    }
}

/// Random items, of the kinds that seldom trap.
fn seed(index: u8) -> Vec<u8> {
    let mut bytes = vec![0; ITEM_BYTES * (4 + 4 * usize::from(index))];
    blake3::Hasher::new().update(&[index]).finalize_xof().fill(&mut bytes);
    let kinds = [0, 1, 2, 7, 10, 12, 13, 14, 16, 17, 21, 22, 29];
    for [kind, op, rd, ..] in bytes.as_chunks_mut::<ITEM_BYTES>().0 {
        *kind = pick(&kinds[..if index % 4 < 2 { 10 } else { 13 }], *kind) | *kind & 128;
        for register in [op, rd].into_iter().filter(|register| **register % 32 == GP) {
            *register = T0;
        }
    }
    [vec![index, 255, index], bytes].concat()
}
