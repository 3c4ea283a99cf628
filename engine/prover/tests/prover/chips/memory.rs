//! Memory is what the key says it is, and each access sees the one before it.

use p3_field::{Field, PrimeCharacteristicRing};
use zk_circuit::F;
use zk_syscalls::memory_map::{INPUT_END, INPUT_START, STACK_END};
use zk_testkit::reg::*;
use zk_testkit::{Asm, Permissions, Segment};

use super::cases::{Case, Form, P, UNIT_CARRY};
use super::scripted::{STACK_START, load_from, store_to, time_at};
use crate::forge::{BOUNDARY, Chain, Forgery, Lie, Site, WideRange, block_of};

const STACK: u32 = block_of(STACK_START);
const INPUT: u32 = block_of(INPUT_START);

/// The row of the instruction that runs in this cycle, in code without jumps.
const fn cycle(index: u32) -> Site {
    Site::Pc(Asm::CODE_ADDRESS + 4 * index)
}

fn zeros_at(block: u32) -> Chain {
    Chain::zeros(u8::MAX, block..block + 1, [block])
}

/// Stores 5 at `address` and exits with what is there then. It has a block of data, then one of
/// bss, then one of read-only zeros.
fn with_segments(address: u32) -> Forgery {
    let mut asm = Asm::new();
    asm.data(&[1; 32]);
    asm.bss(32);
    let mut elf = asm.li(T0, address).li(T1, 5).sw(T1, 0, T0).lw(A0, 0, T0).halt().link();
    elf.segments.push(Segment::new(Asm::DATA_ADDRESS + 64, Permissions::R, Vec::new(), 32));
    Forgery::of(&elf.to_bytes())
}

#[test]
fn a_block_is_initialised_once() {
    let twice = Chain::zeros(u8::MAX, STACK..STACK + 1, [STACK, STACK]);
    let forged = store_to(STACK_START).initialise(twice).forge();
    assert_eq!(forged.trace.statement.exit_code, 0, "the load misses the store");
    forged.assert_caught_by(&["zero_init: block is not before the cursor"]);

    let twice = load_from(INPUT_START).initialise(Chain::input(INPUT..INPUT + 1, [INPUT, INPUT]));
    twice.forge().assert_caught_by(&["input_init: block is not before the cursor"]);

    let in_two_ranges = with_segments(STACK_START).initialise(zeros_at(STACK));
    let forged = in_two_ranges.initialise(zeros_at(STACK)).forge();
    assert!(forged.is_harmful() && forged.objections().is_empty());
    forged.assert_outside_the_key();
}

#[test]
fn a_block_has_the_origin_that_its_address_gives_it() {
    let (image, bss) = (block_of(Asm::DATA_ADDRESS), block_of(Asm::DATA_ADDRESS) + 1);
    for chain in [
        zeros_at(image),
        zeros_at(INPUT),
        Chain::input(image..image + 1, [image]),
        Chain::input(bss..bss + 1, [bss]),
    ] {
        with_segments(STACK_START).initialise(chain).forge().assert_outside_the_key();
    }
}

#[test]
fn an_address_plus_the_order_of_the_field_is_another_address() {
    for address in [STACK_START + P, Asm::CODE_ADDRESS + 2 * P] {
        load_from(address).forge().assert_caught_by(&["lw: base is below 2^30"]);
    }
    // In the field, the words of this block are one byte below those of the stack's first.
    let alias = STACK + P / 32;
    let load = |chain| load_from(STACK_START + 3).initialise(chain).forge();
    load(Chain::zeros(u8::MAX, STACK..STACK + 1, [alias, STACK]))
        .assert_caught_by(&["zero_init: block is not before the cursor"]);
    load(Chain::zeros(u8::MAX, STACK..alias + 1, [STACK, alias])).assert_outside_the_key();
}

#[test]
fn memory_outside_the_image_and_the_input_starts_as_zero() {
    let forgery = load_from(STACK_START).lie(Site::Open(STACK), [Lie::set("word0.first.low", 1)]);
    forgery.forge().assert_caught_by(&["block: content", "zero_init: content"]);
}

#[test]
fn input_is_free_but_only_limb_by_limb() {
    let input = |low, high| {
        let lies = [Lie::set("word0.low", low), Lie::set("word0.high", high)];
        let elf = Asm::new().li(T0, INPUT_START).lhu(A0, 2, T0).halt().elf();
        Forgery::of(&elf).lie(Site::Init(INPUT), lies).forge()
    };
    assert_eq!(input(0, 1).verify().unwrap().exit_code, 1);
    input(1 << 16, 0).assert_caught_by(&["input_init: word0.low is a limb"]);
}

#[test]
fn unmapped_addresses_and_the_stack_guard_have_no_records() {
    for address in
        [0, Asm::CODE_ADDRESS - 4, Asm::DATA_ADDRESS, STACK_START - 4, STACK_END, INPUT_END]
    {
        let (load, block) = (load_from(address), block_of(address));
        load.forge().assert_caught_by(&["lw: memory before", "lw: memory after"]);
        load.clone().initialise(zeros_at(block)).forge().assert_outside_the_key();
        load.initialise(Chain::input(block..block + 1, [block])).forge().assert_outside_the_key();
    }
    let across_the_guard = Chain::zeros(u8::MAX, STACK - 1..STACK + 1, [STACK - 1, STACK]);
    let forged = store_to(STACK_START - 4).initialise(across_the_guard).forge();
    forged.assert_outside_the_key();
}

#[test]
fn code_input_and_read_only_zeros_cannot_be_written() {
    let read_only = Asm::DATA_ADDRESS + 64;
    for address in [Asm::CODE_ADDRESS, INPUT_START, read_only] {
        let store = with_segments(address);
        store.forge().assert_unmatched("sw: memory before");
        let flagged = store.lie(Site::Open(block_of(address)), [Lie::set("word0.writable", 1)]);
        flagged.forge().assert_unmatched("block: content");
    }
    let forged = with_segments(read_only).initialise(zeros_at(block_of(read_only))).forge();
    forged.assert_caught_by(&["zero_init: cursor", "zero_init: next cursor", BOUNDARY]);
}

#[test]
fn code_cannot_be_written_in_a_block_that_it_shares_with_data() {
    let mut asm = Asm::at(Asm::CODE_ADDRESS, Asm::CODE_ADDRESS + 16);
    asm.data(&[0; 16]);
    let store = Forgery::of(&asm.auipc(T0, 0).sw(T0, 12, T0).halt().elf());
    store.forge().assert_unmatched("sw: memory before");
    // The mask is the same if half the flag of a word of data is traded for that of the code.
    let traded =
        [Lie::set("word3.writable", 1), Lie::Set("word4.writable".into(), F::TWO.inverse())];
    let forged = store.lie(Site::Open(block_of(Asm::CODE_ADDRESS)), traded).forge();
    forged.assert_caught_by(&["block: word4.writable is a bit"]);
}

#[test]
fn a_load_cannot_see_a_stale_value() {
    let stale = [Lie::set("memory.low", 0), Lie::set("memory.time", 0)];
    store_to(STACK_START).lie(cycle(3), stale).forge().assert_unmatched("lw: memory before");

    let after_the_load = [Lie::set("memory.time", time_at(3, 2))];
    let forged = store_to(STACK_START).lie(cycle(2), after_the_load).forge();
    assert_eq!(forged.trace.statement.exit_code, 0);
    forged.assert_caught_by(&["sw: memory.time is earlier"]);
}

#[test]
fn a_load_cannot_see_a_later_store_even_by_a_gap_that_wraps() {
    let elf = Asm::new().li(T1, 5).lw(A0, 0, SP).sw(T1, 0, SP).halt().elf();
    let later = [Lie::set("memory.low", 5), Lie::set("memory.time", time_at(2, 3))];
    let forgery = Forgery::of(&elf).lie(cycle(1), later);
    assert_eq!(forgery.forge().trace.statement.exit_code, 5);
    forgery.forge().assert_caught_by(&["lw: memory.time is earlier"]);
    let wrapped = forgery.wide_range(WideRange::OverflowHigh);
    wrapped.forge().assert_caught_by(&["wide_range: high is 14 bits"]);
}

#[test]
fn a_narrow_load_fixes_its_upper_bits() {
    let load = |emit, width| Case::new(Form::Load(emit, width), 0x0180_8080, 0);
    for (chip, case) in [("lb", load(Asm::lb, 1)), ("lh", load(Asm::lh, 2))] {
        let unextended = case.with([Lie::set("value.sign", 0)]).forge();
        unextended.assert_caught_by(&[&format!("{chip}: value.sign is the top bit")]);
    }
    let with_its_neighbour = load(Asm::lbu, 1).with([Lie::set("limb.high_byte", 0)]).forge();
    with_its_neighbour.assert_caught_by(&["lbu: limb is two bytes"]);
    let with_high_limb = load(Asm::lhu, 2).with([Lie::misdeliver("rd after", 3, UNIT_CARRY)]);
    with_high_limb.forge().assert_unmatched("lhu: rd after");
}

#[test]
fn a_narrow_store_keeps_the_other_bytes() {
    let byte = Case::new(Form::Store(Asm::sb, 1), 0x0102_0304, 0);
    for (lie, check) in [
        (Lie::add("change", 256), "sb: change is as defined"),
        (Lie::set("rs2.low.high_byte", 0), "sb: rs2.low is two bytes"),
        (Lie::set("limb.high_byte", 0), "sb: limb is two bytes"),
    ] {
        byte.with([lie]).forge().assert_caught_by(&[check]);
    }
    let half = Case::new(Form::Store(Asm::sh, 2), 0x0102_0304, 0);
    half.with([Lie::set("memory.high", 0)]).forge().assert_unmatched("sh: memory before");
}

#[test]
fn a_misaligned_access_has_no_witness() {
    let access = |emit: for<'a> fn(&'a mut Asm, Reg, i32, Reg) -> &'a mut Asm, offset| {
        Forgery::of(&emit(&mut Asm::new(), A0, offset, SP).halt().elf())
    };
    for offset in 1..4 {
        access(Asm::lw, offset).forge().assert_unmatched("lw: memory before");
        access(Asm::sw, offset).forge().assert_unmatched("sw: memory before");
    }
    let halves =
        [("lh", access(Asm::lh, 1)), ("lhu", access(Asm::lhu, 1)), ("sh", access(Asm::sh, 1))];
    for (chip, forgery) in halves {
        forgery.forge().assert_unmatched(&format!("{chip}: memory before"));
        let between = forgery.lie(cycle(0), [Lie::Set("in_high_limb".into(), F::TWO.inverse())]);
        between.forge().assert_caught_by(&[&format!("{chip}: in_high_limb is a bit")]);
    }
}
