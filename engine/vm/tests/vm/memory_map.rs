//! The map that the circuit reads, the executor's behaviour and the written rule all agree.

use fastrand::Rng;
use zk_syscalls::memory_map::*;
use zk_testkit::Permissions::*;
use zk_testkit::reg::*;
use zk_testkit::{Asm, Segment};
use zk_vm::{BLOCK_BYTES, Machine, Program, Step, Window};

use crate::run;

/// A mapped word's initial value and whether it is writable.
type Word = Option<(u32, bool)>;

const STACK_SIZE: u32 = 64;

/// Loads the word whose address is the input's first word, then stores to it.
fn probe_code() -> Asm {
    let mut asm = Asm::new();
    asm.li(T0, INPUT_START).lw(T0, 0, T0).lw(T1, 0, T0).sw(T1, 0, T0).halt();
    asm
}

fn by_executing(program: &Program, address: u32) -> Word {
    let (input, mut steps) = (address.to_le_bytes(), Vec::<Step>::new());
    let status = Machine::new(program, &input).unwrap().run(10, &mut |_, _| {}, &mut steps);
    steps.get(2).map(|load| (load.result, status.is_ok()))
}

fn by_the_map(program: &Program, address: u32) -> Word {
    let i = (address % BLOCK_BYTES / 4) as usize;
    let blocks = program.image().iter().filter(|block| block.address == address & !31);
    let windows = program.zero_windows().iter().filter(|w| (w.start..w.end).contains(&address));
    let mut found = blocks
        .map(|block| (block.words[i], block.writable >> i & 1 == 1))
        .chain(windows.map(|window| (0, window.writable)));
    let word = found.next();
    assert_eq!(found.next(), None, "{address:#x} is mapped twice");
    word
}

fn by_the_rule(segments: &[Segment], address: u32) -> Word {
    let holder = |byte: u32| {
        let segment = segments.iter().find(|s| byte.wrapping_sub(s.address) < s.memory_size)?;
        Some((segment.permissions, segment.bytes.get((byte - segment.address) as usize).copied()))
    };
    (address & !31..=address | 31).find_map(holder)?;
    let bytes = [0, 1, 2, 3].map(|i| holder(address + i));
    let is_data = bytes.iter().any(|byte| matches!(byte, Some((Rw | Rwx, _))));
    let is_code = bytes.iter().any(|byte| matches!(byte, Some((Rx, _) | (Rwx, Some(_)))));
    let value = u32::from_le_bytes(bytes.map(|byte| byte.and_then(|(_, b)| b).unwrap_or(0)));
    Some((value, is_data && !is_code))
}

/// Small segments of every kind, at any alignment, that often share blocks and words.
fn random_segments(rng: &mut Rng, mut address: u32) -> Vec<Segment> {
    let mut segments = Vec::new();
    let size = |rng: &mut Rng| if rng.bool() { 0 } else { rng.u32(..120) >> rng.u32(0..4) };
    for _ in 0..6 {
        address += size(rng);
        let bytes = (0..size(rng)).map(|_| rng.u8(..)).collect();
        let segment =
            Segment::new(address, rng.choice([R, Rx, Rw, Rwx]).unwrap(), bytes, size(rng));
        address += segment.memory_size;
        segments.push(segment);
    }
    rng.shuffle(&mut segments);
    segments
}

#[test]
fn random_layouts() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        // The segments straddle a boundary of the executor's pages.
        let start = 0x20_0000 - rng.u32(0..200);
        let mut elf = probe_code().link();
        elf.segments.extend(random_segments(&mut rng, start));
        let end = elf.segments.iter().map(|s| s.address + s.memory_size).max().unwrap();
        let program = Program::from_elf(&elf.to_bytes()).unwrap();

        for address in ((start & !3) - 36..end + 36).step_by(4) {
            let expected = by_the_rule(&elf.segments, address);
            assert_eq!(by_the_map(&program, address), expected, "seed {seed}, {address:#x}");
            assert_eq!(by_executing(&program, address), expected, "seed {seed}, {address:#x}");
        }

        assert!(program.image().is_sorted_by(|a, b| a.address < b.address));
        assert!(program.code().is_sorted_by(|a, b| a.pc < b.pc));
        let merged = |a: &Window, b: &Window| {
            a.end < b.start || (a.end == b.start && a.writable != b.writable)
        };
        assert!(program.zero_windows().is_sorted_by(merged));
        for Window { start, end, .. } in program.zero_windows() {
            assert!(start < end && (start | end) % BLOCK_BYTES == 0);
        }
        for word in program.code() {
            assert!(matches!(by_the_map(&program, word.pc), Some((_, false))));
        }
    }
}

#[test]
fn the_edges_of_the_fixed_regions() {
    let mut elf = probe_code().link();
    elf.stack_size = Some(STACK_SIZE);
    elf.segments.push(Segment::new(
        Asm::DATA_ADDRESS,
        Rw,
        vec![],
        SEGMENTS_END - Asm::DATA_ADDRESS,
    ));
    let program = Program::from_elf(&elf.to_bytes()).unwrap();
    assert_eq!((program.image().len(), program.zero_windows().len()), (1, 2));

    let (bottom, data) = (STACK_END - STACK_SIZE, Some((0, true)));
    for (address, expected) in [
        (0, None),
        (SEGMENTS_START - 4, None),
        (SEGMENTS_END - 4, data),
        (SEGMENTS_END, None),
        (bottom - 4, None),
        (bottom, data),
        (STACK_END - 4, data),
        (STACK_END, None),
        (INPUT_START - 4, None),
        (INPUT_END, None),
        (bottom + (1 << 30), None),
        (u32::MAX - 3, None),
    ] {
        assert_eq!(by_the_map(&program, address), expected, "{address:#x}");
        assert_eq!(by_executing(&program, address), expected, "{address:#x}");
    }
    assert_eq!(by_executing(&program, INPUT_START), Some((INPUT_START, false)));
    assert_eq!(by_executing(&program, INPUT_END - 4), Some((0, false)));
}

#[test]
fn the_stack_pointer_is_the_only_register_set() {
    let mut asm = Asm::new();
    for register in (1..32).filter(|&register| register != SP) {
        asm.or(A0, A0, register);
    }
    asm.add(A0, A0, SP).sw(A0, 0, SP).halt();
    assert_eq!(run(&asm).result.unwrap().exit_code, INITIAL_STACK_POINTER);
}
