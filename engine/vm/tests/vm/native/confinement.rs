//! Whatever a guest does with addresses, it traps as in the interpreter.

use std::collections::HashSet;
use std::mem::discriminant;

use fastrand::Rng;
use zk_syscalls::memory_map::*;
use zk_testkit::reg::*;
use zk_testkit::{Asm, Elf, Permissions, Segment};
use zk_vm::{ExecutionError, Instruction, Op};

use super::Pair;

const CODE: u32 = Asm::CODE_ADDRESS;
const DATA: u32 = Asm::DATA_ADDRESS;
/// A block of which the first half is read-only.
const MIXED: u32 = DATA + 0x100;
const STACK_START: u32 = STACK_END - DEFAULT_STACK_SIZE;

/// Where memory starts or ends.
const BORDERS: [u32; 9] =
    [CODE, DATA, DATA + 64, MIXED, MIXED + 16, STACK_START, STACK_END, INPUT_START, INPUT_END];
/// Addresses that a wrapped or truncated sum would take for mapped ones, or for the host's.
const STRAYS: [u32; 7] =
    [0, 1 << 30, 1 << 31, DATA + (1 << 30), DATA + (1 << 31), DATA / 4, u32::MAX - 127];

/// A program that starts by loading from every page at a border, which opens it to native code.
fn opened() -> Asm {
    let mut asm = Asm::new();
    asm.data(&[0x85; 64]);
    for address in [CODE, DATA, STACK_START, STACK_END - 4, INPUT_START, INPUT_END - 4] {
        let next = asm.label();
        asm.li(T0, address).lw(T0, 0, T0).bne(ZERO, ZERO, next).bind(next);
    }
    asm
}

fn link(asm: &Asm) -> Vec<u8> {
    let mut elf: Elf = asm.link();
    elf.segments.push(Segment::new(MIXED, Permissions::R, vec![1; 16], 0));
    elf.segments.push(Segment::new(MIXED + 16, Permissions::Rw, vec![2; 16], 0));
    elf.to_bytes()
}

/// An instruction of any kind, whose jumps are mostly short.
pub fn random_word(rng: &mut Rng) -> u32 {
    loop {
        let mut word = rng.u32(..);
        match word & 0x7f {
            0x33 => word &= [0x41ff_ffff, 0x03ff_ffff][rng.usize(..2)],
            0x63 if rng.u8(..8) > 0 => word &= 0x03ff_fe7f,
            0x6f if rng.u8(..8) > 0 => word &= 0x03c0_0fff,
            0x03 | 0x67 if rng.u8(..8) > 0 => word &= 0x01cf_ffff,
            0x23 if rng.u8(..8) > 0 => word &= 0x01ff_fe7f,
            0x73 if rng.u8(..8) == 0 => word = [0x73, 0x0010_0073][rng.usize(..2)],
            _ => {}
        }
        if Instruction::decode(word).op != Op::Illegal || rng.u16(..2000) == 0 {
            return word;
        }
    }
}

#[test]
fn every_access_around_every_border() {
    type Emit = fn(&mut Asm, Reg, i32, Reg) -> &mut Asm;
    let accesses: [Emit; 8] =
        [Asm::lb, Asm::lbu, Asm::lh, Asm::lhu, Asm::lw, Asm::sb, Asm::sh, Asm::sw];
    let (mut allowed, mut refused) = (0, 0);
    for (emit, offset) in accesses.into_iter().flat_map(|it| [0, 2047, -2048].map(|at| (it, at))) {
        let mut asm = opened();
        asm.li(T0, INPUT_START).lw(T0, 0, T0).li(T1, 0x8182_8384);
        emit(&mut asm, T1, offset, T0).halt();
        let pair = Pair::of(&link(&asm));
        for border in BORDERS.into_iter().chain(STRAYS) {
            for address in [-4, -2, -1, 0, 1, 2].map(|by| border.wrapping_add_signed(by)) {
                let base = address.wrapping_sub(offset as u32).to_le_bytes();
                let what = format!("{address:#x}, offset {offset}");
                let (state, native) = pair.agree(&base, &[1000], &what);
                // Only the six first touches, each with its branch, and the halt are interpreted.
                assert!(native >= state.cycles - 13, "{what}");
                *if state.result.is_ok() { &mut allowed } else { &mut refused } += 1;
            }
        }
    }
    assert!(allowed > 300 && refused > 1000, "{allowed}, {refused}");
}

#[test]
fn a_jump_to_every_address_in_and_around_the_code() {
    let mut asm = opened();
    asm.li(T0, INPUT_START).lw(T0, 0, T0).jalr(T0, -7, T0).addi(A0, A0, 1).addi(A0, A0, 2).halt();
    let pair = Pair::of(&link(&asm));
    let far = STRAYS.into_iter().chain(BORDERS).chain([CODE + (1 << 30), CODE + (1 << 31)]);
    for target in (CODE - 8..asm.pc() + 8).chain(far) {
        pair.agree(&target.wrapping_add(7).to_le_bytes(), &[1000], &format!("{target:#x}"));
    }
}

#[test]
fn wild_programs() {
    let (mut traps, mut native_cycles) = (HashSet::new(), 0);
    for seed in 0..3000 {
        let (mut rng, mut asm) = (Rng::with_seed(seed), opened());
        let prelude = u64::from(asm.pc() - CODE) / 4;
        for register in 1..32 {
            let address = match rng.u8(..10) {
                0 => STRAYS[rng.usize(..STRAYS.len())],
                1 => BORDERS[rng.usize(..BORDERS.len())].wrapping_add_signed(rng.i32(-8..8)),
                2 => asm.pc() + 2 * rng.u32(..200),
                _ => [DATA, MIXED, STACK_END - 64][rng.usize(..3)] + 4 * rng.u32(..8),
            };
            asm.li(register, address);
        }
        for _ in 0..rng.u32(1..60) {
            asm.word(random_word(&mut rng));
        }
        let (state, native) = Pair::of(&link(&asm)).agree(&[9; 40], &[2000], &format!("{seed}"));
        native_cycles += native.saturating_sub(prelude + 62);
        if let Err(ExecutionError::Trap { trap, .. }) = state.result {
            traps.insert(discriminant(&trap));
        }
    }
    assert!(traps.len() >= 10 && native_cycles > 10_000, "{traps:?}, {native_cycles}");
}
