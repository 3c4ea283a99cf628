//! The run starts where the key says, follows the code, and ends as the statement says.

use zk_chips::ChipId;
use zk_syscalls::number;
use zk_testkit::reg::*;
use zk_testkit::{Asm, qemu};
use zk_verifier::{Error, Statement};
use zk_vm::{Instruction, Op};

use super::cases::{Case, Form, P, PC};
use crate::forge::{BOUNDARY, Forgery, Lie, Site, block_of};

const ENTRY: u32 = Asm::CODE_ADDRESS;

/// Exits with 3.
fn counting() -> Forgery {
    Forgery::of(&Asm::new().addi(A0, A0, 1).addi(A0, A0, 2).halt().elf())
}

#[test]
fn a_forger_who_tells_no_lie_is_believed() {
    let mut asm = Asm::new();
    let word = asm.data(&[3, 0, 0, 0]);
    asm.li(T0, word).lw(T1, 0, T0).sll(T1, T1, T1).sb(T1, -1, SP).lbu(A0, -1, SP).halt();
    let forged = Forgery::of(&asm.elf()).forge();
    assert!(!forged.is_harmful() && forged.objections().is_empty());
    assert_eq!(forged.verify().unwrap().exit_code, qemu::run(&asm.elf()).1.into());
}

#[test]
fn a_row_in_the_padding_sends_nothing() {
    let mut forged = counting().forge();
    forged.rearrange(ChipId::Instruction(Op::Addi), 2, &[0, 1, 2]);
    assert!(forged.objections().contains("halt: state"));
    assert!(matches!(forged.verify(), Err(Error::Rejected(_))));
}

#[test]
fn a_row_of_zeros_is_no_padding() {
    let mut forged = counting().forge();
    forged.rearrange(ChipId::Instruction(Op::Addi), 4, &[0, 1, 2]);
    let objections = forged.objections();
    assert!(objections.contains("addi: fetch") && objections.contains("addi: state"));
    forged.assert_rejected_for(&objections);
}

#[test]
fn an_instruction_runs_on_its_own_chip_with_its_own_operands() {
    let add = Case::new(Form::Registers(Asm::add), 7, 2).with([]);
    let true_one = add.instruction(PC).unwrap();
    for (instruction, check) in [
        (Instruction { op: Op::Sub, ..true_one }, "sub: fetch"),
        (Instruction { rd: A1, ..true_one }, "add: fetch"),
        (Instruction { rs1: T1, ..true_one }, "add: fetch"),
        (Instruction { rs2: T0, ..true_one }, "add: fetch"),
    ] {
        add.clone().substitute(PC, instruction).forge().assert_caught_by(&[check]);
    }
    let other_immediate = counting().lie(Site::Pc(ENTRY), [Lie::add("imm.high", 1)]);
    other_immediate.forge().assert_caught_by(&["addi: fetch"]);
}

#[test]
fn an_abort_or_unknown_call_cannot_pass_for_another() {
    for number in [number::ABORT, 0, number::HALT + (1 << 16), number::HALT + P] {
        let mut asm = Asm::new();
        let call = asm.li(A7, number).pc();
        let forgery = Forgery::of(&asm.ecall().elf()).call(call, number::HALT);
        forgery.forge().assert_unmatched("halt: a7 before");
    }
}

#[test]
fn the_run_starts_at_the_entry_and_at_time_zero() {
    for (pc, clock) in [(ENTRY + 4, 0), (ENTRY + 4, 4), (ENTRY, 4)] {
        counting().start_at(pc, clock).forge().assert_caught_by(&["addi: state", BOUNDARY]);
    }
}

#[test]
fn the_run_starts_with_the_registers_and_the_image_of_the_key() {
    let other_register = counting().lie(Site::Pc(ENTRY), [Lie::set("rs1.low", 9)]);
    other_register.forge().assert_caught_by(&["addi: rs1 before", BOUNDARY]);

    let mut asm = Asm::new();
    let word = asm.data(&[1; 4]);
    let forgery = Forgery::of(&asm.li(T0, word).lw(A0, 0, T0).halt().elf());
    let other_image = forgery.lie(Site::Open(block_of(word)), [Lie::set("word0.first.high", 9)]);
    other_image.forge().assert_caught_by(&["block: content", BOUNDARY]);
}

#[test]
fn the_run_halts_exactly_once() {
    for rows in [&[][..], &[0, 0]] {
        let mut forged = counting().forge();
        forged.rearrange(ChipId::Call(number::HALT), rows.len(), rows);
        forged.trace.count_lookups(&forged.key);
        forged.assert_unmatched(if rows.is_empty() { "addi: next state" } else { "halt: halt" });
    }
}

#[test]
fn no_call_chooses_the_next_pc() {
    for (chip, number) in [
        ("write", number::WRITE),
        ("commit_word", number::COMMIT_WORD),
        ("commit_byte", number::COMMIT_BYTE),
        ("input_available", number::INPUT_AVAILABLE),
    ] {
        let forgery = Forgery::of(&Asm::new().syscall(number).ebreak().halt().elf());
        let skip = forgery.lie(Site::Pc(ENTRY + 4), [Lie::misdeliver("next state", 0, 4)]);
        skip.forge().assert_caught_by(&[&format!("{chip}: next state"), "addi: state"]);
    }
}

#[test]
fn no_jump_or_branch_chooses_its_target() {
    let branch = Case::new(Form::Branch(Asm::beq), 1, 1);
    branch.with([Lie::add("target", -4)]).forge().assert_caught_by(&["beq: fetch"]);
    let not_taken = branch.with([Lie::misdeliver("next state", 0, -4)]);
    not_taken.forge().assert_caught_by(&["beq: next state", "addi: state"]);

    let misaligned = Forgery::of(&Asm::new().auipc(T0, 0).jalr(RA, 10, T0).halt().elf());
    let lie = |lie| misaligned.clone().lie(Site::Pc(ENTRY + 4), [lie]).forge();
    lie(Lie::set("odd", 2)).assert_caught_by(&["jalr: odd is a bit"]);
    lie(Lie::misdeliver("next state", 0, -2)).assert_unmatched("jalr: next state");
}

#[test]
fn advice_is_free_but_changes_only_its_destination() {
    let case = Case::new(Form::Call(number::INPUT_AVAILABLE), 7, 0);
    let mut advised = case.with([Lie::set("advice.high", 0xffff)]).forge();
    assert_eq!(advised.verify().unwrap().exit_code, 0xffff_0000);

    advised.trace.shard.registers[usize::from(A1)].0 = 1;
    advised.assert_caught_by(&[BOUNDARY]);
    let other_number = case.with([Lie::misdeliver("a7 after", 2, 1)]);
    other_number.forge().assert_unmatched("input_available: a7 after");
}

#[test]
fn the_statement_is_bound_to_the_run() {
    let mut asm = Asm::new();
    asm.li(A0, 0x0403_0201).syscall(number::COMMIT_WORD).li(A0, 0x100);
    let forgery = Forgery::of(&asm.syscall(number::COMMIT_BYTE).halt().elf());
    assert_eq!(forgery.forge().verify().unwrap().output, [1, 2, 3, 4, 0]);
    type Edit = fn(&mut Statement);
    let edits: [(Edit, &str); 9] = [
        (|statement| statement.exit_code = 0, "halt: halt"),
        (|statement| statement.exit_code += 1 << 16, "halt: halt"),
        (|statement| statement.exit_code += P, "halt: halt"),
        (|statement| statement.cycles -= 1, "halt: halt"),
        (|statement| statement.output.swap(1, 2), "commit_word: output 1"),
        (|statement| statement.output.insert(3, 3), "commit_word: output 3"),
        (|statement| _ = statement.output.remove(0), "commit_word: output 0"),
        (|statement| _ = statement.output.pop(), "commit_byte: output 0"),
        (|statement| statement.output.push(0), BOUNDARY),
    ];
    for (edit, record) in edits {
        let mut forged = forgery.forge();
        forged.restate(edit);
        forged.assert_unmatched(record);
    }
}

#[test]
fn a_commit_cannot_go_back_over_earlier_output() {
    let mut asm = Asm::new();
    let second = asm.syscall(number::COMMIT_BYTE).pc();
    let forgery = Forgery::of(&asm.ecall().halt().elf());
    let mut forged = forgery.lie(Site::Pc(second), [Lie::set("position.low", 0)]).forge();
    forged.restate(|statement| statement.output.truncate(1));
    forged.assert_unmatched("commit_byte: position before");
}
