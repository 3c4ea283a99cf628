//! Native code against the interpreter.

use zk_syscalls::number;
use zk_syscalls::precompile::Precompile;
use zk_testkit::reg::{A2, A7};
use zk_vm::{
    BLOCK_BYTES, BLOCK_WORDS, CodeWord, Execution, ExecutionError, Executor, LogStream, Machine,
    MemoryAccess, Needs, Op, Program, Status, Step, Tracer, Translation,
};

const INPUT: &[u8] = b"\x01\0\0\0\xff\xff\xff\xff\0\0\0\x80private";
/// A guest may log a gigabyte in one cycle. Runs end before a call that logs more than this.
const MAX_LOGGED_BYTES: u32 = 1 << 16;

/// How to run a program.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The most cycles in all.
    pub cycles: u64,
    /// Native code pauses after every so many. It is not zero.
    pub slice: u64,
    /// Which native code runs.
    pub translation: Translation,
}

/// Panics unless native code and the interpreter leave the same state, by the same path.
pub fn compare(mut program: Program, run: Run) {
    program.set_executor(Executor::Interpreter).unwrap();
    let (mut trace, mut log) = (Trace::default(), Log::new());
    let mut machine = Machine::new(&program, INPUT).unwrap();
    let mut budget = 0;
    let mut status = Ok(Status::Paused);
    while status == Ok(Status::Paused) && budget < run.cycles && !logs_much(&machine) {
        status = machine.run(1, &mut |to, text| log.push((to, text.to_vec())), &mut trace);
        budget += 1;
    }
    // Native code leaves the last cycles of a budget to the interpreter.
    if status != Ok(Status::Paused) {
        budget = run.cycles;
    }
    let mut blocks = trace.blocks();
    blocks.extend(program.image().iter().map(|block| block.address));
    let expected = State::of(machine, log, &blocks);

    program.set_executor(Executor::Native).expect("this host runs no native code");
    let (mut outline, mut log) = (Trace::default(), Log::new());
    let mut machine = Machine::new(&program, INPUT).unwrap();
    let mut write = |to, text: &[u8]| log.push((to, text.to_vec()));
    for start in (0..budget).step_by(run.slice as usize) {
        let cycles = run.slice.min(budget - start);
        // `State` has the outcome.
        let _ = match run.translation {
            Translation::Plain => machine.run(cycles, &mut write, &mut ()),
            Translation::Traced => machine.run(cycles, &mut write, &mut outline),
        };
    }
    assert_eq!(State::of(machine, log, &blocks), expected);
    if run.translation == Translation::Traced {
        assert_eq!(outline.path, trace.path);
        assert_eq!(outline.blocks(), trace.blocks());
    }
}

fn logs_much(machine: &Machine) -> bool {
    let code = machine.program().code();
    let next = code[code.partition_point(|word| word.pc < machine.pc())];
    next.instruction.op == Op::Ecall && {
        let [call, length] = [A7, A2].map(|register| machine.registers()[usize::from(register)]);
        call == number::WRITE && length > MAX_LOGGED_BYTES
    }
}

type Log = Vec<(LogStream, Vec<u8>)>;

/// All that can be seen of a machine that has stopped.
#[derive(Debug, PartialEq)]
struct State {
    pc: u32,
    cycles: u64,
    registers: [u32; 32],
    memory: Vec<Option<[u32; BLOCK_WORDS]>>,
    output: Vec<u8>,
    log: Log,
    result: Result<Execution, ExecutionError>,
}

impl State {
    fn of(mut machine: Machine, log: Log, blocks: &[u32]) -> State {
        State {
            pc: machine.pc(),
            cycles: machine.cycles(),
            registers: machine.registers(),
            memory: blocks.iter().map(|&address| machine.block(address)).collect(),
            output: machine.output().to_vec(),
            log,
            result: machine.finish(),
        }
    }
}

/// What a prover learns of a run.
#[derive(Default)]
struct Trace {
    /// The index of each instruction.
    path: Vec<u32>,
    addresses: Vec<u32>,
}

impl Trace {
    /// The address of each block that was accessed, sorted.
    fn blocks(&self) -> Vec<u32> {
        let mut blocks: Vec<_> = self.addresses.iter().map(|at| at - at % BLOCK_BYTES).collect();
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }
}

impl Tracer for Trace {
    const NEEDS: Needs = Needs::Outline { path: true, blocks: true };

    fn step(&mut self, Step { index, memory, .. }: Step) {
        self.path.push(index);
        self.addresses.extend(Some(memory.address).filter(|&address| address != 0));
    }

    fn precompile(&mut self, _: Precompile, accesses: &[MemoryAccess]) {
        self.addresses.extend(accesses.iter().map(|access| access.address));
    }

    fn straight(&mut self, first: u32, words: &[CodeWord]) {
        self.path.extend(first..first + words.len() as u32);
    }
}
