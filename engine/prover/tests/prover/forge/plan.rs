//! A program, and how its prover means to cheat.

use std::collections::HashMap;

use zk_chips::code_row;
use zk_circuit::machine::CodeRow;
use zk_vm::{CodeWord, Execution, Instruction, Program, execute};

use super::{Chain, Forged, Lie, Machine, WideRange};

/// Names the row in which a lie is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// That of the instruction at this address.
    Pc(u32),
    /// That which initialises this block.
    Init(u32),
    /// That which opens this block into words.
    Open(u32),
}

/// With no lie added, the plan of an honest prover.
#[derive(Clone)]
pub struct Forgery {
    pub(super) program: Program,
    pub(super) code: Vec<CodeRow>,
    /// The first pc and clock.
    pub(super) start: [u32; 2],
    pub(super) substitutes: HashMap<u32, Instruction>,
    pub(super) calls: HashMap<u32, u32>,
    pub(super) chains: Vec<Chain>,
    pub(super) wide_range: WideRange,
    /// A run that takes longer has lost its way.
    pub(super) max_cycles: usize,
    lies: HashMap<Site, Vec<Lie>>,
}

impl Forgery {
    /// For a run of `elf` on an empty input.
    pub fn of(elf: &[u8]) -> Self {
        let program = Program::from_elf(elf).unwrap();
        Self {
            code: program.code().iter().map(code_row).collect(),
            start: [program.entry(), 0],
            program,
            substitutes: HashMap::new(),
            calls: HashMap::new(),
            chains: Vec::new(),
            wide_range: WideRange::Honest,
            max_cycles: 256,
            lies: HashMap::new(),
        }
    }

    pub fn lie(mut self, site: Site, lies: impl IntoIterator<Item = Lie>) -> Self {
        self.lies.entry(site).or_default().extend(lies);
        self
    }

    pub fn start_at(mut self, pc: u32, clock: u32) -> Self {
        self.start = [pc, clock];
        self
    }

    /// Runs `instruction` at `pc`, whatever the program has there.
    pub fn substitute(mut self, pc: u32, instruction: Instruction) -> Self {
        self.substitutes.insert(pc, instruction);
        self
    }

    /// Runs the `ecall` at `pc` on the chip of call `number`, whatever `a7` holds.
    pub fn call(mut self, pc: u32, number: u32) -> Self {
        self.calls.insert(pc, number);
        self
    }

    /// Initialises the blocks of `chain` before any other.
    pub fn initialise(mut self, chain: Chain) -> Self {
        self.chains.push(chain);
        self
    }

    pub fn wide_range(mut self, wide_range: WideRange) -> Self {
        self.wide_range = wide_range;
        self
    }

    pub fn max_cycles(mut self, max_cycles: usize) -> Self {
        self.max_cycles = max_cycles;
        self
    }

    /// The program's instruction at `pc`.
    pub fn instruction(&self, pc: u32) -> Option<Instruction> {
        let at_pc = |word: &&CodeWord| word.pc == pc;
        self.program.code().iter().find(at_pc).map(|word| word.instruction)
    }

    /// What the executor finds, unless it stops.
    pub fn truth(&self) -> Option<Execution> {
        execute(&self.program, &[], self.max_cycles as u64, &mut |_, _| {}, &mut ()).ok()
    }

    /// The key and the trace. The run must reach a halt.
    #[track_caller]
    pub fn forge(&self) -> Forged {
        Forged::new(self, Machine::new(self).finish().expect("the forged run halts"))
    }

    pub(super) fn lies(&self, site: Site) -> &[Lie] {
        self.lies.get(&site).map_or(&[], Vec::as_slice)
    }
}
