//! The first pass: running the program to find the shards' boundaries and what crosses them.

use zk_chips::BlockMap;
use zk_circuit::machine::BLOCK_BYTES;
use zk_syscalls::precompile::Precompile;
use zk_vm::{
    CodeWord, Execution, LogStream, Machine, MemoryAccess, Needs, Op, Status, Step, Tracer,
};

use super::cost::{Cost, CostModel, Counts};
use super::tally::Tally;
use crate::{Cancellation, ProveError};

/// A shard ends when it has room for fewer instructions than this.
pub const LEAST_SLICE: u64 = 8;

/// The first and the last shard that touch a block, by their tags; zero if none does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    pub first: u32,
    pub last: u32,
}

/// Where a run may be cut.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub cost: Cost,
    pub shard_cycles: u64,
    pub shards: u32,
    pub max_cycles: u64,
}

/// What the first pass finds.
#[derive(Debug)]
pub struct Survey {
    pub execution: Execution,
    /// The cycles of each shard.
    pub shards: Vec<u32>,
    pub uses: BlockMap<Uses>,
    /// The bound on the memory of the largest shard.
    pub shard_bytes: u64,
    /// The host memory that the guest's took.
    pub guest_bytes: u64,
}

struct Surveyor {
    tag: u32,
    counts: Counts,
    /// What native code ran, and `counts` does not have yet.
    tally: Tally,
    uses: BlockMap<Uses>,
}

impl Surveyor {
    fn count_native(&mut self, code: &[CodeWord]) {
        self.tally.drain(|indices, times| {
            for op in code[indices].iter().map(|word| word.instruction.op) {
                self.counts.instructions[op as usize] += times;
                self.counts.accesses += if (Op::Lb..=Op::Sw).contains(&op) { times } else { 0 };
            }
        });
    }

    #[inline(always)]
    fn access(&mut self, address: u32) {
        self.counts.accesses += 1;
        let uses = self.uses.entry(address / BLOCK_BYTES);
        if uses.last != self.tag {
            uses.last = self.tag;
            self.counts.touched += 1;
            if uses.first == 0 {
                uses.first = self.tag;
                self.counts.fresh += 1;
            }
        }
    }
}

impl Tracer for Surveyor {
    const NEEDS: Needs = Needs::Outline { path: true, blocks: true };

    #[inline(always)]
    fn step(&mut self, step: Step) {
        self.counts.instructions[step.instruction.op as usize] += 1;
        if step.memory.address != 0 {
            self.access(step.memory.address);
        }
    }

    fn precompile(&mut self, precompile: Precompile, accesses: &[MemoryAccess]) {
        self.counts.precompiles[precompile.index()] += 1;
        accesses.iter().for_each(|access| self.access(access.address));
    }

    #[inline(always)]
    fn straight(&mut self, first: u32, words: &[CodeWord]) {
        self.tally.add(first, words.len() as u32);
    }
}

/// Runs `machine` to its end, in slices that are short enough not to overfill the current shard.
pub fn survey(
    mut machine: Machine,
    model: &CostModel,
    bounds: Bounds,
    log: &mut dyn FnMut(LogStream, &[u8]),
    cancellation: &Cancellation,
) -> Result<Survey, ProveError> {
    let code = machine.program().code();
    let tally = Tally::new(code.len());
    let mut surveyor = Surveyor { tag: 1, counts: Counts::ZERO, tally, uses: BlockMap::default() };
    let (mut shards, mut whole, mut shard_bytes) = (Vec::new(), Counts::ZERO, 0);
    let mut status = Status::Paused;
    while status == Status::Paused && machine.cycles() < bounds.max_cycles {
        if surveyor.tag > bounds.shards {
            return Err(ProveError::TooManyShards { limit: bounds.shards });
        }
        let end = bounds.max_cycles.min(machine.cycles() + bounds.shard_cycles);
        while status == Status::Paused && machine.cycles() < end {
            cancellation.check()?;
            let room = model.room(&surveyor.counts, bounds.cost);
            if room < LEAST_SLICE && surveyor.counts.cycles() > 0 {
                break;
            }
            status = machine.run(room.clamp(1, end - machine.cycles()), log, &mut surveyor)?;
            surveyor.count_native(code);
        }
        shard_bytes = model.cost(&surveyor.counts, true).bytes.max(shard_bytes);
        shards.push(surveyor.counts.cycles() as u32);
        whole = whole + std::mem::replace(&mut surveyor.counts, Counts::ZERO);
        surveyor.tag += 1;
        machine.watch_blocks_anew();
    }
    let guest_bytes = machine.host_bytes() as u64;
    let execution = machine.finish()?;

    // Each cut allowed for carrying memory across it. With no cut there is nothing to carry.
    let mut uses = surveyor.uses;
    whole.touched = whole.fresh;
    let uncut = model.cost(&whole, false);
    if execution.cycles <= bounds.shard_cycles && uncut.fits(bounds.cost) {
        shard_bytes = uncut.bytes;
        shards = vec![execution.cycles as u32];
        uses.values_mut()
            .filter(|uses| uses.first > 0)
            .for_each(|uses| *uses = Uses { first: 1, last: 1 });
    }
    Ok(Survey { execution, shards, uses, shard_bytes, guest_bytes })
}
