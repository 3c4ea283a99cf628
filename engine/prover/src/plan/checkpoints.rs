//! Cutting the checkpoints out of a planned run, one at a time.
//!
//! All of them together may be far larger than the guest's memory, so none is kept from the first
//! pass: the run is executed again, up to the shard whose checkpoint is asked for.

use std::collections::HashSet;

use zk_chips::{BlockMap, NewBlock, ShardMemory, UsedBlock, first_content, has_result};
use zk_circuit::machine::{BLOCK_BYTES, BLOCK_WORDS, OUTPUT_REGISTER, REGISTERS, SINK_REGISTER};
use zk_syscalls::precompile::Precompile;
use zk_vm::{Machine, MemoryAccess, Needs, Step, Tracer};

use super::Plan;
use crate::Checkpoint;

/// The checkpoints of a [`Plan`], in order.
pub struct Checkpoints<'a> {
    plan: &'a Plan<'a>,
    machine: Machine<'a>,
    watcher: Watcher,
}

/// Notes the blocks that a shard touches, the words that it overwrites, and its advice.
#[derive(Default)]
struct Watcher {
    tag: u32,
    /// For each block, the tag of the last shard that touched it and its place in that one's list.
    last: BlockMap<(u32, u32)>,
    touched: Vec<Touched>,
    /// The last value written to `x0`, which the chips keep in a register of their own.
    sink: u32,
    advice: Vec<u32>,
}

struct Touched {
    index: u32,
    last_tag: u32,
    /// The first value of each word that the shard may have changed.
    before: [Option<u32>; BLOCK_WORDS],
}

impl Tracer for Watcher {
    const NEEDS: Needs = Needs::Outline { path: false, blocks: true };

    #[inline(always)]
    fn step(&mut self, Step { instruction, result, memory, .. }: Step) {
        if instruction.rd == 0 && has_result(instruction.op) {
            self.sink = result;
        }
        if memory.address != 0 {
            self.access(memory);
        }
    }

    fn precompile(&mut self, precompile: Precompile, accesses: &[MemoryAccess]) {
        accesses.iter().for_each(|&access| self.access(access));
        if precompile == Precompile::Advice {
            self.advice.extend(accesses.iter().map(|access| access.after));
        }
    }

    fn block_opened(&mut self, address: u32, words: [u32; BLOCK_WORDS]) {
        let place = self.last.get(address / BLOCK_BYTES).1;
        for (before, now) in self.touched[place as usize].before.iter_mut().zip(words) {
            before.get_or_insert(now);
        }
    }

    fn discarded(&mut self, value: u32) {
        self.sink = value;
    }
}

impl Watcher {
    #[inline(always)]
    fn access(&mut self, memory: MemoryAccess) {
        let index = memory.address / BLOCK_BYTES;
        let last = self.last.entry(index);
        if last.0 != self.tag {
            self.touched.push(Touched { index, last_tag: last.0, before: [None; _] });
            *last = (self.tag, self.touched.len() as u32 - 1);
        }
        let word = (memory.address / 4) as usize % BLOCK_WORDS;
        self.touched[last.1 as usize].before[word].get_or_insert(memory.before);
    }
}

impl<'a> Checkpoints<'a> {
    pub(super) fn new(plan: &'a Plan<'a>) -> Self {
        let machine = plan.start.machine(plan.program).expect("the first pass started");
        Self { plan, machine, watcher: Watcher::default() }
    }

    fn memory(&mut self, shard: u32) -> ShardMemory {
        let Plan { program, ref start, ref uses, ref initialised, .. } = *self.plan;
        let tag = shard + 1;
        let new_block = |&index: &u32| NewBlock {
            index,
            words: first_content(program, &start.input, index),
            forwarded: uses.get(index).first != tag,
        };
        let here: HashSet<u32> = initialised[shard as usize].iter().copied().collect();
        let used_block = |Touched { index, last_tag, before }| {
            let now = self.machine.block(index * BLOCK_BYTES).expect("a touched block is mapped");
            UsedBlock {
                index,
                words: std::array::from_fn(|word| before[word].unwrap_or(now[word])),
                imported_from: (last_tag > 0 || !here.contains(&index)).then_some(last_tag),
                exported: uses.get(index).last > tag,
            }
        };
        ShardMemory {
            shard,
            used: self.watcher.touched.drain(..).map(used_block).collect(),
            initialised: initialised[shard as usize].iter().map(new_block).collect(),
        }
    }
}

impl Iterator for Checkpoints<'_> {
    type Item = Checkpoint;

    fn next(&mut self) -> Option<Checkpoint> {
        let shard = self.watcher.tag;
        let cycles = *self.plan.shards.get(shard as usize)?;
        let (pc, cycle) = (self.machine.pc(), self.machine.cycles());
        let mut registers = vec![0; REGISTERS];
        registers[..32].copy_from_slice(&self.machine.registers());
        registers[SINK_REGISTER] = self.watcher.sink;
        registers[OUTPUT_REGISTER] = self.machine.output().len() as u32;

        self.watcher.tag += 1;
        self.machine.watch_blocks_anew();
        let status = self.machine.run(cycles.into(), &mut |_, _| {}, &mut self.watcher);
        status.expect("the first pass ran the same instructions");
        Some(Checkpoint {
            statement: self.plan.statement.file_start(),
            pc,
            cycle,
            registers,
            cycles,
            fuse: self.plan.fuse,
            input_length: self.plan.start.input.len() as u32,
            advice: std::mem::take(&mut self.watcher.advice),
            memory: self.memory(shard),
        })
    }
}
