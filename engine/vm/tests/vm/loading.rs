//! Files that the loader refuses, and its limits.

use zk_syscalls::memory_map::*;
use zk_testkit::Permissions::*;
use zk_testkit::{Asm, Elf, Segment, Symbol, random_program};
use zk_vm::LoadError::*;
use zk_vm::{
    ElfSummary, LoadError, MAX_CODE_BYTES, MAX_IMAGE_BYTES, MAX_SEGMENTS, Program, Window, execute,
};

const CODE: u32 = Asm::CODE_ADDRESS;
const DATA: u32 = Asm::DATA_ADDRESS;

fn load(change: impl FnOnce(&mut Elf)) -> Result<Program, LoadError> {
    let mut elf = Asm::new().halt().link();
    change(&mut elf);
    Program::from_elf(&elf.to_bytes())
}

fn load_with(segment: Segment) -> Option<LoadError> {
    load(|elf| elf.segments.push(segment)).err()
}

#[test]
fn bad_headers() {
    assert_eq!(Program::from_elf(b"").err(), Some(NotElf));
    let malformed = |reason| Malformed { reason };
    for (offset, byte, error) in [
        (1, b'X', NotElf),
        (4, 2, Elf64),
        (4, 0, malformed("its class or byte order is unknown")),
        (5, 2, BigEndian),
        (16, 1, NotExecutable { kind: 1 }),
        (16, 3, Dynamic),
        (18, 3, OtherMachine { machine: 3 }),
        (36, 1, Compressed),
        (36, 2, HardFloat),
        (36, 4, HardFloat),
        (36, 8, Rve),
        (42, 56, malformed("its program headers have the wrong size")),
        (45, 0xff, Truncated { part: "its program headers" }),
        (52, 2, Dynamic),
        (52, 3, Dynamic),
        (72, 4, malformed("a segment is smaller than its contents")),
    ] {
        let mut file = Asm::new().halt().elf();
        file[offset] = byte;
        assert_eq!(Program::from_elf(&file).err(), Some(error), "byte {offset}");
    }
}

#[test]
fn every_truncation_is_refused() {
    let file = random_program(0);
    for length in 4..file.len() {
        assert!(matches!(Program::from_elf(&file[..length]), Err(Truncated { .. })), "{length}");
    }
}

#[test]
fn segments_stay_in_range_and_apart() {
    let zeros = |address, size| load_with(Segment::new(address, Rw, vec![], size));
    assert_eq!(zeros(SEGMENTS_END - 4, 4), None);
    assert_eq!(zeros(0, 0), None);
    for (start, size) in [(SEGMENTS_START - 1, 1), (SEGMENTS_END - 4, 5), (DATA, u32::MAX)] {
        let end = u64::from(start) + u64::from(size);
        assert_eq!(zeros(start, size), Some(SegmentOutOfRange { start: start.into(), end }));
    }
    assert_eq!(zeros(CODE + 8, 4), None);
    assert_eq!(zeros(CODE + 7, 4), Some(SegmentsOverlap { first: CODE, second: CODE + 7 }));
}

#[test]
fn the_entry_is_a_word_of_code() {
    for entry in [0, CODE + 2, CODE + 8, DATA] {
        let program = load(|elf| {
            elf.segments.push(Segment::new(DATA, Rw, Asm::new().halt().code(), 0));
            elf.entry = entry;
        });
        assert_eq!(program.err(), Some(EntryNotInCode { entry }));
    }
}

#[test]
fn the_stack_size_comes_from_its_header() {
    let stack = |size| load(|elf| elf.stack_size = size).map(|p| *p.zero_windows().last().unwrap());
    let window = |size| Ok(Window { start: STACK_END - size, end: STACK_END, writable: true });
    assert_eq!(stack(None), window(DEFAULT_STACK_SIZE));
    assert_eq!(stack(Some(0)), window(DEFAULT_STACK_SIZE));
    assert_eq!(stack(Some(1000)), window(1024));
    assert_eq!(stack(Some(MAX_STACK_SIZE)), window(MAX_STACK_SIZE));
    for bytes in [MAX_STACK_SIZE + 1, u32::MAX] {
        assert_eq!(stack(Some(bytes)), Err(StackTooLarge { bytes: bytes.into() }));
    }
}

#[test]
fn the_number_of_segments_is_limited() {
    let with = |count: usize| {
        let extra = (1..count as u32).map(|i| Segment::new(DATA + 64 * i, Rw, vec![1], 0));
        load(|elf| elf.segments.extend(extra)).err()
    };
    assert_eq!(with(MAX_SEGMENTS), None);
    assert_eq!(with(MAX_SEGMENTS + 1), Some(TooManySegments { count: MAX_SEGMENTS + 1 }));
}

#[test]
fn code_and_image_sizes_are_limited() {
    // The halting code takes 8 bytes.
    let total =
        |kind, bytes: u32| load_with(Segment::new(DATA, kind, vec![0; bytes as usize - 8], 0));
    assert_eq!(total(Rx, MAX_CODE_BYTES), None);
    let bytes = MAX_CODE_BYTES + 1;
    assert_eq!(total(Rx, bytes), Some(CodeTooLarge { bytes: bytes.into() }));
    assert_eq!(total(R, MAX_IMAGE_BYTES), None);
    let bytes = MAX_IMAGE_BYTES + 1;
    assert_eq!(total(R, bytes), Some(ImageTooLarge { bytes: bytes.into() }));
}

#[test]
fn damaged_files_never_panic() {
    let mut asm = Asm::new();
    let text = asm.data(b"hello");
    asm.bss(100);
    let mut elf = asm.write(1, text, 5).halt().ebreak().link();
    elf.stack_size = Some(4096);
    elf.functions.push(Symbol { name: "_RNvC5guest4main".into(), address: CODE, size: 28 });
    let original = elf.to_bytes();

    let mut rng = fastrand::Rng::with_seed(1);
    let (mut loaded, mut refused) = (0, 0);
    for _ in 0..20_000 {
        let mut file = original.clone();
        for _ in 0..rng.u8(1..5) {
            // Headers are at the start of the file; symbols and sections at its end.
            let offset = rng.usize(0..200);
            let at = if rng.bool() { offset } else { file.len() - 4 - offset };
            let word = rng.choice([0, 1, CODE, SEGMENTS_END, 1 << 31, u32::MAX]).unwrap();
            match rng.u8(0..3) {
                0 => file[at] ^= 1 << rng.u8(0..8),
                1 => file[at] = rng.u8(..),
                _ => file[at & !3..][..4].copy_from_slice(&word.to_le_bytes()),
            }
        }
        let program = Program::from_elf(&file);
        assert_eq!(ElfSummary::of(&file).err(), program.as_ref().err().cloned());
        match program {
            Ok(program) if loaded % 8 == 0 => {
                let _ = execute(&program, &[], 100, &mut |_, _| {}, &mut ());
                loaded += 1;
            }
            Ok(_) => loaded += 1,
            Err(_) => refused += 1,
        }
    }
    assert!(loaded > 2000 && refused > 2000, "{loaded} loaded, {refused} refused");
}
