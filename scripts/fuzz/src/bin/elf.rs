//! Any file as a program.
//!
//! Loading and describing it must not panic or take much memory. If it loads, its memory map is
//! sorted and disjoint, its names are safe to print, and both executors run its start alike.
#![no_main]

use libfuzzer_sys::fuzz_target;
use zk_fuzz::executors::{self, Run};
use zk_fuzz::{heap, seeds};
use zk_syscalls::memory_map::{SEGMENTS_END, SEGMENTS_START, STACK_END};
use zk_syscalls::number;
use zk_syscalls::precompile::Precompile;
use zk_testkit::reg::*;
use zk_testkit::{Asm, Permissions, Segment, Symbol, guests, random_program};
use zk_vm::{BLOCK_BYTES, ElfSummary, Program, Translation};

/// Segments may share the bytes of the file, and each has its own decoded code.
const HEAP_BYTES_PER_BYTE: usize = 1 << 10;

fuzz_target!(init: seeds::plant(files()), |file: &[u8]| {
    let limit = (1 << 16) + HEAP_BYTES_PER_BYTE * file.len();
    let Ok(program) = heap::within(limit, || Program::from_elf(file)) else { return };
    check_memory_map(&program);
    check_names(&heap::within(limit, || ElfSummary::of(file)).unwrap());
    let translation = Translation::ALL[file.len() % 2];
    executors::compare(program, Run { cycles: 200, slice: 200, translation });
});

fn check_memory_map(program: &Program) {
    let image = program.image().iter().map(|block| (block.address, block.address + BLOCK_BYTES));
    let windows = program.zero_windows().iter().map(|window| (window.start, window.end));
    assert!(image.clone().is_sorted() && windows.clone().is_sorted());
    let mut ranges: Vec<_> = image.chain(windows).collect();
    ranges.sort_unstable();
    let mut mapped_to = SEGMENTS_START;
    for (start, end) in ranges {
        assert!(mapped_to <= start && start < end && (start | end) % BLOCK_BYTES == 0);
        assert!(
            end <= SEGMENTS_END || (start, end) == (STACK_END - program.stack_size(), STACK_END)
        );
        mapped_to = end;
    }
    for word in program.code() {
        let index = program.image().partition_point(|block| block.address <= word.pc) - 1;
        let block = program.image()[index];
        let place = (word.pc - block.address) / 4;
        assert!(place < 8 && block.writable >> place & 1 == 0, "code is absent or writable");
    }
}

fn check_names(summary: &ElfSummary) {
    let functions = summary.functions.iter().map(|function| &function.name);
    for name in functions.chain(summary.sections.iter().map(|section| &section.name)) {
        assert!(!name.contains(char::is_control), "{name:?}");
    }
}

fn files() -> [Vec<u8>; 4] {
    // The file has no padding where addresses follow its offsets.
    let (code, data) = (SEGMENTS_START + 0x100, SEGMENTS_START + 0x1180);
    let mut asm = Asm::at(code, data);
    let text = asm.data(b"text");
    let state = asm.bss(256);
    asm.precompile(Precompile::KeccakPermute, &[state]).write(1, text, 4);
    asm.li(T0, state).lw(A0, 0, T0).sw(A0, 0, SP).syscall(number::COMMIT_WORD).ebreak().unimp();
    let mut elf = asm.link();
    elf.stack_size = Some(1 << 12);
    elf.segments.push(Segment::new(data + 0x1008, Permissions::R, vec![1; 9], 3));
    elf.segments.push(Segment::new(data + 0x1014, Permissions::Rwx, vec![0x13, 0, 0, 0], 70));
    let names = ["main", "_ZN4core3fmt5write17h0123456789abcdefE", "_RINvC1a1fTRhNtB2_1SEEB2_"];
    for (name, address) in names.into_iter().zip((code..).step_by(24)) {
        elf.functions.push(Symbol { name: name.into(), address, size: 24 });
    }
    let least = Asm::at(SEGMENTS_START + 84, 0).halt().elf();
    [elf.to_bytes(), least, guests::sweeper(3, 3), random_program(0)]
}
