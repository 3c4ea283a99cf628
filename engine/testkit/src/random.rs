//! Seeded random programs that behave the same under QEMU and under our ABI.

use fastrand::Rng;

use crate::asm::{Asm, Label};
use crate::reg::{A0, Reg, T0, T1, T2, T3, ZERO};

/// The BabyBear prime: values that differ by it are the same field element.
const P: u32 = 0x7800_0001;

/// Values at which instructions, or their limbs in a circuit, change behaviour.
#[rustfmt::skip]
pub const EDGE_VALUES: [u32; 30] = [
    0, 1, 2, 15, 16, 31, 32, 33, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x1_0000,
    P - 1, P, P + 1, 2 * P, 0x7fff_ffff, 0x8000_0000, 0x8000_0001, 0x8000_8000, 0xffff_0000,
    0xffff_7fff, 0xffff_8000, 0xffff_ff80, 0xffff_fffe, 0xffff_ffff,
];
const EDGE_PAIRS: [(u32, u32); 4] =
    [(0x8000_0000, u32::MAX), (0x8000_0000, 0), (u32::MAX, u32::MAX), (0, 0)];
const EDGE_IMMEDIATES: [i32; 7] = [0, 1, -1, 0xff, 0x100, 2047, -2048];

/// The bytes that loads and stores range over: data, then bss.
const AREA_BYTES: u32 = 96;
/// The area, then the registers.
const DUMP_BYTES: u32 = AREA_BYTES + 32 * 4;

type Emit<A, B> = fn(&mut Asm, Reg, A, B) -> &mut Asm;

/// An instruction, with the code that sets it up and observes it.
#[derive(Clone, Copy)]
enum Item {
    Register(Emit<Reg, Reg>),
    Immediate(Emit<Reg, i32>),
    Shift(Emit<Reg, u32>),
    Upper(fn(&mut Asm, Reg, u32) -> &mut Asm),
    Load(Emit<i32, Reg>, u32),
    Store(Emit<i32, Reg>, u32),
    Branch(Emit<Reg, Label>),
    Jal,
    Jalr,
    Fence,
}

#[rustfmt::skip]
const ITEMS: [Item; 46] = {
    use Item::*;
    [
        Register(Asm::add), Register(Asm::sub), Register(Asm::and), Register(Asm::or),
        Register(Asm::xor), Register(Asm::sll), Register(Asm::srl), Register(Asm::sra),
        Register(Asm::slt), Register(Asm::sltu), Register(Asm::mul), Register(Asm::mulh),
        Register(Asm::mulhsu), Register(Asm::mulhu), Register(Asm::div), Register(Asm::divu),
        Register(Asm::rem), Register(Asm::remu),
        Immediate(Asm::addi), Immediate(Asm::andi), Immediate(Asm::ori), Immediate(Asm::xori),
        Immediate(Asm::slti), Immediate(Asm::sltiu),
        Shift(Asm::slli), Shift(Asm::srli), Shift(Asm::srai), Upper(Asm::lui), Upper(Asm::auipc),
        Load(Asm::lb, 1), Load(Asm::lbu, 1), Load(Asm::lh, 2), Load(Asm::lhu, 2), Load(Asm::lw, 4),
        Store(Asm::sb, 1), Store(Asm::sh, 2), Store(Asm::sw, 4),
        Branch(Asm::beq), Branch(Asm::bne), Branch(Asm::blt), Branch(Asm::bge), Branch(Asm::bltu),
        Branch(Asm::bgeu), Jal, Jalr, Fence,
    ]
};

/// The ELF of a program that halts within 2,000 cycles and executes every provable operation.
///
/// It sets all its registers, uses neither stack nor input, and calls only `WRITE` and `HALT`. At
/// the end it writes its data, its registers and a 32-bit checksum of both to standard output, and
/// halts with that checksum. Words that trap are in it too, where they are jumped over.
pub fn random_program(seed: u64) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    // Both segments usually straddle a multiple of 2^16, so that addresses carry between limbs.
    let code_address = (rng.u32(2..0x800) << 16) - 4 * rng.u32(0..800);
    let area = (rng.u32(0x810..0x1000) << 16) - 4 * rng.u32(0..AREA_BYTES / 4);
    let mut asm = Asm::at(code_address, area);
    let data: Vec<_> = (0..AREA_BYTES / 4).flat_map(|_| value(&mut rng).to_le_bytes()).collect();
    let data_size = rng.u32(AREA_BYTES / 3..2 * AREA_BYTES / 3);
    asm.data(&data[..data_size as usize]);
    asm.bss(DUMP_BYTES + 4 - data_size);

    for register in 1..32 {
        asm.li(register, value(&mut rng));
    }
    let sum = rng.u8(1..32);
    let mut generator = Generator { rng, asm, code_address, area, sum, counter: None };
    generator.body();
    generator.dump_and_halt();
    generator.asm.elf()
}

fn value(rng: &mut Rng) -> u32 {
    match rng.u8(0..8) {
        0..5 => pick(rng, &EDGE_VALUES),
        5 => (rng.i32(..) >> rng.u32(0..32)) as u32,
        _ => rng.u32(..),
    }
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    // `usize` ranges would draw differently on hosts of different widths.
    choices[rng.u32(0..choices.len() as u32) as usize]
}

struct Generator {
    rng: Rng,
    asm: Asm,
    code_address: u32,
    area: u32,
    /// Accumulates every result, so that a wrong one shows even if it is overwritten.
    sum: Reg,
    /// The counter of the loop being generated.
    counter: Option<Reg>,
}

impl Generator {
    fn body(&mut self) {
        let mut items = ITEMS.to_vec();
        items.extend((0..self.rng.u32(20..90)).map(|_| pick(&mut self.rng, &ITEMS)));
        self.rng.shuffle(&mut items);
        for part in items.chunks(items.len().div_ceil(3)) {
            part.iter().for_each(|&item| self.emit(item));
            self.bounded_loop();
        }
    }

    fn bounded_loop(&mut self) {
        let counter = self.scratch();
        self.counter = Some(counter);
        self.asm.li(counter, self.rng.u32(1..=4));
        let top = self.asm.here();
        for _ in 0..self.rng.u32(1..=5) {
            self.emit_any();
        }
        self.asm.addi(counter, counter, -1);
        if self.rng.bool() {
            self.asm.bne(counter, ZERO, top);
        } else {
            let done = self.asm.label();
            self.asm.beq(counter, ZERO, done).jal(ZERO, top).bind(done);
        }
        self.counter = None;
    }

    fn emit_any(&mut self) {
        let item = pick(&mut self.rng, &ITEMS);
        self.emit(item);
    }

    fn emit(&mut self, item: Item) {
        let [rd, rs1, rs2] = self.registers();
        let imm = match self.rng.bool() {
            true => pick(&mut self.rng, &EDGE_IMMEDIATES),
            false => self.rng.i32(-2048..2048),
        };
        // A base must hold an address, which x0 cannot.
        let base = if rs1 == ZERO { self.scratch() } else { rs1 };
        match item {
            Item::Register(emit) => emit(self.set_operands(rs1, rs2), rd, rs1, rs2),
            Item::Immediate(emit) => emit(self.set_operands(rs1, ZERO), rd, rs1, imm),
            Item::Shift(emit) => {
                let choices = [0, 1, 8, 15, 16, 17, 31, self.rng.u32(0..32), self.rng.u32(0..32)];
                let amount = pick(&mut self.rng, &choices);
                emit(self.set_operands(rs1, ZERO), rd, rs1, amount)
            }
            Item::Upper(emit) => emit(&mut self.asm, rd, value(&mut self.rng) >> 12),
            Item::Load(emit, size) => {
                let start = if self.rng.u8(0..8) == 0 { self.code_address } else { self.area };
                emit(self.point(base, imm, start, size), rd, imm, base)
            }
            Item::Store(emit, size) => {
                self.set_operands(rs2, ZERO);
                emit(self.point(base, imm, self.area, size), rs2, imm, base)
            }
            Item::Branch(emit) => {
                let skip = self.asm.label();
                emit(self.set_operands(rs1, rs2), rs1, rs2, skip);
                self.asm.xori(self.sum, self.sum, self.rng.i32(1..2048)).bind(skip)
            }
            Item::Jal => {
                let over = self.asm.label();
                self.asm.jal(rd, over);
                self.traps().bind(over)
            }
            Item::Jalr => {
                // `jalr` ignores the lowest bit of its target.
                let target = self.asm.pc() + 16 + self.rng.u32(0..2);
                let after = target & !1;
                self.asm.li(base, target.wrapping_sub(imm as u32)).jalr(rd, imm, base);
                while self.asm.pc() < after {
                    self.asm.unimp();
                }
                &mut self.asm
            }
            Item::Fence => self.asm.fence(),
        };
        if !matches!(item, Item::Store(..) | Item::Branch(_) | Item::Fence) {
            self.asm.add(self.sum, self.sum, rd);
        }
    }

    /// A register that is free to overwrite, and not x0.
    fn scratch(&mut self) -> Reg {
        loop {
            let register = self.rng.u8(1..32);
            if register != self.sum && Some(register) != self.counter {
                return register;
            }
        }
    }

    /// Three operands, often the same register or x0.
    fn registers(&mut self) -> [Reg; 3] {
        let [a, b, c] =
            [(); 3].map(|()| if self.rng.u8(0..12) == 0 { ZERO } else { self.scratch() });
        pick(&mut self.rng, &[[a, a, a], [a, a, b], [a, b, a], [a, b, b], [a, b, c], [a, b, c]])
    }

    /// Usually gives the operands fresh values, since earlier results drift away from the edges.
    fn set_operands(&mut self, rs1: Reg, rs2: Reg) -> &mut Asm {
        let first = value(&mut self.rng);
        let (first, second) = match self.rng.u8(0..8) {
            0 => pick(&mut self.rng, &EDGE_PAIRS),
            1 => (first, first ^ pick(&mut self.rng, &[0, 1, 1 << 16, 1 << 31])),
            2 => (first, first.wrapping_add(P)),
            _ => (first, value(&mut self.rng)),
        };
        for (register, value) in [(rs1, first), (rs2, second)] {
            if register != ZERO && self.rng.u8(0..5) > 0 {
                self.asm.li(register, value);
            }
        }
        &mut self.asm
    }

    /// Makes `base + offset` an address aligned to `size`, in the first bytes at `start`.
    fn point(&mut self, base: Reg, offset: i32, start: u32, size: u32) -> &mut Asm {
        let address = start + size * self.rng.u32(0..AREA_BYTES / size);
        self.asm.li(base, address.wrapping_sub(offset as u32))
    }

    /// Words that must be jumped over.
    fn traps(&mut self) -> &mut Asm {
        for _ in 0..self.rng.u8(0..3) {
            match self.rng.u8(0..3) {
                0 => self.asm.ebreak(),
                1 => self.asm.unimp(),
                _ => self.asm.word(u32::MAX),
            };
        }
        &mut self.asm
    }

    fn dump_and_halt(&mut self) {
        let (base, area) = (self.scratch(), self.area);
        let asm = &mut self.asm;
        asm.add(self.sum, self.sum, base).li(base, area + AREA_BYTES);
        for register in 0..32 {
            asm.sw(register, 4 * i32::from(register), base);
        }

        // FNV-1a over words.
        let (pointer, end, word, prime) = (T0, T1, T2, T3);
        asm.li(pointer, area).li(end, area + DUMP_BYTES).li(A0, 0x811c_9dc5).li(prime, 0x0100_0193);
        let next = asm.here();
        asm.lw(word, 0, pointer).xor(A0, A0, word).mul(A0, A0, prime);
        asm.addi(pointer, pointer, 4).bltu(pointer, end, next);
        asm.sw(A0, 0, end).write(1, area, DUMP_BYTES + 4).lw(A0, 0, end).halt();
    }
}
