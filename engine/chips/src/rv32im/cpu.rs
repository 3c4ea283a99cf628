//! What every instruction does: take the state, fetch, access registers and memory, move on.
//!
//! An access reads the cell's last record and writes a new one at a later time. Since the records
//! read equal the records written, and each cell is initialised once, each access sees the one
//! before it.

use zk_circuit::machine::{CLOCK_STEP, CODE_FIELDS};
use zk_circuit::{Bus, ChipBuilder, Expr, Height, Word};
use zk_vm::Op;

use crate::gadgets::U32;

/// A function from two operands to a result.
pub trait Operation: FnOnce(&mut ChipBuilder, &U32, &U32) -> U32 {}
impl<T: FnOnce(&mut ChipBuilder, &U32, &U32) -> U32> Operation for T {}

/// Builds the chip of one instruction.
///
/// Its event is the instruction's index, the clock, and what each access takes, in order.
pub struct Cpu {
    pub chip: ChipBuilder,
    pub pc: Expr,
    pub clock: Expr,
    opcode: Op,
    accesses: u32,
}

impl Cpu {
    pub fn new(name: &str, opcode: Op) -> Self {
        let mut chip = ChipBuilder::new(name, Height::Free);
        let _instruction_index = chip.event_word();
        let pc = chip.column("pc", Word::Code(0));
        let clock = chip.event_column("clock");
        chip.read("state", Bus::State, [pc.clone(), clock.clone()]);
        Self { chip, pc, clock, opcode, accesses: 0 }
    }

    /// The operands of the instruction at `pc`, which must have this chip's opcode.
    pub fn fetch<const N: usize>(&mut self, names: [&str; N]) -> [Expr; N] {
        let mut fields = vec![self.pc.clone(), (self.opcode as u32).into()];
        let operands = names.map(|name| {
            let operand = self.chip.column(name, Word::Code(fields.len()));
            fields.push(operand.clone());
            operand
        });
        fields.resize(CODE_FIELDS, Expr::default());
        self.chip.lookup("fetch", Bus::Code, fields);
        operands
    }

    /// `rd = operation(rs1, rs2)`.
    pub fn with_registers(&mut self, operation: impl Operation) {
        let [rd, rs1, rs2] = self.fetch(["rd", "rs1", "rs2"]);
        let a = self.read_register("rs1", rs1);
        let b = self.read_register("rs2", rs2);
        let result = operation(&mut self.chip, &a, &b);
        self.write_register("rd", rd, result);
        self.advance();
    }

    /// `rd = operation(rs1, imm)`.
    pub fn with_immediate(&mut self, operation: impl Operation) {
        let [rd, rs1, low, high] = self.fetch(["rd", "rs1", "imm.low", "imm.high"]);
        let a = self.read_register("rs1", rs1);
        let result = operation(&mut self.chip, &a, &U32 { low, high });
        self.write_register("rd", rd, result);
        self.advance();
    }

    pub fn read_register(&mut self, name: &str, register: impl Into<Expr>) -> U32 {
        self.update_register(name, register, |_, value| value.clone())
    }

    pub fn write_register(&mut self, name: &str, register: impl Into<Expr>, value: U32) {
        self.update_register(name, register, |_, _| value);
    }

    /// Replaces a register's value by a function of it, and returns the old value.
    pub fn update_register(
        &mut self,
        name: &str,
        register: impl Into<Expr>,
        update: impl FnOnce(&mut ChipBuilder, &U32) -> U32,
    ) -> U32 {
        let old = self.old_value(name);
        let new = update(&mut self.chip, &old);
        self.access(name, Bus::Register, register.into(), [&old, &new], None);
        old
    }

    /// Requires a register to hold `value`. The event has no word for what is known.
    pub fn expect_register(&mut self, name: &str, register: u32, value: u16) {
        let value = U32::new(u32::from(value), 0);
        self.access(name, Bus::Register, register.into(), [&value, &value], None);
    }

    /// The word at `address`. Only aligned, mapped addresses are ever initialised, so no other has
    /// a record to read.
    pub fn read_memory(&mut self, address: Expr) -> U32 {
        let value = self.old_value("memory");
        let writable = self.chip.event_column("memory.writable");
        self.access("memory", Bus::Memory, address, [&value, &value], Some(writable));
        value
    }

    /// Replaces the word at `address`, whose record must be marked writable, by a function of it.
    pub fn update_memory(
        &mut self,
        address: Expr,
        update: impl FnOnce(&mut ChipBuilder, &U32) -> U32,
    ) {
        let old = self.old_value("memory");
        let new = update(&mut self.chip, &old);
        self.access("memory", Bus::Memory, address, [&old, &new], Some(1.into()));
    }

    /// Gives the next access the tick of the last. It must be to another cell.
    pub fn share_tick(&mut self) {
        self.accesses -= 1;
    }

    /// Goes on with the next instruction.
    pub fn advance(&mut self) {
        self.jump(&self.pc + 4);
    }

    /// Goes on at `pc`. If there is no instruction, nothing can take the state.
    pub fn jump(&mut self, pc: Expr) {
        self.chip.write("next state", Bus::State, [pc, &self.clock + CLOCK_STEP]);
    }

    /// Ends the run: there is no next state.
    pub fn halt(&mut self, code: U32) {
        self.chip.write("halt", Bus::Halt, [&self.clock + CLOCK_STEP, code.low, code.high]);
    }

    fn old_value(&mut self, name: &str) -> U32 {
        let word = self.chip.event_word();
        U32::unchecked(&mut self.chip, name, word)
    }

    fn access(&mut self, name: &str, bus: Bus, at: Expr, values: [&U32; 2], flag: Option<Expr>) {
        self.accesses += 1;
        assert!(self.accesses <= CLOCK_STEP, "more accesses than ticks");
        let now = &self.clock + self.accesses;
        let last = self.chip.event_column(format!("{name}.time"));
        Access { bus, at, times: [last, now], values, flag }.constrain(&mut self.chip, name);
    }
}

/// An access to a register or a word of memory.
pub struct Access<'a> {
    pub bus: Bus,
    pub at: Expr,
    /// Of the cell's last access, and of this one.
    pub times: [Expr; 2],
    /// Before and after.
    pub values: [&'a U32; 2],
    /// For memory, whether it is writable.
    pub flag: Option<Expr>,
}

impl Access<'_> {
    /// All times written are at most `MAX_CLOCK`, so a gap below `2^28` is not a negative one.
    pub fn constrain(self, chip: &mut ChipBuilder, name: &str) {
        let Self { bus, at, times: [last, now], values, flag } = self;
        let record = |time: &Expr, value: &U32| {
            let fields = [time, &at, &value.low, &value.high].into_iter().chain(&flag);
            fields.cloned().collect::<Vec<_>>()
        };
        chip.read(format!("{name} before"), bus, record(&last, values[0]));
        chip.write(format!("{name} after"), bus, record(&now, values[1]));
        chip.lookup(format!("{name}.time is earlier"), Bus::Range28, [now - last - 1]);
    }
}
