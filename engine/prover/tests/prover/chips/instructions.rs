//! Registers and arithmetic have one outcome.

use p3_field::Field;
use zk_syscalls::number;
use zk_testkit::Asm;
use zk_testkit::reg::*;
use zk_vm::{Instruction, Op};

use super::cases::{Case, Form, P, UNIT_CARRY};
use super::scripted::time_at;
use crate::forge::{Forgery, Lie, Site, field};

const FIRST: u32 = Asm::CODE_ADDRESS;
const MINUS_SEVEN: u32 = -7i32 as u32;

#[test]
fn two_reads_of_the_register_that_is_written_agree() {
    let forgery = Forgery::of(&Asm::new().li(A0, 3).add(A0, A0, A0).halt().elf());
    let lie = |lies: &[Lie]| forgery.clone().lie(Site::Pc(FIRST + 4), lies.to_vec()).forge();
    lie(&[Lie::set("rs2.low", 4)]).assert_caught_by(&["add: rs1 after", "add: rs2 before"]);
    // The second read sees itself, and the write follows the first.
    let of_itself = [
        Lie::set("rs2.low", 4),
        Lie::set("rs2.time", time_at(1, 2)),
        Lie::set("rd.low", 3),
        Lie::set("rd.time", time_at(1, 1)),
    ];
    lie(&of_itself).assert_caught_by(&["add: rs2.time is earlier"]);
}

#[test]
fn register_zero_stays_zero() {
    let elf = Asm::new().li(A7, number::HALT).li(ZERO, 5).addi(A0, ZERO, 0).ecall().elf();
    let forgery = Forgery::of(&elf);
    assert_eq!(forgery.forge().verify().unwrap().exit_code, 0);
    let written = forgery.clone().lie(Site::Pc(FIRST + 4), [Lie::set("rd", 0)]).forge();
    assert_eq!(written.trace.statement.exit_code, 5);
    written.assert_caught_by(&["addi: fetch"]);
    let misread = forgery.lie(Site::Pc(FIRST + 8), [Lie::set("rs1.low", 5)]);
    misread.forge().assert_unmatched("addi: rs1 before");
}

#[test]
fn a_load_into_register_zero_still_accesses_memory() {
    let forgery = Forgery::of(&Asm::new().lw(ZERO, 0, ZERO).halt().elf());
    forgery.forge().assert_unmatched("lw: memory before");
    let nothing = Instruction { op: Op::Fence, rd: 0, rs1: 0, rs2: 0, imm: 0 };
    forgery.substitute(FIRST, nothing).forge().assert_caught_by(&["jal: fetch"]);
}

/// Sets the quotient and the remainder of the magnitudes.
fn answer(quotient: u32, remainder: u32) -> [Lie; 4] {
    [
        Lie::set("quotient.low", quotient & 0xffff),
        Lie::set("quotient.high", quotient >> 16),
        Lie::set("remainder.low", remainder & 0xffff),
        Lie::set("remainder.high", remainder >> 16),
    ]
}

#[test]
fn a_remainder_is_below_the_divisor() {
    let too_large =
        ["remu: remainder is below the divisor", "remu: division by zero gives all ones"];
    for (a, quotient, remainder) in [(7, 2, 3), (6, 2, 2), (7, 0, 7)] {
        let case = Case::new(Form::Registers(Asm::remu), a, 2);
        case.with(answer(quotient, remainder)).forge().assert_caught_by(&too_large);
    }
}

#[test]
fn a_quotient_cannot_wrap() {
    let divu = |a, b| Case::new(Form::Registers(Asm::divu), a, b);
    divu(6, 2).with(answer(0x8000_0003, 0)).forge().assert_caught_by(&["divu: high limbs add up"]);
    let squared = divu(0, 1 << 16).with(answer(1 << 16, 0));
    squared.forge().assert_caught_by(&["divu: product fits a word"]);
    divu(0, 1).with(answer(P, 0)).forge().assert_caught_by(&["divu: low limbs add up"]);
}

#[test]
fn quotient_and_remainder_have_the_right_signs() {
    let div = Case::new(Form::Registers(Asm::div), MINUS_SEVEN, 2);
    div.with([Lie::set("negative", 0)]).forge().assert_caught_by(&["div: negative is as defined"]);
    let rem = Case::new(Form::Registers(Asm::rem), MINUS_SEVEN, 2);
    rem.with([Lie::set("rs1.sign", 0)]).forge().assert_caught_by(&["rem: rs1.sign is the top bit"]);
    // Rounding down gives -4.
    let floored = div.with([Lie::set("quotient.low", 4), Lie::set("remainder.low", -1)]);
    floored.forge().assert_caught_by(&["div: remainder.low is a limb"]);
}

#[test]
fn division_by_zero_has_one_answer() {
    let div = Case::new(Form::Registers(Asm::div), MINUS_SEVEN, 0);
    div.with(answer(0, 7)).forge().assert_caught_by(&["div: division by zero gives all ones"]);
    div.with([Lie::set("negative", 1)]).forge().assert_caught_by(&["div: negative is as defined"]);
    div.with([Lie::set("less", 1)]).forge().assert_caught_by(&["div: less is the borrow"]);
    let rem = Case::new(Form::Registers(Asm::rem), 7 << 16, 0);
    rem.with(answer(u32::MAX, 0)).forge().assert_caught_by(&["rem: high limbs add up"]);
}

#[test]
fn the_least_number_over_minus_one_has_one_answer() {
    let div = Case::new(Form::Registers(Asm::div), 1 << 31, u32::MAX);
    let saturated = div.with(answer(i32::MAX as u32, 1).into_iter().chain([Lie::set("less", 1)]));
    saturated.forge().assert_caught_by(&["div: less is the borrow"]);
    div.with([Lie::set("rs2.sign", 0)]).forge().assert_caught_by(&["div: rs2.sign is the top bit"]);
}

#[test]
fn a_result_plus_the_order_of_the_field_is_another_result() {
    let plus_p =
        |name| [Lie::add(&format!("{name}.low"), 1), Lie::add(&format!("{name}.high"), UNIT_CARRY)];
    let auipc = Forgery::of(&Asm::new().auipc(A0, 1).halt().elf());
    let case = |form| Case::new(form, 7, 2);
    for (forgery, truth, check) in [
        (auipc.clone().lie(Site::Pc(FIRST), plus_p("value")), auipc, "jal: fetch"),
        (case(Form::Jal).with(plus_p("value")), case(Form::Jal).with([]), "jal: fetch"),
        (case(Form::Jalr).with(plus_p("link")), case(Form::Jalr).with([]), "jalr: fetch"),
        (
            case(Form::Registers(Asm::add)).with([Lie::add("result.low", 1)]),
            case(Form::Registers(Asm::add)).with([]),
            "add: result.low carries a bit",
        ),
        (
            case(Form::Registers(Asm::mul)).with([Lie::add("product.limb0", 1)]),
            case(Form::Registers(Asm::mul)).with([]),
            "mul: product.limb0 carries 14 bits",
        ),
    ] {
        let forged = forgery.forge();
        assert_eq!(forged.trace.statement.exit_code, truth.forge().trace.statement.exit_code + P);
        forged.assert_caught_by(&[check]);
    }
}

#[test]
fn a_jump_target_plus_the_order_of_the_field_is_another_target() {
    Case::new(Form::Jalr, 0, P).with([]).forge().assert_caught_by(&["jalr: base is below 2^30"]);
}

#[test]
fn a_fraction_is_not_small_because_its_multiple_is() {
    let shift = Case::new(Form::Registers(Asm::sll), 1, 5);
    shift.with([Lie::set("amount", 4)]).forge().assert_caught_by(&["sll: amount is rs2 modulo 32"]);

    let fraction = Lie::Add("limb.high_byte".into(), field(256).inverse());
    let load = Case::new(Form::Load(Asm::lbu, 1), 0x0507, 0).with([fraction]).forge();
    assert_eq!(load.trace.statement.exit_code, 6);
    load.assert_caught_by(&["lbu: limb is two bytes"]);
}
