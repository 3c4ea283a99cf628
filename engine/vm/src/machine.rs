//! The state of a run, and how one is started, paused and finished.

mod advice;
mod calls;
pub(crate) mod hints;
mod interpreter;
mod native;
mod precompiles;

use zk_syscalls::memory_map::{INPUT_END, INPUT_START};

use advice::Advice;
pub(crate) use calls::A7;
pub use calls::{LogStream, MAX_ABORT_MESSAGE_BYTES};
pub use precompiles::MAX_LABEL_BYTES;

use crate::error::{ExecutionError, Trap};
use crate::layout::BLOCK_WORDS;
use crate::memory::Memory;
use crate::program::Program;
use crate::trace::{MemoryAccess, Tracer};

/// A cycle limit that stops an endless loop in seconds.
pub const DEFAULT_MAX_CYCLES: u64 = 1 << 32;
/// The longest input.
pub const MAX_INPUT_BYTES: usize = (INPUT_END - INPUT_START) as usize;

/// A run that halted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Execution {
    /// The number of instructions executed, the halting `ecall` included.
    pub cycles: u64,
    /// The code that the guest halted with.
    pub exit_code: u32,
    /// The public output.
    pub output: Vec<u8>,
    /// The highest answer to an `INPUT_AVAILABLE` call.
    pub input_read: usize,
}

/// Runs a program until it halts, for at most `max_cycles` instructions.
///
/// `log` receives the guest's own bytes, unescaped; one `WRITE` call may arrive in several pieces.
pub fn execute(
    program: &Program,
    input: &[u8],
    max_cycles: u64,
    log: &mut dyn FnMut(LogStream, &[u8]),
    tracer: &mut impl Tracer,
) -> Result<Execution, ExecutionError> {
    let mut machine = Machine::new(program, input)?;
    machine.run(max_cycles, log, tracer)?;
    machine.finish()
}

/// Where [`Machine::run`] left a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It used the cycles that it was given, and can go on.
    Paused,
    /// The guest halted.
    Halted {
        /// The code that it halted with.
        exit_code: u32,
    },
}

/// A run in progress. A clone is an independent snapshot.
#[derive(Clone)]
pub struct Machine<'a> {
    program: &'a Program,
    /// Always the address of a code word.
    pc: u32,
    /// Only 32 are used; the rest spare a `u8` index its bounds check.
    registers: [u32; 256],
    memory: Memory<'a>,
    cycles: u64,
    native_cycles: u64,
    output: Vec<u8>,
    /// The bytes that `WRITE` calls may still log, or `None` once the log has been cut.
    log_room: Option<u32>,
    input_length: u32,
    input_read: usize,
    advice: Advice,
    hints: hints::Hints,
    /// What the last precompile touched.
    accesses: Vec<MemoryAccess>,
    status: Result<Status, ExecutionError>,
}

impl<'a> Machine<'a> {
    /// A machine paused at the program's entry point.
    pub fn new(program: &'a Program, input: &'a [u8]) -> Result<Machine<'a>, ExecutionError> {
        if input.len() > MAX_INPUT_BYTES {
            return Err(ExecutionError::InputTooLarge { bytes: input.len() });
        }
        let mut registers = [0; 256];
        registers[..32].copy_from_slice(&program.initial_registers());
        Ok(Machine {
            program,
            pc: program.entry(),
            registers,
            memory: Memory::new(program, input),
            cycles: 0,
            native_cycles: 0,
            output: Vec::new(),
            log_room: Some(calls::MAX_LOG_BYTES),
            input_length: input.len() as u32,
            input_read: 0,
            advice: Advice::default(),
            hints: hints::Hints::default(),
            accesses: Vec::new(),
            status: Ok(Status::Paused),
        })
    }

    /// A machine paused in the middle of a run whose input has `input_length` bytes, or `None` if
    /// there is no code at `pc`. It counts cycles and output from there, and `WRITE` logs nothing.
    ///
    /// Its memory is the program's first, without the input: [`Self::set_block`] must supply every
    /// block that it will touch.
    pub fn resume(
        program: &'a Program,
        pc: u32,
        registers: [u32; 32],
        input_length: u32,
    ) -> Option<Machine<'a>> {
        program.stretch_at(pc)?;
        let fresh = Machine::new(program, &[]).ok()?;
        let mut machine = Machine { pc, input_length, log_room: None, ..fresh };
        machine.registers[1..32].copy_from_slice(&registers[1..]);
        Some(machine)
    }

    /// The words of the block that holds `address`, if it is mapped.
    pub fn block(&mut self, address: u32) -> Option<[u32; BLOCK_WORDS]> {
        self.memory.block(address).map(|words| words.map(u32::from_le_bytes))
    }

    /// Replaces the words of the block that holds `address`, or gives `None` if it is not mapped.
    pub fn set_block(&mut self, address: u32, words: [u32; BLOCK_WORDS]) -> Option<()> {
        self.memory.block(address).map(|block| *block = words.map(u32::to_le_bytes))
    }

    /// From now on, `Advice` calls take `words` in order, then zeros, and ignore their questions.
    pub fn replay_advice(&mut self, words: Vec<u32>) {
        self.advice = Advice::replay(words);
    }

    /// The most host memory that the guest's memory takes.
    pub fn host_bytes(&self) -> usize {
        self.memory.host_bytes()
    }

    /// Executes up to `cycles` more instructions. After a halt or an error it only repeats that.
    pub fn run(
        &mut self,
        cycles: u64,
        log: &mut dyn FnMut(LogStream, &[u8]),
        tracer: &mut impl Tracer,
    ) -> Result<Status, ExecutionError> {
        if self.status == Ok(Status::Paused) {
            self.status = self.run_fastest(cycles, log, tracer);
        }
        self.status.clone()
    }

    /// How the run ended. One that is only paused has reached its limit.
    pub fn finish(self) -> Result<Execution, ExecutionError> {
        let Machine { program, pc, cycles, output, input_read, status, .. } = self;
        match status? {
            Status::Halted { exit_code } => Ok(Execution { cycles, exit_code, output, input_read }),
            Status::Paused => {
                Err(ExecutionError::CycleLimit { limit: cycles, location: program.describe_pc(pc) })
            }
        }
    }

    /// The program that it runs.
    pub fn program(&self) -> &'a Program {
        self.program
    }

    /// The address of the next instruction, or of the one that ended the run.
    pub fn pc(&self) -> u32 {
        self.pc
    }

    /// The registers.
    pub fn registers(&self) -> [u32; 32] {
        std::array::from_fn(|i| self.registers[i])
    }

    /// The number of instructions completed.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// The public output so far.
    pub fn output(&self) -> &[u8] {
        &self.output
    }

    /// The highest answer to an `INPUT_AVAILABLE` call so far.
    pub fn input_read(&self) -> usize {
        self.input_read
    }

    #[cold]
    fn trap(&self, trap: Trap, pc: u32) -> ExecutionError {
        ExecutionError::Trap { trap, location: self.program.describe_pc(pc) }
    }
}
