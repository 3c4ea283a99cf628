//! Every trap, and what is reported about it.

use zk_syscalls::memory_map::*;
use zk_testkit::reg::*;
use zk_testkit::{Asm, Symbol};
use zk_vm::Access::{Load, Store};
use zk_vm::Trap::{self, *};
use zk_vm::{ExecutionError, Op};

use crate::{Run, run};

const CODE: u32 = Asm::CODE_ADDRESS;
const DATA: u32 = Asm::DATA_ADDRESS;

/// The trap of one instruction when `t0` is `value`. It must be blamed, and not be traced.
#[track_caller]
fn trap_of(value: u32, instruction: impl FnOnce(&mut Asm) -> &mut Asm) -> Trap {
    let mut asm = Asm::new();
    asm.bss(32);
    let pc = asm.li(T0, value).pc();
    let run = run(instruction(&mut asm).halt());
    assert!(matches!(&run.result, Err(ExecutionError::Trap { location, .. }) if location.pc == pc));
    assert_eq!(run.steps.last().unwrap().pc, pc - 4);
    run.trap()
}

#[test]
fn misaligned_accesses() {
    type Emit = fn(&mut Asm, Reg, i32, Reg) -> &mut Asm;
    for (emit, access, size) in [
        (Asm::lh as Emit, Load, 2),
        (Asm::lhu, Load, 2),
        (Asm::lw, Load, 4),
        (Asm::sh, Store, 2),
        (Asm::sw, Store, 4),
    ] {
        for address in (DATA..DATA + 4).filter(|address| address % size != 0) {
            let trap = trap_of(address, |asm| emit(asm, T1, 0, T0));
            assert_eq!(trap, Misaligned { access, address, size });
        }
    }
}

#[test]
fn unmapped_accesses_even_into_x0() {
    for address in [0, DATA - 1, DATA + 32, STACK_END, INPUT_END, u32::MAX] {
        assert_eq!(trap_of(address, |a| a.lb(ZERO, 0, T0)), Unmapped { access: Load, address });
        assert_eq!(trap_of(address, |a| a.sb(ZERO, 0, T0)), Unmapped { access: Store, address });
    }
}

#[test]
fn writes_to_code_and_input() {
    let store = |address| trap_of(address, |asm| asm.sb(ZERO, 0, T0));
    assert_eq!(store(CODE + 1), WriteToCode { address: CODE + 1 });
    assert_eq!(store(INPUT_START), WriteToReadOnly { address: INPUT_START });
}

#[test]
fn endless_recursion_overflows_the_stack() {
    let mut asm = Asm::new();
    let top = asm.here();
    asm.addi(SP, SP, -2048).sw(RA, 0, SP).jal(RA, top);
    let run = run(&asm);
    let address = INITIAL_STACK_POINTER - DEFAULT_STACK_SIZE;
    assert_eq!(run.trap(), StackOverflow { address, stack_size: DEFAULT_STACK_SIZE });
    assert!(run.result.unwrap_err().to_string().contains("stack overflow"));
}

#[test]
fn instructions_that_cannot_be_proved() {
    assert_eq!(trap_of(0, Asm::ebreak), Breakpoint);
    assert_eq!(trap_of(0, Asm::unimp), IllegalInstruction { word: 0xc000_1073 });
    assert_eq!(trap_of(0, |asm| asm.word(0x4501_4501)), IllegalInstruction { word: 0x4501_4501 });
    assert_eq!(trap_of(0, Asm::ecall), UnknownCall { number: 0 });
}

#[test]
fn bad_jumps() {
    let jump = |target| trap_of(target, |asm| asm.jalr(RA, 0, T0));
    assert_eq!(jump(CODE + 3), MisalignedJump { target: CODE + 2 });
    for target in [0, CODE - 4, CODE + 28, DATA, CODE + (1 << 31), u32::MAX - 3] {
        assert_eq!(jump(target), JumpOutsideCode { target });
    }
    // `beq x0, x0, 2` traps, and `bne x0, x0, 2` does not.
    assert_eq!(trap_of(0, |asm| asm.word(0x0163)), MisalignedJump { target: CODE + 6 });
    assert_eq!(run(Asm::new().word(0x1163).halt()).steps[0].instruction.op, Op::Bne);
}

#[test]
fn running_off_the_end() {
    assert_eq!(run(Asm::new().fence().fence()).trap(), JumpOutsideCode { target: CODE + 8 });
}

#[test]
fn the_message_has_pc_address_and_function() {
    let mut elf = Asm::new().fence().lw(A0, 8, ZERO).halt().link();
    let name = "_ZN5guest4main17h0123456789abcdefE".into();
    elf.functions.push(Symbol { name, address: CODE, size: 16 });
    assert_eq!(
        Run::of(&elf.to_bytes(), &[]).result.unwrap_err().to_string(),
        "the guest trapped at pc 0x00010004 in `guest::main`: load from unmapped address 0x00000008"
    );
}
