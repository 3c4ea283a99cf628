//! Every instruction of one operation, and the row that the key has for it.

use zk_circuit::machine::{ADDRESS_LIMIT, SINK_REGISTER};
use zk_vm::Op::{self, *};
use zk_vm::{CodeWord, Instruction};

use super::isa::{DECLARATIONS, Step};
use super::machine::is_mappable;
use super::query::{Query, Term, equal, number};
use super::search::Verdict;
use crate::code_row;
use crate::rv32im::{Direction, opcode, shift_operands};

/// The signed immediates of `op`: the least, the step between two, and their number.
fn immediates(op: Op) -> (i64, i64, u64) {
    match op {
        Slli | Srli | Srai => (0, 1, 32),
        Lui | Auipc => (-1 << 31, 1 << 12, 1 << 20),
        Jal => (-1 << 20, 2, 1 << 20),
        Beq | Bne | Blt | Bge | Bltu | Bgeu => (-1 << 12, 2, 1 << 12),
        Fence => (0, 0, 1),
        _ => (-1 << 11, 1, 1 << 12),
    }
}

/// Any instruction of `op`, at any pc. A shift is by `amount`.
pub fn any_step(query: &mut Query, op: Op, amount: u32) -> Step {
    let [rd, rs1, rs2] = [if op == Fence { 1 } else { 32 }, 32, 32].map(|end| query.below(end));
    let (pc, (least, step, count)) = (query.integer(), immediates(op));
    query.assume(is_mappable(&pc));
    let signed = format!("(+ {} (* {step} {}))", number(least), query.below(count));
    let imm = query.name(format!("(ite (< {signed} 0) (+ {signed} 4294967296) {signed})"));
    let imm = if matches!(op, Slli | Srli | Srai) { number(amount) } else { imm };
    Step { op, pc, rd, rs1, rs2, imm, amount }
}

/// [`code_row`] of `step`.
pub fn row_of(step: &Step) -> Vec<Term> {
    let Step { op, pc, rd, rs1, rs2, imm, amount } = step.clone();
    let rd = format!("(ite (= {rd} 0) {SINK_REGISTER} {rd})");
    let low = |word: &str| format!("(mod {word} 65536)");
    let high = |word: &str| format!("(div {word} 65536)");
    let (next, relative) = (format!("(+ {pc} 4)"), format!("(word (+ {pc} {imm}))"));
    let target = format!("(ite (< {relative} {ADDRESS_LIMIT}) {relative} 0)");
    let offset = format!("(+ (signed {imm}) 2048)");
    let operands = match op {
        Add | Sub | And | Or | Xor | Sll | Srl | Sra | Slt | Sltu => vec![rd, rs1, rs2],
        Mul | Mulh | Mulhsu | Mulhu | Div | Divu | Rem | Remu => vec![rd, rs1, rs2],
        Addi | Andi | Ori | Xori | Slti | Sltiu => vec![rd, rs1, low(&imm), high(&imm)],
        Slli | Srli | Srai => {
            let direction = if op == Slli { Direction::Left } else { Direction::Right };
            [rd, rs1].into_iter().chain(shift_operands(direction, amount).map(number)).collect()
        }
        Lui | Fence => vec![rd, low(&imm), high(&imm), next],
        Auipc => vec![rd, low(&relative), high(&relative), next],
        Jal => vec![rd, low(&next), high(&next), target],
        Jalr => vec![rd, rs1, offset, low(&next), high(&next)],
        Beq | Bne | Blt | Bge | Bltu | Bgeu => vec![rs1, rs2, target],
        Lb | Lh | Lw | Lbu | Lhu => vec![rd, rs1, offset],
        Sb | Sh | Sw => vec![rs1, rs2, offset],
        Ecall | Ebreak | Illegal => vec![],
    };
    let fields = [pc, number(opcode(op) as u32)].into_iter().chain(operands);
    fields.chain(std::iter::repeat(number(0))).take(zk_circuit::machine::CODE_FIELDS).collect()
}

/// The solver sees `code_row` through [`row_of`], so the two are compared on extreme and random fields.
#[test]
fn the_rows_are_those_of_the_key() {
    let (mut query, mut rng) = (Query::default(), fastrand::Rng::with_seed(1));
    query.declare(DECLARATIONS);
    for op in Op::ALL {
        let (least, step, count) = immediates(op);
        for _ in 0..64 {
            let mut pick =
                |count: u64| [0, count - 1, rng.u64(..count), rng.u64(..count)][rng.usize(..4)];
            let [rd, rs1, rs2] = [(); 3].map(|()| pick(32) as u8);
            let imm = (least + step * pick(count) as i64) as u32;
            let pc = 65536 + 4 * pick(u64::from(ADDRESS_LIMIT) / 4 - 32768) as u32;
            let word = CodeWord { pc, instruction: Instruction { op, rd, rs1, rs2, imm } };
            query.claim(
                format!("{word:?}"),
                equal(&row_of(&word.into()), &code_row(&word).map(number)),
            );
        }
    }
    assert_eq!(query.prove(), Verdict::Proved);
}
