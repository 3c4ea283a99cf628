//! RV32IM after its manual, on words that are integers below 2^32. It knows nothing of chips.

use zk_vm::Op::{self, *};
use zk_vm::{CodeWord, Instruction};

use super::query::{Query, Term, in_base, number};

/// The machine before a row. A cell's value is two limbs, and memory has a cell for each word.
pub const DECLARATIONS: &str = "
(declare-fun register-low (Int) Int) (declare-fun register-high (Int) Int)
(declare-fun memory-low (Int) Int) (declare-fun memory-high (Int) Int)
(declare-fun mapped (Int) Bool) (declare-fun writable (Int) Int)
(define-fun word ((x Int)) Int (mod x 4294967296))
(define-fun signed ((x Int)) Int (ite (< x 2147483648) x (- x 4294967296)))
(define-fun quotient ((a Int) (b Int)) Int
  (ite (= (< a 0) (< b 0)) (div (abs a) (abs b)) (- (div (abs a) (abs b)))))
(define-fun remainder ((a Int) (b Int)) Int
  (ite (< a 0) (- (mod (abs a) (abs b))) (mod (abs a) (abs b))))
(assert (and (= (register-low 0) 0) (= (register-high 0) 0)))
";

/// A decoded instruction at some pc, whose fields may be unknown.
#[derive(Clone, Debug)]
pub struct Step {
    pub op: Op,
    pub pc: Term,
    pub rd: Term,
    pub rs1: Term,
    pub rs2: Term,
    /// As a word.
    pub imm: Term,
    /// If it is a shift, the amount that it is claimed to have.
    pub amount: u32,
}

impl From<CodeWord> for Step {
    fn from(CodeWord { pc, instruction: Instruction { op, rd, rs1, rs2, imm } }: CodeWord) -> Self {
        let [rd, rs1, rs2] = [rd, rs1, rs2].map(number);
        Self { op, pc: number(pc), rd, rs1, rs2, imm: number(imm), amount: imm % 32 }
    }
}

/// Registers or memory: the writes so far, over what was there before.
#[derive(Clone, Debug, Default)]
pub struct Writes(Vec<(Term, Term)>);

impl Writes {
    pub fn get(&self, at: &str, before: Term) -> Term {
        self.0
            .iter()
            .fold(before, |old, (place, new)| format!("(ite (= {at} {place}) {new} {old})"))
    }

    pub fn set(&mut self, at: Term, value: Term) {
        self.0.push((at, value));
    }
}

/// The limbs of a cell of `space` before the row. All earlier rows have kept them in range.
pub fn initial(query: &mut Query, space: &str, at: &str) -> [Term; 2] {
    let limbs = ["low", "high"].map(|limb| format!("({space}-{limb} {at})"));
    limbs.iter().for_each(|limb| query.assume(format!("(below {limb} 65536)")));
    query.note_digits(1 << 16, &limbs);
    limbs
}

/// A hart that executes steps, and claims that none traps.
#[derive(Debug, Default)]
pub struct Hart {
    registers: Writes,
    memory: Writes,
    /// Those of its last step.
    pub operands: [Term; 2],
}

impl Hart {
    pub fn register(&self, query: &mut Query, index: &str) -> Term {
        let before = in_base(1 << 16, &initial(query, "register", index));
        query.name(self.registers.get(index, before))
    }

    pub fn set_register(&mut self, query: &mut Query, index: &str, value: Term) {
        self.registers.set(index.into(), query.name(format!("(ite (= {index} 0) 0 {value})")));
    }

    pub fn word_at(&self, query: &mut Query, address: &str) -> Term {
        let before = in_base(1 << 16, &initial(query, "memory", address));
        query.name(self.memory.get(address, before))
    }

    /// Executes anything but `ecall`, and returns the next pc.
    pub fn execute(&mut self, query: &mut Query, step: &Step) -> Term {
        let Step { op, pc, rd, imm, .. } = step;
        let (x, second) = (self.register(query, &step.rs1), self.register(query, &step.rs2));
        let has_immediate =
            matches!(op, Addi | Andi | Ori | Xori | Slti | Sltiu | Slli | Srli | Srai);
        let y = if has_immediate { imm.clone() } else { second };
        self.operands = [x.clone(), y.clone()];
        let (next, relative) = (format!("(+ {pc} 4)"), format!("(word (+ {pc} {imm}))"));
        let (less, less_unsigned) =
            (format!("(< (signed {x}) (signed {y}))"), format!("(< {x} {y})"));
        let branch = |taken: Term| format!("(ite {taken} {relative} {next})");
        let address = format!("(word (+ {x} {imm}))");
        let mut power = || {
            query.claim("it shifts by this amount", format!("(= (mod {y} 32) {})", step.amount));
            1_u64 << step.amount
        };
        let result = match op {
            Add | Addi => format!("(word (+ {x} {y}))"),
            Sub => format!("(word (- {x} {y}))"),
            And | Andi => bytewise(query, "and8", &x, &y),
            Or | Ori => bytewise(query, "or8", &x, &y),
            Xor | Xori => bytewise(query, "xor8", &x, &y),
            Slt | Slti => format!("(ite {less} 1 0)"),
            Sltu | Sltiu => format!("(ite {less_unsigned} 1 0)"),
            Sll | Slli => format!("(* {} {})", power(), low_bits(query, &x, 32 - step.amount)),
            Srl | Srli => format!("(div {x} {})", power()),
            Sra | Srai => format!("(word (div (signed {x}) {}))", power()),
            Mul => format!("(word (* {x} {y}))"),
            Mulh => format!("(word (div (* (signed {x}) (signed {y})) 4294967296))"),
            Mulhsu => format!("(word (div (* (signed {x}) {y}) 4294967296))"),
            Mulhu => format!("(div (* {x} {y}) 4294967296)"),
            Div => format!("(word (ite (= {y} 0) (- 1) (quotient (signed {x}) (signed {y}))))"),
            Divu => format!("(word (ite (= {y} 0) (- 1) (div {x} {y})))"),
            Rem => format!("(ite (= {y} 0) {x} (word (remainder (signed {x}) (signed {y}))))"),
            Remu => format!("(ite (= {y} 0) {x} (mod {x} {y}))"),
            Lui => imm.clone(),
            Auipc => relative.clone(),
            Jal | Jalr => next.clone(),
            Lbu => self.load(query, &address, 1),
            Lhu => self.load(query, &address, 2),
            Lw => self.load(query, &address, 4),
            Lb => extended(&self.load(query, &address, 1), 1 << 8),
            Lh => extended(&self.load(query, &address, 2), 1 << 16),
            Sb | Sh | Sw => {
                self.store(
                    query,
                    &address,
                    if *op == Sb {
                        1
                    } else if *op == Sh {
                        2
                    } else {
                        4
                    },
                    &y,
                );
                return next;
            }
            Beq => return branch(format!("(= {x} {y})")),
            Bne => return branch(format!("(distinct {x} {y})")),
            Blt => return branch(less),
            Bge => return branch(format!("(not {less})")),
            Bltu => return branch(less_unsigned),
            Bgeu => return branch(format!("(not {less_unsigned})")),
            Fence => return next,
            Ecall | Ebreak | Illegal => panic!("{op:?} is no step"),
        };
        self.set_register(query, rd, result);
        match op {
            Jal => relative,
            Jalr => format!("(* 2 (div {address} 2))"),
            _ => next,
        }
    }

    /// The word around an access of `width` bytes, and the access's offset in it.
    fn locate(query: &mut Query, address: &str, width: usize) -> (Term, Term) {
        let offset = query.name(format!("(mod {address} 4)"));
        let word = query.name(format!("(- {address} {offset})"));
        query.claim("the access is aligned", format!("(= (mod {offset} {width}) 0)"));
        query.claim("its address is mapped", format!("(mapped {word})"));
        (word, offset)
    }

    fn load(&self, query: &mut Query, address: &str, width: usize) -> Term {
        let (address, offset) = Self::locate(query, address, width);
        let word = self.word_at(query, &address);
        let bytes = bytes(query, &word);
        query.name(by_offset(&offset, width, |at| in_base(256, &bytes[at..at + width])))
    }

    fn store(&mut self, query: &mut Query, address: &str, width: usize, value: &str) {
        let (address, offset) = Self::locate(query, address, width);
        query.claim("its address is writable", format!("(= (writable {address}) 1)"));
        let word = self.word_at(query, &address);
        let (old, new) = (bytes(query, &word), bytes(query, value));
        let replaced = |at| in_base(256, &[&old[..at], &new[..width], &old[at + width..]].concat());
        self.memory.set(address, query.name(by_offset(&offset, width, replaced)));
    }
}

/// The bytes of `word`, least significant first.
pub fn bytes(query: &mut Query, word: &str) -> [Term; 4] {
    let bytes = [(); 4].map(|()| query.below(256));
    query.assume(format!("(= {word} {})", in_base(256, &bytes)));
    let halves = bytes.as_chunks().0;
    halves.iter().for_each(|half| query.note_digits(256, half));
    query.note_digits(1 << 16, &[0, 1].map(|half| in_base(256, &halves[half])));
    bytes
}

/// The lowest `count` bits of `word`, of which there is at least one.
fn low_bits(query: &mut Query, word: &str, count: u32) -> Term {
    let (mut bytes, last) = (bytes(query, word), (count as usize - 1) / 8);
    let bits = [(); 8].map(|()| format!("(ite {} 1 0)", query.boolean()));
    query.assume(format!("(= {} {})", bytes[last], in_base(2, &bits)));
    bytes[last] = in_base(2, &bits[..count as usize - 8 * last]);
    in_base(256, &bytes[..=last])
}

/// `case` of `offset`, which is a multiple of `width` below four.
fn by_offset(offset: &str, width: usize, case: impl Fn(usize) -> Term) -> Term {
    let later = (width..4).step_by(width);
    later.fold(case(0), |other, at| format!("(ite (= {offset} {at}) {} {other})", case(at)))
}

/// A `value` below `range`, with its top bit copied upwards.
fn extended(value: &str, range: u32) -> Term {
    format!("(word (ite (< {value} {}) {value} (- {value} {range})))", range / 2)
}

fn bytewise(query: &mut Query, function: &str, x: &str, y: &str) -> Term {
    let [x, y] = [x, y].map(|word| bytes(query, word));
    let of_bytes = |(a, b): (&Term, &Term)| {
        query.assume(format!("(bitwise {a} {b})"));
        format!("({function} {a} {b})")
    };
    in_base(256, &x.iter().zip(&y).map(of_bytes).collect::<Vec<_>>())
}
