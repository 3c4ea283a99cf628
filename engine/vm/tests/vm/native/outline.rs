//! What a tracer learns of native code is what it would have gathered from every step.

use std::collections::HashMap;

use fastrand::Rng;
use zk_testkit::random_program;
use zk_vm::{CodeWord, Machine, MemoryAccess, Needs, Op, Program, Status, Step, Tracer};

use super::{Pair, State, busy_program, crowded_program, loop_within_a_block};

#[derive(Debug, Default, PartialEq)]
struct Outline {
    path: Vec<(u32, Op)>,
    /// The first access to each block, in order.
    firsts: Vec<MemoryAccess>,
    discarded: Option<u32>,
}

#[derive(Default)]
struct Outliner {
    outline: Outline,
    /// The first value of each word, as far as it is known, by block.
    blocks: HashMap<u32, [Option<u32>; 8]>,
}

impl Outliner {
    fn access(&mut self, access: MemoryAccess) {
        let words = self.blocks.entry(access.address / 32).or_insert_with(|| {
            self.outline.firsts.push(access);
            [None; 8]
        });
        words[access.address as usize / 4 % 8].get_or_insert(access.before);
    }
}

impl Tracer for Outliner {
    const NEEDS: Needs = Needs::Outline { path: true, blocks: true };

    fn step(&mut self, Step { index, instruction, result, memory, .. }: Step) {
        let op = instruction.op;
        self.outline.path.push((index, op));
        let has_none = (Op::Beq..=Op::Bgeu).contains(&op) || (Op::Sb..=Op::Sw).contains(&op);
        if instruction.rd == 0 && !has_none && op != Op::Ecall {
            self.outline.discarded = Some(result);
        }
        if memory.address != 0 {
            self.access(memory);
        }
    }

    fn precompile(&mut self, _: zk_syscalls::precompile::Precompile, accesses: &[MemoryAccess]) {
        accesses.iter().for_each(|&access| self.access(access));
    }

    fn straight(&mut self, first: u32, words: &[CodeWord]) {
        self.outline.path.extend((first..).zip(words.iter().map(|word| word.instruction.op)));
    }

    fn block_opened(&mut self, address: u32, words: [u32; 8]) {
        for (known, word) in self.blocks.get_mut(&(address / 32)).unwrap().iter_mut().zip(words) {
            known.get_or_insert(word);
        }
    }

    fn discarded(&mut self, value: u32) {
        self.outline.discarded = Some(value);
    }
}

/// The outlines of up to 20 slices of a run, and how many cycles were native. Some between are untraced.
fn outlines(program: &Program, seed: u64, most: u64) -> (Vec<Outline>, State, u64) {
    let (mut machine, mut rng) = (Machine::new(program, b"input").unwrap(), Rng::with_seed(seed));
    let (mut outlines, mut native) = (Vec::new(), 0);
    loop {
        let (mut before, mut outliner) = (machine.clone(), Outliner::default());
        let _ = machine.run(rng.u64(1..most), &mut |_, _| {}, &mut outliner);
        native += machine.native_cycles() - before.native_cycles();
        for (block, words) in outliner.blocks {
            let now = machine.block(32 * block).unwrap();
            let first = std::array::from_fn(|i| words[i].unwrap_or(now[i]));
            assert_eq!(Some(first), before.block(32 * block), "seed {seed}");
        }
        outlines.push(outliner.outline);
        let untraced = outlines.len() % 2 == 0;
        let cycles = if untraced { rng.u64(100..200) } else { 0 };
        let status = machine.run(cycles, &mut |_, _| {}, &mut ());
        if status != Ok(Status::Paused) || outlines.len() == 20 {
            return (outlines, State::of(machine, Vec::new()), native);
        }
        machine.watch_blocks_anew();
    }
}

#[track_caller]
fn check(elf: &[u8], seed: u64, most: u64) -> u64 {
    let pair = Pair::of(elf);
    let (expected, actual) =
        (outlines(&pair.interpreted, seed, most), outlines(&pair.native, seed, most));
    assert_eq!((actual.0, actual.1), (expected.0, expected.1), "seed {seed}");
    actual.2
}

#[test]
fn of_random_programs() {
    let native: u64 = (0..200).map(|seed| check(&random_program(seed), seed, 600)).sum();
    assert!(native > 50_000, "{native}");
}

#[test]
fn of_programs_whose_registers_move() {
    let native: u64 = (0..60).map(|seed| check(&crowded_program(seed), seed, 2000)).sum();
    assert!(native > 10_000, "{native}");
}

#[test]
fn of_calls_and_fresh_memory_and_longer_than_a_trail() {
    assert!(check(&busy_program(500), 1, 3000) > 5000);

    let mut asm = zk_testkit::Asm::new();
    let (top, skip) = (asm.li(5, 20_000).here(), asm.label());
    asm.andi(6, 5, 3).beq(6, 0, skip).add(0, 5, 5).sw(5, 0, 2).bind(skip);
    asm.addi(5, 5, -1).bne(5, 0, top).halt();
    assert!(check(&asm.elf(), 2, 30_000) > 100_000);
}

#[test]
fn of_a_loop_within_a_block_which_must_stay_within_the_trail() {
    for length in [0, 61] {
        assert!(check(&loop_within_a_block(length), 3, 10_000) > 50_000);
    }
}

#[test]
fn pages_that_an_untraced_run_opened_are_watched_again() {
    let mut asm = zk_testkit::Asm::new();
    let top = asm.here();
    let pair = Pair::of(&asm.lw(5, 0, 2).jal(0, top).elf());
    let (mut machine, mut outliner) =
        (Machine::new(&pair.native, &[]).unwrap(), Outliner::default());
    machine.run(1000, &mut |_, _| {}, &mut ()).unwrap();
    machine.run(1000, &mut |_, _| {}, &mut outliner).unwrap();
    // The interpreter, which ends every slice, would have seen it too, but opened nothing.
    assert_eq!(Vec::from_iter(outliner.blocks.into_values()), [[Some(0); 8]]);
}
