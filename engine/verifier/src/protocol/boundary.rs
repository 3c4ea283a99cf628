//! The records that the verifier itself puts on the buses. They tie a shard to the key, to
//! the statement, and to what its header tells the other shards.

use alloc::vec::Vec;

use p3_field::PrimeCharacteristicRing;
use zk_circuit::machine::{CLOCK_STEP, limbs};
use zk_circuit::{Bus, F};

use super::ProgramImage;
use super::buses::Side::{self, Read, Write};
use super::shard::{Shard, select, window_of};
use crate::Statement;

/// Calls `record` with each of them. The shard must have passed its check.
pub fn visit(
    program: &ProgramImage,
    statement: &Statement,
    shard: &Shard,
    mut record: impl FnMut(Side, Bus, &[F]),
) {
    let n = F::new;
    let word = |value: u32| limbs(value).map(n);

    // One state enters and one state or halt leaves, so the instructions form a single path between
    // them: they cannot form a loop apart from it, as the clock cannot wrap.
    record(Write, Bus::State, &[n(shard.start.pc), F::ZERO]);
    let clock = n(shard.cycles) * n(CLOCK_STEP);
    let [low, high] = word(statement.exit_code);
    match shard.next_pc {
        Some(pc) => record(Read, Bus::State, &[n(pc), clock]),
        None => record(Read, Bus::Halt, &[clock, low, high]),
    }

    for (position, byte) in shard.output(statement).into_iter().flatten() {
        record(Read, Bus::Output, &[n(position), F::from_u8(*byte)]);
    }

    if let Some((count, sum)) = shard.crossings {
        record(Read, Bus::Point, &[&[count][..], &sum.x.0, &sum.y.0].concat());
    }

    let registers = shard.start.registers.iter().zip(shard.registers);
    for (index, (first, (last, time))) in (0..).zip(registers) {
        let ([first_low, first_high], [low, high]) = (word(*first), word(last));
        record(Write, Bus::Register, &[F::ZERO, n(index), first_low, first_high]);
        record(Read, Bus::Register, &[time, n(index), low, high]);
    }

    let mut fields = Vec::new();
    for block in select(&program.blocks, &shard.image) {
        fields.clear();
        fields.extend([n(block.index), F::from_u8(block.writable)]);
        fields.extend(block.words.into_iter().flat_map(word).chain([F::ZERO]));
        record(Write, Bus::Block, &fields);
    }
    for blocks in &shard.zero {
        let writable = F::from_u8(window_of(program, blocks).map_or(0, |window| window.writable));
        record(Write, Bus::ZeroCursor, &[n(blocks.start), writable]);
        record(Read, Bus::ZeroCursor, &[n(blocks.end), writable]);
    }
    for blocks in &shard.input {
        record(Write, Bus::InputCursor, &[n(blocks.start)]);
        record(Read, Bus::InputCursor, &[n(blocks.end)]);
    }
}
