//! A run as a list of basic blocks.

use std::ops::Range;

use zk_circuit::fuser::Fuser;
use zk_vm::{CodeWord, ExecutionError, Instruction, Machine, Needs, Op, Step, Tracer};

/// A longer stretch without a jump is cut into blocks of this many instructions.
const MAX_LENGTH: u32 = 64;

/// Instructions that always run one after another.
#[derive(Clone, Debug)]
pub struct Block {
    /// By their index in the code.
    pub instructions: Range<u32>,
    /// A bit for each register that they name.
    pub registers: u32,
    /// False for a call, which is a block of its own.
    pub can_fuse: bool,
    /// How often it runs.
    pub uses: u64,
}

/// The blocks of a run.
#[derive(Debug)]
pub struct Blocks {
    /// Each distinct one.
    pub all: Vec<Block>,
    /// The run, by index into those. It may leave out a few instructions at the end.
    pub run: Vec<u32>,
}

impl Blocks {
    /// Runs `machine`, whose program has this many `instructions`, for `cycles`.
    pub fn of_run(
        mut machine: Machine,
        cycles: u32,
        fuser: &Fuser,
        instructions: usize,
    ) -> Result<Self, ExecutionError> {
        let blocks = Self { all: Vec::new(), run: Vec::new() };
        let mut lister =
            Lister { fuser, blocks, starts: vec![0; instructions], left: 0, is_learning: false };
        machine.run(cycles.into(), &mut |_, _| {}, &mut lister)?;
        let Lister { mut blocks, left, .. } = lister;
        if left > 0 {
            blocks.run.pop();
        }
        blocks.run.iter().for_each(|&block| blocks.all[block as usize].uses += 1);
        Ok(blocks)
    }

    /// The instructions of the path through these `blocks`.
    pub fn instructions(&self, blocks: &[u32]) -> impl Iterator<Item = u32> {
        blocks.iter().flat_map(|&block| self.all[block as usize].instructions.clone())
    }
}

/// Learns each block when it first runs, and afterwards only counts its instructions off.
struct Lister<'a> {
    fuser: &'a Fuser<'a>,
    blocks: Blocks,
    /// For each instruction, one more than the index of the block that starts there.
    starts: Vec<u32>,
    /// The instructions left in the current block.
    left: u32,
    is_learning: bool,
}

impl Tracer for Lister<'_> {
    const NEEDS: Needs = Needs::Outline { path: true, blocks: false };

    #[inline(always)]
    fn step(&mut self, step: Step) {
        self.list(step.index, &step.instruction);
    }

    #[inline(always)]
    fn straight(&mut self, first: u32, words: &[CodeWord]) {
        let (mut done, length) = (0, words.len() as u32);
        while done + self.left < length {
            done += std::mem::take(&mut self.left);
            self.list(first + done, &words[done as usize].instruction);
            done += 1;
        }
        self.left -= length - done;
    }
}

impl Lister<'_> {
    #[inline(always)]
    fn list(&mut self, index: u32, instruction: &Instruction) {
        match (self.left, self.starts[index as usize]) {
            (1.., _) => self.left -= 1,
            (0, known @ 1..) if !self.is_learning => {
                self.blocks.run.push(known - 1);
                self.left = self.blocks.all[known as usize - 1].instructions.len() as u32 - 1;
            }
            _ => self.learn(index, instruction),
        }
    }

    #[cold]
    fn learn(&mut self, index: u32, instruction: &Instruction) {
        use Op::{Beq, Bge, Bgeu, Blt, Bltu, Bne, Jal, Jalr};
        let (all, can_fuse) = (&mut self.blocks.all, self.fuser.chip_of(index).is_some());
        if !self.is_learning {
            self.blocks.run.push(all.len() as u32);
            all.push(Block { instructions: index..index, registers: 0, can_fuse, uses: 0 });
            self.starts[index as usize] = all.len() as u32;
        }
        let block = all.last_mut().expect("one is being learnt");
        block.instructions.end += 1;
        block.registers |= 1 << instruction.rd | 1 << instruction.rs1 | 1 << instruction.rs2;
        let jumps = matches!(instruction.op, Beq | Bne | Blt | Bge | Bltu | Bgeu | Jal | Jalr);
        self.is_learning = can_fuse
            && !jumps
            && self.fuser.chip_of(index + 1).is_some()
            && block.instructions.len() < MAX_LENGTH as usize;
    }
}
