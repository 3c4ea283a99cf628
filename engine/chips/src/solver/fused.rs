//! A fused chip does what its instructions do one by one.

use zk_circuit::fuser::{Fuser, Passes};
use zk_circuit::{Circuit, F};
use zk_vm::Op::{self, *};
use zk_vm::{CodeWord, Instruction};

use super::isa::Hart;
use super::machine::{BUSES, Machine};
use super::mutants;
use super::query::{Query, number};
use super::search::Verdict;
use crate::{chips, code_row};

const START: u32 = 0x1_0000;

/// The operation, `rd`, `rs1`, `rs2` and the immediate, and the distance to the path's next step.
type Line = (Op, u8, u8, u8, i32, i32);

/// Paths for each pass of the fuser, and for the cases in which one must not apply.
#[rustfmt::skip]
const PATHS: [(&str, &[Line]); 8] = [
    ("a counted loop, twice round", &[
        (Add, 10, 10, 5, 0, 4), (Addi, 5, 5, 0, -1, 4), (Bne, 0, 5, 0, -8, -8),
        (Add, 10, 10, 5, 0, 4), (Addi, 5, 5, 0, -1, 4), (Bne, 0, 5, 0, -8, -8),
    ]),
    ("branches taken and not", &[
        (Beq, 0, 5, 6, 8, 8), (Bltu, 0, 7, 5, 64, 4), (Blt, 0, 7, 6, 12, 12), (Sub, 7, 5, 6, 0, 4),
    ]),
    ("x0 as source and destination", &[
        (Addi, 0, 5, 0, 1, 4), (Add, 6, 0, 0, 0, 4), (Lw, 0, 7, 0, 4, 4), (Sltu, 5, 0, 5, 0, 4),
    ]),
    ("a spill and its reload", &[
        (Sw, 0, 2, 5, 8, 4), (Sw, 0, 2, 6, 12, 4), (Lw, 7, 2, 0, 8, 4), (Lw, 5, 2, 0, 12, 4),
    ]),
    ("accesses that may alias", &[(Sw, 0, 10, 5, 0, 4), (Sw, 0, 11, 6, 0, 4), (Lw, 7, 10, 0, 0, 4)]),
    ("parts of one word", &[(Sb, 0, 10, 5, 1, 4), (Lh, 6, 10, 0, 0, 4)]),
    ("shared bytes", &[(Slli, 6, 5, 0, 7, 4), (Srli, 7, 5, 0, 25, 4), (Xor, 5, 5, 28, 0, 4)]),
    ("a call and its return", &[
        (Lui, 5, 0, 0, 0x1234_5000, 4), (Jal, 1, 0, 0, 64, 64), (Jalr, 0, 1, 0, 0, -60),
        (Jalr, 1, 6, 0, 4, 256), (Auipc, 7, 0, 0, 0x1000, 4),
    ]),
];

fn words(lines: &[Line]) -> Vec<CodeWord> {
    let word = |next: &mut u32, &(op, rd, rs1, rs2, imm, distance): &Line| {
        let pc = std::mem::replace(next, next.wrapping_add_signed(distance));
        Some(CodeWord { pc, instruction: Instruction { op, rd, rs1, rs2, imm: imm as u32 } })
    };
    lines.iter().scan(START, word).collect()
}

fn fuse(path: &[CodeWord]) -> Circuit {
    let circuits: Vec<_> = chips().iter().map(|chip| chip.circuit.clone()).collect();
    let code: Vec<_> = path.iter().map(|word| code_row(word).map(F::new)).collect();
    let indices = (0..path.len() as u32).collect();
    Fuser::new(&circuits, &code, Passes::ALL).fuse("fused".into(), &[indices]).unwrap().circuit
}

fn query(circuit: &Circuit, path: &[CodeWord]) -> Query {
    let (mut query, mut hart) = (Query::default(), Hart::default());
    let machine = Machine::run(&mut query, circuit, path.len() as u32);
    assert!(machine.row.fetches.is_empty());
    machine.row.claim_buses(&mut query, [BUSES, BUSES, &[]]);
    let mut pc = machine.pc.clone();
    for &word in path {
        query.claim("the run follows the path", format!("(= {pc} {})", number(word.pc)));
        pc = hart.execute(&mut query, &word.into());
    }
    machine.claim_cells(&mut query, &hart);
    machine.claim_next(&mut query, &pc);
    query
}

#[test]
#[ignore = "long"]
fn sample_paths_are_proved() {
    for (name, lines) in PATHS {
        let path = words(lines);
        assert_eq!(query(&fuse(&path), &path).prove(), Verdict::Proved, "{name}");
    }
}

#[test]
fn a_path_that_lacks_a_check_is_refuted() {
    let path = words(PATHS[3].1);
    for (check, mutant) in mutants(&fuse(&path)) {
        assert!(query(&mutant, &path).is_refuted(), "without `{check}`");
    }
}
