//! Symbols, and the description of a file.

use zk_syscalls::number::{COMMIT_WORD, HALT};
use zk_testkit::reg::*;
use zk_testkit::{Asm, Symbol};
use zk_vm::{ElfSummary, Op, Program, UnprovableWord};

const CODE: u32 = Asm::CODE_ADDRESS;

#[test]
fn a_summary_describes_the_file() {
    let mut asm = Asm::new();
    asm.syscall(COMMIT_WORD).halt();
    asm.li(A7, 0x12_3456).ecall().li(A7, 5).lw(A7, 0, SP).ecall().ebreak().unimp().word(7);
    let mut elf = asm.word(u32::MAX).link();
    elf.functions = vec![
        Symbol { name: "_start".into(), address: CODE, size: 16 },
        Symbol { name: "_RNvC5guest4main".into(), address: CODE + 16, size: 36 },
    ];
    let file = elf.to_bytes();
    let summary = ElfSummary::of(&file).unwrap();

    assert_eq!((summary.file_size, summary.entry), (file.len(), CODE));
    assert_eq!((summary.segments.len(), summary.segments[0].file_size), (1, 56));
    assert_eq!(
        summary.sections.iter().map(|s| &s.name).collect::<Vec<_>>(),
        [".symtab", ".strtab"]
    );
    let mix = [(Op::Addi, 4), (Op::Ecall, 4), (Op::Lui, 1), (Op::Lw, 1), (Op::Ebreak, 1)];
    assert_eq!(summary.instruction_mix, mix);
    let names: Vec<_> = summary.functions.iter().map(|function| &function.name).collect();
    assert_eq!(names, ["guest::main", "_start"]);
    assert_eq!(summary.calls, [HALT, COMMIT_WORD, 0x12_3456]);
    let unprovable = [
        UnprovableWord { pc: CODE + 40, word: 0x0010_0073, op: Op::Ebreak },
        UnprovableWord { pc: CODE + 48, word: 7, op: Op::Illegal },
    ];
    assert_eq!((&summary.unprovable[..], summary.unimp_count), (&unprovable[..], 1));
    assert_eq!(summary.function_at(CODE + 48).unwrap().name, "guest::main");
    assert_eq!(summary.function_at(CODE + 52), None);
}

#[test]
fn function_names_are_bounded_and_escaped() {
    let describe = |name: &str, pc| {
        let mut elf = Asm::new().fence().halt().link();
        elf.functions.push(Symbol { name: name.into(), address: CODE + 4, size: 4 });
        Program::from_elf(&elf.to_bytes()).unwrap().describe_pc(pc).function
    };
    assert_eq!(describe("f", CODE), None);
    assert_eq!(describe("f", CODE + 8), None);
    assert_eq!(describe("a\x1b[2J\n", CODE + 4).unwrap(), "a\\u{1b}[2J\\n");
    assert_eq!(describe(&"é".repeat(9000), CODE + 4).unwrap(), "é".repeat(256) + "…");
}
