//! Seeded random programs that spend their time in a loop, on values that differ each time round.
//!
//! They have few registers and few words of memory, so that instructions use each other's results
//! and pointers alias: some always, some by a fixed distance never, and some now and then.

use fastrand::Rng;
use zk_chips::ChipId;
use zk_testkit::reg::*;
use zk_testkit::{Asm, EDGE_VALUES, Label};

use crate::chips::cases::Form;

/// What instructions compute on.
const VALUES: [Reg; 6] = [T0, T1, T2, A3, A4, A5];
/// The start of the words that loads and stores range over, and a pointer that moves among them.
const AREA: Reg = S0;
const POINTER: Reg = S1;
const AREA_WORDS: u32 = 8;
/// The start of the edge values. The stack lies below it.
const TABLE: Reg = S2;
const STACK_WORDS: usize = 8;
/// Changes each time round, and accumulates results.
const NOISE: Reg = S3;
const SUM: Reg = S4;
const COUNTER: Reg = S5;
const SCRATCH: Reg = T3;

/// The items of a loop that has every instruction.
pub const EVERY_ITEM: usize = 64;

#[derive(Clone, Copy)]
enum Item {
    Instruction(Form),
    /// `lui`, `auipc` or `fence`.
    Constant,
    /// Loads an edge value.
    Fresh,
    MovePointer,
    /// Stores a word and loads it, with another access between.
    Spill,
    Call,
}

/// The ELF of a program that runs a loop of so many `items` so many `times`. It writes a checksum of
/// its registers and data to standard output, and halts with it.
pub fn looped_program(seed: u64, items: usize, times: u32) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    // The area usually straddles a multiple of 2^16, so that addresses carry between limbs.
    let mut asm = Asm::at(Asm::CODE_ADDRESS, Asm::DATA_ADDRESS - 4 * rng.u32(..AREA_WORDS));
    let area = asm.data_words(&[(); AREA_WORDS as usize].map(|()| rng.u32(..)));
    asm.data_words(&[0; STACK_WORDS]);
    let table = asm.data_words(&[&EDGE_VALUES[..], &[rng.u32(..), rng.u32(..)]].concat());
    asm.li(AREA, area).addi(POINTER, AREA, 0).li(TABLE, table).addi(SP, TABLE, 0);
    asm.li(NOISE, rng.u32(..) | 1).li(SUM, 0).li(COUNTER, times);
    VALUES.into_iter().for_each(|register| _ = asm.li(register, rng.u32(..)));

    let forms = ChipId::all().filter_map(Form::of).filter(|form| !matches!(form, Form::Call(_)));
    let mut all: Vec<_> = forms.map(Item::Instruction).collect();
    let others = [Item::Constant, Item::Fresh, Item::MovePointer, Item::Spill, Item::Call];
    all.extend(others.into_iter().cycle().take(EVERY_ITEM - all.len()));
    let mut generator = Generator { rng, asm, area, all, functions: Vec::new() };
    generator.functions();
    generator.main_loop(items);
    generator.checksum_and_halt();
    generator.asm.elf()
}

struct Generator {
    rng: Rng,
    asm: Asm,
    area: u32,
    all: Vec<Item>,
    /// The label and the address of each so far.
    functions: Vec<(Label, u32)>,
}

impl Generator {
    /// Each saves its return address, and may call those before it.
    fn functions(&mut self) {
        let over = self.asm.label();
        self.asm.jal(ZERO, over);
        for _ in 0..3 {
            let function = (self.asm.here(), self.asm.pc());
            self.asm.addi(SP, SP, -8).sw(RA, 4, SP);
            (0..2).for_each(|_| self.emit_any());
            self.asm.lw(RA, 4, SP).addi(SP, SP, 8).jalr(ZERO, 0, RA);
            self.functions.push(function);
        }
        self.asm.bind(over);
    }

    fn main_loop(&mut self, items: usize) {
        let mut body = self.all.clone();
        body.sort_by_cached_key(|_| self.rng.u32(..));
        let top = self.asm.here();
        self.asm.slli(SCRATCH, NOISE, 13).xor(NOISE, NOISE, SCRATCH);
        self.asm.srli(SCRATCH, NOISE, 7).add(NOISE, NOISE, SCRATCH);
        body.into_iter().take(items).for_each(|item| self.emit(item));
        // A call, which no path can cross.
        if self.rng.u8(..4) == 0 {
            self.asm.write(1, self.area, 4);
        }
        self.asm.addi(COUNTER, COUNTER, -1).bne(COUNTER, ZERO, top);
    }

    /// FNV-1a over words.
    fn checksum_and_halt(&mut self) {
        let asm = self.asm.li(SCRATCH, 0x0100_0193);
        for register in VALUES {
            asm.xor(SUM, SUM, register).mul(SUM, SUM, SCRATCH);
        }
        for word in 0..AREA_WORDS as i32 {
            asm.lw(T0, 4 * word, AREA).xor(SUM, SUM, T0).mul(SUM, SUM, SCRATCH);
        }
        asm.sw(SUM, 0, AREA).write(1, self.area, 4).addi(A0, SUM, 0).halt();
    }

    /// `usize` ranges would draw differently on hosts of different widths.
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.u32(..choices.len() as u32) as usize]
    }

    fn register(&mut self) -> Reg {
        if self.rng.u8(..10) == 0 { ZERO } else { self.pick(&VALUES) }
    }

    fn emit_any(&mut self) {
        let item = self.pick(&self.all.clone());
        self.emit(item);
    }

    fn emit(&mut self, item: Item) {
        let (rd, source) = (self.register(), self.register());
        match item {
            Item::Instruction(form) => self.instruction(form, rd),
            Item::Constant => match self.rng.u8(..4) {
                0 => _ = self.asm.fence(),
                1 => _ = self.asm.auipc(rd, self.rng.u32(..1 << 20)),
                _ => {
                    let value = self.pick(&EDGE_VALUES);
                    self.asm.li(rd, value);
                }
            },
            Item::Fresh => _ = self.noise(0x7c).add(SCRATCH, SCRATCH, TABLE).lw(rd, 0, SCRATCH),
            Item::MovePointer if self.rng.bool() => _ = self.noise(12).add(POINTER, SCRATCH, AREA),
            Item::MovePointer => _ = self.asm.addi(POINTER, AREA, 4 * self.rng.i32(0..4)),
            Item::Spill => {
                let (base, offset) = (self.pick(&[AREA, POINTER]), 4 * self.rng.i32(0..3));
                self.asm.sw(source, offset, base);
                let between = self.pick(&[
                    Form::Store(Asm::sw, 4),
                    Form::Store(Asm::sh, 2),
                    Form::Store(Asm::sb, 1),
                    Form::Load(Asm::lw, 4),
                ]);
                self.instruction(between, source);
                self.asm.lw(rd, offset, base);
            }
            Item::Call if self.functions.is_empty() => {}
            Item::Call => match (self.pick(&self.functions.clone()), self.rng.bool()) {
                ((label, _), true) => _ = self.asm.jal(RA, label),
                ((_, address), false) => _ = self.asm.li(RA, address + 9).jalr(RA, -8, RA),
            },
        }
        // Results that are never used are of interest too.
        if self.rng.u8(..3) > 0 {
            self.asm.add(SUM, SUM, rd);
        }
    }

    fn instruction(&mut self, form: Form, rd: Reg) {
        let (rs1, rs2) = (self.register(), self.register());
        let (any, end) = (self.rng.i32(-2048..2048), self.asm.label());
        let immediate = self.pick(&[0, 1, -1, 0xff, 0x100, -2048, any, any]);
        let amount = self.pick(&[0, 8, 16, 24, 31, any as u32 % 32, any as u32 % 32]);
        match form {
            Form::Registers(emit) => emit(&mut self.asm, rd, rs1, rs2),
            Form::Immediate(emit) => emit(&mut self.asm, rd, rs1, immediate),
            Form::Shift(emit) => emit(&mut self.asm, rd, rs1, amount),
            Form::Load(emit, width) | Form::Store(emit, width) => {
                let base = match self.rng.u8(..6) {
                    0 => (self.asm.li(SCRATCH, self.area), SCRATCH).1,
                    1 => (self.noise(8 - width as i32).add(SCRATCH, SCRATCH, AREA), SCRATCH).1,
                    _ => self.pick(&[AREA, POINTER]),
                };
                emit(&mut self.asm, rd, (width * self.rng.u32(..12 / width)) as i32, base)
            }
            Form::Branch(emit) => emit(&mut self.asm, rs1, rs2, end).xori(SUM, SUM, any),
            Form::Jal => self.asm.jal(rd, end).unimp(),
            // To the next instruction or the one after, with the lowest bit set or not.
            Form::Jalr => {
                let asm = self.noise(5).auipc(T4, 0).add(SCRATCH, SCRATCH, T4);
                asm.jalr(rd, 12, SCRATCH).xori(SUM, SUM, any)
            }
            Form::Call(_) => unreachable!("calls are no items"),
        }
        .bind(end);
    }

    /// Sets the scratch register to some of the bits of `mask`.
    fn noise(&mut self, mask: i32) -> &mut Asm {
        self.asm.srli(SCRATCH, NOISE, self.rng.u32(..24)).andi(SCRATCH, SCRATCH, mask)
    }
}
