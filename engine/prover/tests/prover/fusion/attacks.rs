//! Forged runs whose lie is within a fused row, against the real prover and verifier.

use std::slice::from_ref;

use p3_field::PrimeCharacteristicRing;
use zk_chips::{ChipId, code_row};
use zk_circuit::{Bus, F};
use zk_prover::Table;
use zk_testkit::Asm;
use zk_testkit::reg::*;
use zk_verifier::protocol::{Check, frame};
use zk_verifier::{Error, verify};
use zk_vm::CodeWord;

use super::fold::{folded, folded_under, instruction_rows};
use crate::chips::cases::{Case, Form, P, PC};
use crate::chips::scripted::time_at;
use crate::forge::{Forged, Forgery, Lie, Site};
use crate::honest::proof;

/// The cycle of the instruction at [`PC`], where paths start unless they take in what sets it up.
const START: usize = (PC - Asm::CODE_ADDRESS) as usize / 4;
const WORD: u32 = Asm::DATA_ADDRESS;

/// Sets `t0` to `t3` to `values`, runs `body` from [`PC`] on, and exits with `a0`.
fn program(values: [u32; 4], body: impl FnOnce(&mut Asm) -> &mut Asm) -> Forgery {
    let mut asm = Asm::new();
    asm.data_words(&[11, 22]);
    [T0, T1, T2, T3].into_iter().zip(values).for_each(|(to, value)| _ = asm.li(to, value));
    while asm.pc() < PC {
        asm.fence();
    }
    Forgery::of(&body(&mut asm).halt().elf())
}

/// The body's instruction of this index.
fn site(index: u32) -> Site {
    Site::Pc(PC + 4 * index)
}

/// The run, with all from the cycle `start` up to the halt as one path.
fn fused_from(start: usize, forgery: &Forgery) -> Forged {
    folded(forgery, from_ref(&(start..instruction_rows(forgery).unwrap().len() - 1)))
}

fn fused(forgery: &Forgery) -> Forged {
    fused_from(START, forgery)
}

fn memory_reads(forged: &Forged) -> usize {
    let reads = &forged.trace.shard.fused[0].circuit.reads;
    reads.iter().filter(|read| read.bus == Bus::Memory).count()
}

#[track_caller]
fn assert_proves(forged: &Forged, exit_code: u32) {
    assert_eq!(forged.verify().map(|statement| statement.exit_code), Ok(exit_code));
}

/// Asserts that the run is false, that the checker blames `objection`, and that `check` rejects it.
#[track_caller]
fn assert_caught(forged: &Forged, objection: &str, check: Check) {
    let objections = forged.objections();
    assert!(forged.is_harmful() && objections.contains(objection), "{objections:?}");
    assert_eq!(forged.verify(), Err(Error::Rejected(check)), "{objections:?}");
}

#[test]
fn a_branch_goes_only_the_way_that_its_condition_says() {
    for id in ChipId::all() {
        let Some(form @ Form::Branch(_)) = Form::of(id) else { continue };
        for (a, b) in [(1, 2), (2, 2), (0x1_0002, 2)] {
            let case = Case::new(form, a, b);
            let is_taken = case.with([]).forge().trace.statement.exit_code == 0;
            let other_way = Lie::misdeliver("next state", 0, if is_taken { -4 } else { 4 });
            // With operands from the bus, and with constant ones.
            for start in [START, 0] {
                let forged = fused_from(start, &case.with([other_way.clone()]));
                let branch = format!("fused0: {} {} ", START - start, id.chip().circuit.name);
                let objections = forged.objections();
                let is_blamed = objections.iter().any(|it| it.starts_with(&branch));
                assert!(forged.is_harmful() && is_blamed, "{branch}{a}, {b}: {objections:?}");
                if (start, a) == (START, 1) {
                    let verdict = forged.verify();
                    // Operands that must be equal share their columns, so then the bus objects.
                    let by = [Check::Zerocheck, Check::Lookups, Check::Records];
                    assert!(by.map(Error::Rejected).map(Err).contains(&verdict), "{verdict:?}");
                }
            }
        }
    }
}

#[test]
fn a_jump_goes_only_to_its_target() {
    let case = Case::new(Form::Jalr, 0, 0);
    assert_proves(&fused(&case.with([])), PC + 4 + 32);
    for (start, by) in [(START, 4), (START, -4), (0, 4)] {
        let forged = fused_from(start, &case.with([Lie::misdeliver("next state", 0, by)]));
        let objection = format!("fused0: {} jalr odd is a bit", START - start);
        assert_caught(&forged, &objection, Check::Zerocheck);
    }
    let wrapped = fused(&Case::new(Form::Jalr, 0, P).with([]));
    assert_caught(&wrapped, "fused0: 0 jalr base is below 2^30", Check::Lookups);
}

#[test]
fn a_path_cannot_leave_out_an_instruction() {
    let honest = program([5, 0, 0, 0], |asm| asm.addi(A0, T0, 1).addi(A0, A0, 2).addi(A0, A0, 4));
    assert_proves(&fused(&honest), 12);
    let skipping = honest.lie(site(0), [Lie::misdeliver("next state", 0, 4)]);
    assert_caught(&fused(&skipping), "fused0: 0 addi next state", Check::Zerocheck);
}

#[test]
fn a_path_runs_the_code_of_the_key() {
    let with = |immediate| program([5, 0, 0, 0], |asm| asm.addi(A0, T0, immediate));
    let instruction = with(2).instruction(PC).unwrap();
    let forgery = with(1).substitute(PC, instruction);
    assert_caught(&fused(&forgery), "fused0: 0 addi result.low carries a bit", Check::Zerocheck);

    // The prover's own chip, which is that of the other program, has nothing against it.
    let forged = folded_under(&forgery, from_ref(&(START..START + 2)), |key| {
        key.program.code[START] = code_row(&CodeWord { pc: PC, instruction }).map(F::new);
    });
    assert!(forged.is_harmful() && forged.objections().is_empty());
    assert_eq!(forged.verify(), Err(Error::Rejected(Check::Zerocheck)));
}

#[test]
fn the_verifier_derives_the_checks_itself() {
    let honest = program([5, 6, 0, 0], |asm| asm.add(A0, T0, T1));
    let mut forged = fused(&honest.lie(site(0), [Lie::add("result.low", 1)]));
    assert_caught(&forged, "fused0: 0 add result.low carries a bit", Check::Zerocheck);
    forged.trace.shard.fused[0].circuit.constraints.clear();
    assert!(forged.objections().is_empty());
    assert_eq!(forged.verify(), Err(Error::Rejected(Check::Zerocheck)));
}

#[test]
fn a_register_is_read_as_it_was_written() {
    let honest = program([5, 6, 0, 0], |asm| asm.add(T2, T0, T1).add(A0, T2, T0));
    assert_proves(&fused(&honest), 16);
    let forged = fused(&honest.lie(site(1), [Lie::add("rs1.low", 1)]));
    assert_caught(&forged, "fused0: 1 add result.low carries a bit", Check::Zerocheck);
}

#[test]
fn x0_stays_zero() {
    let honest = program([5, 0, 0, 0], |asm| asm.addi(ZERO, T0, 1).add(A0, ZERO, T0));
    assert_proves(&fused(&honest), 5);
    let forged = fused(&honest.lie(site(1), [Lie::set("rs1.high", 1)]));
    assert_caught(&forged, "halt: a0 before", Check::Records);
}

#[test]
fn a_value_is_in_range_even_if_it_never_leaves_the_row() {
    // With the limbs 2^16 and 0, the sum has nothing in its high half.
    let honest = program([0xffff, 1, 0, 0], |asm| asm.add(T2, T0, T1).srli(A0, T2, 16).lui(T2, 0));
    assert_proves(&fused(&honest), 1);
    let forged = fused(&honest.lie(site(0), [Lie::set("result.low", 1 << 16)]));
    assert_caught(&forged, "fused0: 0 add result.low is a limb", Check::Lookups);
}

/// Asserts that a path which checks no limb's range takes a limb of 17 bits to a false exit code,
/// and that just the check of this time refuses it.
#[track_caller]
fn assert_only_time_objects(honest: &Forgery, circular: &Forgery, time: &str) {
    assert_proves(&fused(honest), 0);
    let mut forged = fused(circular);
    assert_eq!(forged.trace.statement.exit_code, 1);
    assert_caught(&forged, "wide_range: high is 14 bits", Check::Lookups);

    let lookups = &mut forged.trace.shard.fused[0].circuit.lookups;
    assert!(!lookups.iter().any(|lookup| lookup.name.ends_with("is a limb")), "{lookups:?}");
    lookups.retain(|lookup| lookup.name != format!("{time} is earlier"));
    forged.trace.count_lookups(&forged.key);
    assert!(forged.objections().is_empty(), "{:?}", forged.objections());
    assert_eq!(
        forged.verify().map_err(drop),
        Err(()),
        "the verifier has its own copy of the check"
    );
}

/// The range check of a copy is dropped, since what was read is a limb. That would be circular if
/// the row could read the copy itself.
#[test]
fn a_row_cannot_read_what_is_no_limb_from_its_own_later_write() {
    let (cycle, wide) = (START as u32, |column| Lie::set(column, 1 << 16));

    let honest = program([0xffff, 11, 0, 0], |asm| {
        asm.addi(T2, T1, 0).addi(T1, T2, 0).sltu(A0, T0, T2).lui(T2, 0)
    });
    let read = [wide("rs1.low"), Lie::set("rs1.time", time_at(cycle + 1, 2)), wide("result.low")];
    let write = [wide("rd.low"), Lie::set("rd.time", time_at(cycle, 1)), wide("result.low")];
    let circular = honest.clone().lie(site(0), read).lie(site(1), write);
    assert_only_time_objects(&honest, &circular, "0 addi rs1.time");

    // The store is to the word that was loaded: as the fuser sees, or through another pointer.
    for pointer in [T0, T3] {
        let honest = program([WORD, 0xffff, 0, WORD], |asm| {
            asm.lw(T2, 0, T0).addi(T2, T2, 0).sw(T2, 0, pointer).sltu(A0, T1, T2).lui(T2, 0)
        });
        let at = |time| [wide("memory.low"), Lie::set("memory.time", time)];
        let circular = (honest.clone().lie(site(0), at(time_at(cycle + 2, 3))))
            .lie(site(1), [wide("result.low")])
            .lie(site(2), at(time_at(cycle, 2)));
        assert_only_time_objects(&honest, &circular, "0 lw memory.time");
    }
}

#[test]
fn a_load_gets_what_was_stored() {
    let honest = program([WORD, 7, 8, 0], |asm| asm.sw(T1, 0, T0).sw(T2, 4, T0).lw(A0, 0, T0));
    assert_eq!(memory_reads(&fused(&honest)), 2, "the load is not on the bus");
    assert_proves(&fused(&honest), 7);
    for value in [8, 11] {
        let forged = fused(&honest.clone().lie(site(2), [Lie::set("memory.low", value)]));
        assert_caught(&forged, "halt: a0 before", Check::Records);
    }
}

#[test]
fn a_load_sees_a_store_through_another_pointer() {
    let stores = [(Asm::sw as fn(&mut Asm, Reg, i32, Reg) -> &mut Asm), Asm::sh, Asm::sb];
    for store in stores {
        let with = |other| {
            program([WORD, 7, 8, other], |asm| store(asm.sw(T1, 0, T0), T2, 0, T3).lw(A0, 0, T0))
        };
        assert_eq!(memory_reads(&fused(&with(WORD))), 3, "the bus settles it");
        assert_proves(&fused(&with(WORD)), 8);
        assert_proves(&fused(&with(WORD + 4)), 7);

        // The load takes the record of the first store, which the second needs too.
        let cycle = START as u32;
        let stale = [Lie::set("memory.low", 7), Lie::set("memory.time", time_at(cycle, 3))];
        let forged = fused(&with(WORD).lie(site(2), stale));
        assert_caught(&forged, "fused0: 2 lw memory before", Check::Records);

        // So the second takes that of the load, which is later. The gap is no 28-bit number.
        let later = Lie::set("memory.time", time_at(cycle + 2, 2));
        let forged = fused(&with(WORD).lie(site(1), [later]));
        assert_caught(&forged, "wide_range: high is 14 bits", Check::Lookups);
    }
}

#[test]
fn a_dead_load_keeps_the_checks_of_its_address() {
    for rd in [ZERO, T1] {
        let load = |address| program([address, 0, 0, 0], |asm| asm.lw(rd, 0, T0).lui(rd, 0));
        assert_proves(&fused(&load(WORD)), 0);
        for unmapped in [0, WORD + 2] {
            assert_caught(&fused(&load(unmapped)), "fused0: 0 lw memory before", Check::Records);
        }
        let wrapped = load(WORD + P);
        assert_caught(&fused(&wrapped), "fused0: 0 lw base is below 2^30", Check::Lookups);
        assert_caught(&fused_from(0, &wrapped), "fused0: 8 lw base is below 2^30", Check::Lookups);
    }
}

#[test]
fn a_store_that_follows_a_load_still_needs_writable_memory() {
    // The word is put back, so that only the permission can object.
    let with = |address| {
        program([address, 7, 0, 0], |asm| {
            asm.lw(T2, 0, T0).sw(T1, 0, T0).lw(A0, 0, T0).sw(T2, 0, T0)
        })
    };
    assert_eq!(memory_reads(&fused(&with(WORD))), 1);
    assert_proves(&fused(&with(WORD)), 7);
    let code = with(Asm::CODE_ADDRESS);
    assert_caught(&fused(&code), "fused0: 1 sw memory before", Check::Zerocheck);
    let claimed = code.lie(site(0), [Lie::set("memory.writable", 1)]);
    assert_caught(&fused(&claimed), "fused0: 0 lw memory before", Check::Records);
}

#[test]
fn paths_that_share_a_row_share_nothing_else() {
    let honest = program([0xffff, 1, 0, 0], |asm| {
        asm.add(T2, T0, T1).add(T0, T0, T0).add(T3, T0, T1).srli(A0, T3, 16).lui(T3, 0)
    });
    // A plain instruction between them changes what both read. Either may come first in the row.
    let [first, second] = [START..START + 1, START + 2..START + 5];
    for (paths, step) in [([first.clone(), second.clone()], 1), ([second, first], 0)] {
        assert_proves(&folded(&honest, &paths), 1);
        let stale = honest.clone().lie(site(2), [Lie::set("rs1.high", 0)]);
        let objection = format!("fused0: {step} add rs1 before");
        assert_caught(&folded(&stale, &paths), &objection, Check::Records);
    }
}

#[test]
fn a_fused_row_is_neither_repeated_nor_moved_in_time() {
    let honest = || fused(&program([5, 6, 0, 0], |asm| asm.add(A0, T0, T1)));
    let (mut twice, mut moved) = (honest(), honest());
    let row = twice.trace.tables.pop().unwrap();
    let mut table = Table::new(2, row.width());
    for column in 0..row.width() {
        (0..2).for_each(|copy| table.set(copy, column, row.get(0, column)));
    }
    twice.trace.tables.push(table);

    let clock = moved.trace.shard.fused[0].circuit.column("0 add clock").unwrap();
    moved.trace.tables.last_mut().unwrap().set(0, clock, row.get(0, clock) + F::ONE);
    for mut forged in [twice, moved] {
        forged.trace.count_lookups(&forged.key);
        assert!(forged.objections().contains("fused0: 0 add state"));
        assert_eq!(forged.verify(), Err(Error::Rejected(Check::Records)));
    }
}

#[test]
fn the_paths_enter_the_transcript_before_the_first_challenge() {
    let Forged { key, trace, .. } = fused(&program([0; 4], |asm| asm.lui(A0, 1).lui(A0, 2)));
    let file = |shard: &[u8]| [trace.statement.file_start(), frame(shard)].concat();
    let header = trace.shard.header(&trace.statement);
    let body = proof(&key, from_ref(&trace)).split_off(file(&header).len());
    assert!(verify(&key, &file(&[header, body.clone()].concat())).is_ok());

    // The first proof of work comes before any chip is looked at.
    let start = START as u32;
    for paths in
        [vec![vec![start, start, start + 2]], vec![vec![start], vec![start + 1, start + 2]]]
    {
        let mut shard = trace.shard.clone();
        shard.fused[0].paths = paths;
        let proof = file(&[shard.header(&trace.statement), body.clone()].concat());
        assert_eq!(verify(&key, &proof), Err(Error::Rejected(Check::Grinding)));
    }
}
