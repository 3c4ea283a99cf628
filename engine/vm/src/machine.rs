//! The state of a run, and how one is started, paused and finished.

mod calls;
mod interpreter;

use zk_syscalls::memory_map::{INPUT_END, INPUT_START};

pub(crate) use calls::A7;
pub use calls::{LogStream, MAX_ABORT_MESSAGE_BYTES};

use crate::error::{ExecutionError, Trap};
use crate::memory::Memory;
use crate::program::Program;
use crate::trace::Tracer;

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
    match machine.run(max_cycles, log, tracer)? {
        Status::Halted { exit_code } => {
            let Machine { cycles, output, input_read, .. } = machine;
            Ok(Execution { cycles, exit_code, output, input_read })
        }
        Status::Paused => Err(ExecutionError::CycleLimit {
            limit: max_cycles,
            location: program.describe_pc(machine.pc),
        }),
    }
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
    output: Vec<u8>,
    input_length: u32,
    input_read: usize,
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
            output: Vec::new(),
            input_length: input.len() as u32,
            input_read: 0,
            status: Ok(Status::Paused),
        })
    }

    /// Executes up to `cycles` more instructions. After a halt or an error it only repeats that.
    pub fn run(
        &mut self,
        cycles: u64,
        log: &mut dyn FnMut(LogStream, &[u8]),
        tracer: &mut impl Tracer,
    ) -> Result<Status, ExecutionError> {
        if self.status == Ok(Status::Paused) {
            self.status = self.interpret(cycles, log, tracer);
        }
        self.status.clone()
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
