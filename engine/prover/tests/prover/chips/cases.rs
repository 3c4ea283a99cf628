//! For each chip of an instruction, tiny programs whose statement shows what that instruction did.

use p3_field::PrimeField32;
use zk_chips::ChipId;
use zk_circuit::F;
use zk_syscalls::number;
use zk_testkit::reg::*;
use zk_testkit::{Asm, Label};
use zk_vm::Op;

use crate::forge::{Forgery, Lie, Site};

/// The order of the field.
pub const P: u32 = F::ORDER_U32;
/// In the field this is `-1 / 2^16`: in a carry or a sign it moves a limb by one.
pub const UNIT_CARRY: u32 = P >> 16;

/// Where every case has the instruction under test.
pub const PC: u32 = Asm::CODE_ADDRESS + 32;
/// Where a branch over one instruction goes if its condition is [`UNIT_CARRY`].
const LANDING: u32 = PC + 4 + 4 * UNIT_CARRY;
/// The word that loads and stores aim at.
const WORD: u32 = Asm::DATA_ADDRESS + 16;

type Emit<T> = for<'a> fn(&'a mut Asm, Reg, Reg, T) -> &'a mut Asm;
type EmitAccess = for<'a> fn(&'a mut Asm, Reg, i32, Reg) -> &'a mut Asm;

/// How an instruction is assembled.
#[derive(Clone, Copy)]
pub enum Form {
    Registers(Emit<Reg>),
    Immediate(Emit<i32>),
    Shift(Emit<u32>),
    Branch(Emit<Label>),
    /// With its width in bytes.
    Load(EmitAccess, u32),
    Store(EmitAccess, u32),
    Jal,
    Jalr,
    Call(u32),
}

impl Form {
    /// None for a chip that runs no instruction.
    pub fn of(chip: ChipId) -> Option<Self> {
        macro_rules! forms {
            ($op:expr; $($form:ident: $($name:ident $method:ident $($width:literal)?),*;)*) => {
                match $op {
                    $($(Op::$name => Self::$form(Asm::$method $(, $width)?),)*)*
                    Op::Jal => Self::Jal,
                    Op::Jalr => Self::Jalr,
                    other => panic!("{other:?} has no test cases"),
                }
            };
        }
        match chip {
            ChipId::Call(number) => Some(Self::Call(number)),
            ChipId::Instruction(op) => Some(forms! { op;
                Registers: Add add, Sub sub, And and, Or or, Xor xor, Sll sll, Srl srl, Sra sra,
                    Slt slt, Sltu sltu, Mul mul, Mulh mulh, Mulhsu mulhsu, Mulhu mulhu,
                    Div div, Divu divu, Rem rem, Remu remu;
                Immediate: Addi addi, Andi andi, Ori ori, Xori xori, Slti slti, Sltiu sltiu;
                Shift: Slli slli, Srli srli, Srai srai;
                Branch: Beq beq, Bne bne, Blt blt, Bge bge, Bltu bltu, Bgeu bgeu;
                Load: Lb lb 1, Lbu lbu 1, Lh lh 2, Lhu lhu 2, Lw lw 4;
                Store: Sb sb 1, Sh sh 2, Sw sw 4;
            }),
            _ => None,
        }
    }
}

/// What becomes of an instruction's result.
#[derive(Clone, Copy)]
pub enum Ending {
    /// It is the exit code, so must be well formed.
    Exit,
    /// It is found to differ from the true one: see [`exit_on_difference`].
    Compare,
    /// It is overwritten.
    Discard,
}

/// Ends `asm` with exit code 0 if `a0` equals `t3`, and else 1, and returns where and how to say
/// that they differ. Limbs that are out of range do, even if they add up to the same word.
pub fn exit_on_difference(asm: &mut Asm) -> (Site, [Lie; 1]) {
    let (site, equal) = (Site::Pc(asm.pc()), asm.label());
    asm.beq(A0, T3, equal).li(T4, 1).bind(equal).addi(A0, T4, 0).halt();
    (site, [Lie::set("differs", 1)])
}

/// One instruction on two operands.
///
/// A load or store finds `a` in memory, and takes its offset in the word from `b`. Where `b` is
/// [`P`] and no operand, the instruction traps: its base is too large by `P`, or its call unknown.
#[derive(Clone, Copy)]
pub struct Case {
    pub form: Form,
    pub a: u32,
    pub b: u32,
    pub ending: Ending,
}

impl Case {
    pub fn new(form: Form, a: u32, b: u32) -> Self {
        Self { form, a, b, ending: Ending::Exit }
    }

    pub fn traps(self) -> bool {
        self.b == P
            && matches!(self.form, Form::Load(..) | Form::Store(..) | Form::Jalr | Form::Call(_))
    }

    /// Tells `lies` in the row of the instruction.
    pub fn with(self, lies: impl IntoIterator<Item = Lie>) -> Forgery {
        self.forgery(false).lie(Site::Pc(PC), lies)
    }

    /// Runs the instruction where the program has an `ebreak`.
    pub fn in_place_of_a_trap(self) -> Forgery {
        self.forgery(true).substitute(PC, self.forgery(false).instruction(PC).unwrap())
    }

    fn forgery(self, trap: bool) -> Forgery {
        let mut asm = Asm::new();
        let words = [[0x2222_2222; 4], [self.a, 0x3333_3333, 0, 0]];
        words.as_flattened().iter().for_each(|word| _ = asm.data(&word.to_le_bytes()));
        self.prepare(&mut asm);
        while asm.pc() < PC {
            asm.fence();
        }
        self.emit(&mut asm);
        let mut difference = None;
        match self.ending {
            Ending::Exit => _ = asm.halt(),
            Ending::Compare => difference = Some(exit_on_difference(asm.li(T3, self.result()))),
            Ending::Discard => _ = asm.lui(A0, 0).halt(),
        }
        let mut elf = asm.link();
        if trap {
            let offset = (PC - Asm::CODE_ADDRESS) as usize;
            elf.segments[0].bytes[offset..][..4].copy_from_slice(&Asm::new().ebreak().code());
        }
        let mut landing = Asm::at(LANDING, 0);
        landing.addi(A0, A0, 16).addi(A0, A0, 16).addi(A0, A0, 16).halt();
        elf.segments.insert(1, landing.link().segments.remove(0));
        let mut forgery = Forgery::of(&elf.to_bytes());
        if let Some((site, lies)) = difference {
            forgery = forgery.lie(site, lies);
        }
        if let Form::Call(number) = self.form { forgery.call(PC, number) } else { forgery }
    }

    /// What the executor leaves in `a0`, or zero if it stops.
    fn result(self) -> u32 {
        Self { ending: Ending::Exit, ..self }.forgery(false).truth().map_or(0, |run| run.exit_code)
    }

    fn prepare(self, asm: &mut Asm) {
        let Self { a, b, .. } = self;
        let excess = if self.traps() { P } else { 0 };
        match self.form {
            Form::Load(_, width) | Form::Store(_, width) => {
                asm.li(T0, WORD + (b & (4 - width)) + excess).li(T1, 0x4455).li(T2, WORD)
            }
            Form::Jalr => asm.li(T0, LANDING + 4 + excess),
            Form::Call(number::WRITE) => asm.li(A2, a).li(A7, number::WRITE + excess),
            Form::Call(number) => asm.li(A0, a).li(A7, number + excess),
            _ => asm.li(T0, a).li(T1, b),
        };
    }

    fn emit(self, asm: &mut Asm) {
        let end = asm.label();
        match self.form {
            Form::Registers(emit) => emit(asm, A0, T0, T1),
            Form::Immediate(emit) => emit(asm, A0, T0, (self.b as i32) << 20 >> 20),
            Form::Shift(emit) => emit(asm, A0, T0, self.b % 32),
            Form::Branch(emit) => emit(asm, T0, T1, end).li(A0, 1),
            Form::Load(emit, _) => emit(asm, A0, 0, T0),
            Form::Store(emit, _) => emit(asm, T1, 0, T0).lw(A0, 0, T2),
            Form::Jal => asm.jal(A0, end).unimp(),
            Form::Jalr => asm.jalr(A0, 0, T0),
            Form::Call(_) => asm.ecall(),
        }
        .bind(end);
    }
}
