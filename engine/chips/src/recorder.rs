//! Notes, during execution, the event from which each row will be computed.
//!
//! The words of an event come in the order in which its chip claims them.

use zk_circuit::machine::{BLOCK_WORDS, CLOCK_STEP, OUTPUT_REGISTER, REGISTERS};
use zk_syscalls::number;
use zk_syscalls::precompile::{Operand, Precompile};
use zk_vm::{MemoryAccess, Op, Program, Step, Tracer};

use crate::code::{destination, has_result};
use crate::precompiles::{self, Witness};
use crate::rv32im::{A0, A2, A7};
use crate::touched::TouchedBlocks;
use crate::{Catalog, ChipId, Events, RoundFunction, ShardMemory};

/// The tracer that collects [`Events`].
pub struct Recorder<'a> {
    catalog: Catalog,
    words: Vec<Vec<u32>>,
    chip_of_op: [usize; Op::ALL.len()],
    chip_of_call: Vec<(u32, usize)>,
    /// What the precompile of the current instruction accessed.
    accesses: Vec<MemoryAccess>,
    state: State<'a>,
}

/// The machine, with the time of the last access to each cell.
struct State<'a> {
    /// The clock of the current instruction.
    clock: u32,
    /// The time of its latest access.
    now: u32,
    registers: [(u32, u32); REGISTERS],
    memory: TouchedBlocks<'a>,
}

impl<'a> Recorder<'a> {
    /// A recorder for a whole run of `program` on `input`, as one shard.
    pub fn new(program: &'a Program, input: &'a [u8]) -> Self {
        let registers = std::array::from_fn(|i| *program.initial_registers().get(i).unwrap_or(&0));
        Self::starting_with(registers, TouchedBlocks::new(program, input, &ShardMemory::default()))
    }

    /// A recorder for a shard that starts with these `registers` and this `memory`.
    pub fn resume(program: &'a Program, registers: [u32; REGISTERS], memory: &ShardMemory) -> Self {
        Self::starting_with(registers, TouchedBlocks::new(program, &[], memory))
    }

    fn starting_with(registers: [u32; REGISTERS], memory: TouchedBlocks<'a>) -> Self {
        let registers = registers.map(|value| (value, 0));
        let mut chip_of_op = [usize::MAX; Op::ALL.len()];
        for op in Op::ALL {
            chip_of_op[op as usize] = ChipId::Instruction(op).position().unwrap_or(usize::MAX);
        }
        let chip_of_call = ChipId::all().enumerate().filter_map(|(index, id)| match id {
            ChipId::Call(number) => Some((number, index)),
            _ => None,
        });
        let catalog = Catalog::of(memory.program);
        Self {
            words: vec![Vec::new(); catalog.ids().len()],
            catalog,
            accesses: Vec::new(),
            chip_of_op,
            chip_of_call: chip_of_call.collect(),
            state: State { clock: 0, now: 0, registers, memory },
        }
    }

    /// Adds the events of the memory chips.
    pub fn finish(self) -> Events {
        Events::new(self.catalog, self.words, self.state.registers, self.state.memory)
    }

    #[cold]
    fn call(&mut self, step: Step) {
        let state = &mut self.state;
        let [number, a7_time] = state.read(A7 as u8);
        if let Some(precompile) = Precompile::from_number(number) {
            return self.call_precompile(precompile, step.index, a7_time);
        }
        let chip = self.chip_of_call.iter().find(|call| call.0 == number);
        let event = &mut self.words[chip.expect("a call without a chip traps").1];
        event.extend([step.index, state.clock, a7_time]);
        match number {
            number::HALT => event.extend(state.read(A0 as u8)),
            number::WRITE => {
                event.extend(state.read(A2 as u8));
                event.extend(state.write(A0 as usize, step.result));
            }
            number::INPUT_AVAILABLE => {
                event.push(step.result);
                event.extend(state.write(A0 as usize, step.result));
            }
            _ => {
                let bytes = if number == number::COMMIT_WORD { 4 } else { 1 };
                event.extend(state.read(A0 as u8));
                let position = state.registers[OUTPUT_REGISTER].0;
                event.extend(state.write(OUTPUT_REGISTER, position + bytes));
            }
        }
    }

    fn call_precompile(&mut self, precompile: Precompile, index: u32, a7_time: u32) {
        let position = |id| self.catalog.position(id).expect("a call without a chip traps");
        let chip = position(ChipId::Precompile(precompile));
        let (state, event) = (&mut self.state, &mut self.words[chip]);
        event.extend([index, state.clock, a7_time]);
        for register in (A0 as u8..).take(precompile.operands().count()) {
            state.now = state.clock;
            event.extend(state.read(register));
        }

        let mut rest = &self.accesses[..];
        let mut take = |operand: Operand| rest.split_off(..operand.words()).unwrap_or_default();
        let operands: Vec<&[MemoryAccess]> = precompile.operands().map(&mut take).collect();
        for (operand, tick) in precompiles::schedule(precompile) {
            for &access in operands[operand] {
                state.now = state.clock + tick - 1;
                event.extend(state.access(access));
                event.push(access.after);
            }
        }

        let before = |words: &[MemoryAccess]| words.iter().map(|word| word.before).collect();
        let inputs: Vec<Vec<u32>> = operands.into_iter().map(before).collect();
        let Witness { advice, rounds } = precompiles::witness(precompile, state.clock, &inputs);
        event.extend(advice);
        if let Some(function) = RoundFunction::of(precompile) {
            self.words[position(ChipId::Rounds(function))].extend(rounds);
        }
    }

    /// As [`Tracer::step`] for what is no call, but adds the event to `event` and not to its chip's.
    #[inline]
    pub fn step_into(&mut self, step: Step, event: &mut Vec<u32>) {
        self.state.instruction(step, event);
        self.state.tick();
    }

    /// Notes only the result of an instruction that needs no event, and whose cells are all accessed
    /// again before their times are needed.
    #[inline(always)]
    pub fn skip(&mut self, Step { instruction, result, .. }: Step) {
        if has_result(instruction.op) {
            self.state.registers[destination(instruction.rd)].0 = result;
        }
        self.state.tick();
    }
}

impl Tracer for Recorder<'_> {
    #[inline]
    fn step(&mut self, step: Step) {
        if step.instruction.op == Op::Ecall {
            self.call(step);
        } else {
            let chip = self.chip_of_op[step.instruction.op as usize];
            self.state.instruction(step, &mut self.words[chip]);
        }
        self.state.tick();
    }

    fn precompile(&mut self, _: Precompile, accesses: &[MemoryAccess]) {
        accesses.clone_into(&mut self.accesses);
    }
}

impl State<'_> {
    #[inline(always)]
    fn instruction(&mut self, step: Step, event: &mut Vec<u32>) {
        use Op::*;
        let Step { index, instruction, result, memory, .. } = step;
        let (rd, rs1, rs2) = (destination(instruction.rd), instruction.rs1, instruction.rs2);
        let (clock, state) = (self.clock, self);
        match instruction.op {
            Lui | Auipc | Jal | Fence => {
                let [old, old_time] = state.write(rd, result);
                event.extend_from_slice(&[index, clock, old, old_time]);
            }
            Addi | Andi | Ori | Xori | Slli | Srli | Srai | Slti | Sltiu | Jalr => {
                let ([a, a_time], [old, old_time]) = (state.read(rs1), state.write(rd, result));
                event.extend_from_slice(&[index, clock, a, a_time, old, old_time]);
            }
            Beq | Bne | Blt | Bge | Bltu | Bgeu => {
                let ([a, a_time], [b, b_time]) = (state.read(rs1), state.read(rs2));
                event.extend_from_slice(&[index, clock, a, a_time, b, b_time]);
            }
            Lb | Lh | Lw | Lbu | Lhu => {
                let ([a, a_time], [word, writable, time]) = (state.read(rs1), state.access(memory));
                let [old, old_time] = state.write(rd, result);
                event.extend([index, clock, a, a_time, word, writable, time, old, old_time]);
            }
            Sb | Sh | Sw => {
                let ([a, a_time], [b, b_time]) = (state.read(rs1), state.read(rs2));
                let [word, _, time] = state.access(memory);
                event.extend_from_slice(&[index, clock, a, a_time, b, b_time, word, time]);
            }
            _ => {
                let ([a, a_time], [b, b_time]) = (state.read(rs1), state.read(rs2));
                let [old, old_time] = state.write(rd, result);
                event.extend_from_slice(&[index, clock, a, a_time, b, b_time, old, old_time]);
            }
        }
    }

    /// Goes on to the next instruction.
    #[inline(always)]
    fn tick(&mut self) {
        self.clock += CLOCK_STEP;
        self.now = self.clock;
    }

    /// Returns the register's value and the time of its last access.
    #[inline(always)]
    fn read(&mut self, register: u8) -> [u32; 2] {
        self.write(register.into(), self.registers[usize::from(register)].0)
    }

    /// Returns the register's old value and the time of its last access.
    #[inline(always)]
    fn write(&mut self, register: usize, value: u32) -> [u32; 2] {
        self.now += 1;
        std::mem::replace(&mut self.registers[register], (value, self.now)).into()
    }

    /// Returns the word's old value, whether it is writable, and the time of its last access.
    #[inline(always)]
    fn access(&mut self, access: MemoryAccess) -> [u32; 3] {
        self.now += 1;
        let block = self.memory.touch(access.address);
        let word = (access.address / 4) as usize % BLOCK_WORDS;
        block.last[word] = access.after;
        let time = std::mem::replace(&mut block.times[word], self.now);
        [access.before, (block.writable >> word & 1).into(), time]
    }
}
