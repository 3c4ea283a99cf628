//! The chip of each instruction does what the ISA says, for every operand, register and pc.

use zk_circuit::machine::{MAX_CLOCK, OUTPUT_REGISTER};
use zk_circuit::{Bus, Circuit, Expr, F, Record};
use zk_syscalls::number::{COMMIT_BYTE, COMMIT_WORD, HALT, INPUT_AVAILABLE, WRITE};
use zk_vm::Op::{self, *};

use super::fetch::{any_step, row_of};
use super::isa::{Hart, Step, bytes};
use super::machine::{BUSES, Machine, only};
use super::mutants;
use super::products::{self, PRODUCTS};
use super::query::{Query, equal, in_base, number};
use super::row::entries;
use super::search::Verdict;
use crate::ChipId;
use crate::rv32im::opcode;

const SHIFTS: [Op; 6] = [Sll, Slli, Srl, Srli, Sra, Srai];
const CALLS: [u32; 5] = [HALT, WRITE, COMMIT_WORD, COMMIT_BYTE, INPUT_AVAILABLE];

fn quickly_proved() -> impl Iterator<Item = ChipId> {
    let ops = Op::ALL.into_iter().filter(|op| {
        !matches!(op, Ecall | Ebreak | Illegal) && !PRODUCTS.contains(op) && !SHIFTS.contains(op)
    });
    ops.map(ChipId::Instruction).chain(CALLS.map(ChipId::Call))
}

/// A row of `circuit` that fetches any instruction of `op`.
fn fetching(query: &mut Query, circuit: &Circuit, op: Op, amount: u32) -> (Machine, Step) {
    let machine = Machine::run(query, circuit, 1);
    let step = any_step(query, op, amount);
    // The bus gives any row of the key, so only a constant opcode makes it one of this operation.
    let is_ours = matches!(&machine.row.fetches[..], [it] if it[1] == number(opcode(op) as u32));
    query.claim("it fetches its own opcode", is_ours.to_string());
    if is_ours {
        query.assume(equal(&machine.row.fetches[0], &row_of(&step)));
    }
    query.claim("it runs the instruction at its pc", format!("(= {} {})", machine.pc, step.pc));
    (machine, step)
}

/// The claim about `circuit` as the chip of `op`. A shift has one for each amount.
fn of_instruction(circuit: &Circuit, op: Op) -> Vec<Query> {
    let case = |(amount, entry): (u32, Vec<u32>)| {
        let (mut query, mut hart) = (Query::default(), Hart::default());
        if PRODUCTS.contains(&op) {
            query.declare(products::DECLARATION);
        }
        let (machine, step) = fetching(&mut query, circuit, op, amount);
        let entry: Vec<_> = entry.into_iter().map(number).collect();
        assert!(machine.row.shifts.len() <= 1);
        machine.row.claim_buses(&mut query, [BUSES, BUSES, &[]]);
        machine.row.shifts.iter().for_each(|lookup| query.assume(equal(lookup, &entry)));
        let next = hart.execute(&mut query, &step);
        if PRODUCTS.contains(&op) {
            products::help(&mut query, op, circuit, &machine.row, &hart.operands);
        }
        machine.claim_cells(&mut query, &hart);
        machine.claim_next(&mut query, &next);
        query
    };
    let Some(lookup) = circuit.lookups.iter().find(|lookup| lookup.bus == Bus::Shift) else {
        let amounts = if matches!(op, Slli | Srli | Srai) { 32 } else { 1 };
        return (0..amounts).map(|amount| (amount, Vec::new())).map(case).collect();
    };
    let direction = lookup.fields[1].as_constant().unwrap();
    let entries = entries(ChipId::ShiftTable, 6).filter(|(_, entry)| F::new(entry[1]) == direction);
    entries.map(|(_, entry)| (entry[0], entry)).map(case).collect()
}

/// The claim about `circuit` as the chip of the call with this `number`.
fn of_call(circuit: &Circuit, number: u32) -> Query {
    let (mut all, mut hart) = (Query::default(), Hart::default());
    let query = &mut all;
    let (machine, step) = fetching(query, circuit, Ecall, 0);
    let end = if number == HALT { Bus::Halt } else { Bus::State };
    machine.row.claim_buses(query, [BUSES, &[Bus::Register, Bus::Output, end], &[]]);
    let output = OUTPUT_REGISTER.to_string();
    let [a0, a2, a7, position] = ["10", "12", "17", &output].map(|it| hart.register(query, it));
    query.claim("a7 has its number", format!("(= {a7} {number})"));
    let committed = match number {
        COMMIT_WORD => 4,
        COMMIT_BYTE => 1,
        _ => 0,
    };
    // The output of a run is far shorter than this.
    query.assume(format!("(<= {position} {})", 2 * MAX_CLOCK));
    hart.set_register(query, &output, format!("(+ {position} {committed})"));
    let records = machine.row.writes.iter().filter(|record| record.bus == Bus::Output);
    let written: Vec<_> = records.flat_map(|record| record.fields.clone()).collect();
    let bytes = bytes(query, &a0);
    let byte = |index: usize| [format!("(+ {position} {index})"), bytes[index].clone()];
    query.claim(
        "the output is right",
        equal(&written, &(0..committed).flat_map(byte).collect::<Vec<_>>()),
    );

    match number {
        WRITE => hart.set_register(query, "10", a2),
        INPUT_AVAILABLE => {
            let advice = machine.register(query, "10");
            hart.set_register(query, "10", advice);
        }
        _ => {}
    }
    machine.claim_cells(query, &hart);
    if number == HALT {
        let [clock, code @ ..] = only::<3>(&machine.row.writes, Bus::Halt);
        query.claim(
            "it halts with a0",
            equal(&[clock, in_base(1 << 16, &code)], &[machine.next_clock, a0]),
        );
    } else {
        machine.claim_next(query, &format!("(+ {} 4)", step.pc));
    }
    all
}

fn queries(id: ChipId, circuit: &Circuit) -> Vec<Query> {
    match id {
        ChipId::Instruction(op) => of_instruction(circuit, op),
        ChipId::Call(number) => vec![of_call(circuit, number)],
        _ => panic!("{id:?} runs no instruction"),
    }
}

fn is_refuted(id: ChipId, circuit: &Circuit) -> bool {
    queries(id, circuit).iter().any(Query::is_refuted)
}

fn prove(chips: impl Iterator<Item = ChipId>) {
    for id in chips {
        for (case, query) in queries(id, &id.chip().circuit).iter().enumerate() {
            assert_eq!(query.prove(), Verdict::Proved, "{id:?}, case {case}");
        }
    }
}

#[test]
fn every_instruction_but_shifts_products_and_quotients_is_proved() {
    prove(quickly_proved());
}

#[test]
fn every_product_is_proved() {
    prove(PRODUCTS[..4].iter().copied().map(ChipId::Instruction));
}

#[test]
#[ignore = "long"]
fn every_quotient_and_remainder_is_proved() {
    prove(PRODUCTS[4..].iter().copied().map(ChipId::Instruction));
}

#[test]
#[ignore = "long"]
fn every_left_shift_is_proved() {
    prove(SHIFTS[..2].iter().copied().map(ChipId::Instruction));
}

#[test]
#[ignore = "long"]
fn every_right_shift_is_proved() {
    prove(SHIFTS[2..].iter().copied().map(ChipId::Instruction));
}

#[test]
fn a_chip_with_a_planted_fault_is_refuted() {
    let chip = |op| ChipId::Instruction(op).chip().circuit.clone();
    for (op, check) in
        [(Add, "result.high carries a bit"), (Lw, "base is below 2^30"), (Sltu, "less is a bit")]
    {
        let mutant = mutants(&chip(op)).into_iter().find(|mutant| mutant.0 == check).unwrap().1;
        assert!(is_refuted(ChipId::Instruction(op), &mutant), "{op:?} without `{check}`");
    }
    // It fixes its outputs, but they are another instruction's.
    for (op, disguise) in [(Bltu, Blt), (Mulhu, Mul), (Remu, Divu)] {
        let mut disguised = chip(op);
        disguised.lookups[0].fields[1] = F::new(disguise as u32).into();
        assert!(is_refuted(ChipId::Instruction(disguise), &disguised), "{op:?} as {disguise:?}");
    }

    let (mut any_opcode, mut talkative) = (chip(Add), chip(Add));
    any_opcode.lookups[0].fields[1] = Expr::column(any_opcode.columns.len());
    any_opcode.columns.push(any_opcode.columns[0].clone());
    talkative.writes.push(Record { bus: Bus::Output, ..talkative.reads[0].clone() });
    assert!([any_opcode, talkative].iter().all(|it| is_refuted(ChipId::Instruction(Add), it)));
}

#[test]
fn so_are_some_without_any_one_of_their_checks() {
    for id in [Add, Sltu, Jalr, Lw, Sh].map(ChipId::Instruction) {
        for (check, mutant) in mutants(&id.chip().circuit) {
            assert!(is_refuted(id, &mutant), "{id:?} without `{check}`");
        }
    }
}
