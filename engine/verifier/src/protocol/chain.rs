//! What makes shards one run.
//!
//! In: each shard holds on its own. Out: they run the key's program from its start to the
//! statement's end, on one memory.

use alloc::collections::BTreeMap;
use core::ops::Range;

use zk_circuit::curve::Point;

use super::shard::{Shard, State};
use super::{Check, ProgramImage};
use crate::{Error, Statement};

/// The shards of a run so far.
#[derive(Clone, Debug)]
pub struct Chain<'a> {
    program: &'a ProgramImage,
    /// The state that the next shard must start in; `None` after the halt.
    next: Option<State>,
    cycles: u64,
    /// Where initialisation has got to: in the image, in the input, and in each zero window by its
    /// index.
    image: u32,
    input: u32,
    zero: BTreeMap<usize, u32>,
    /// The sum of the shards' points.
    sum: Option<Point>,
}

impl<'a> Chain<'a> {
    /// The chain before the first shard.
    pub fn new(program: &'a ProgramImage) -> Self {
        Self {
            program,
            next: Some(State::initial(program)),
            cycles: 0,
            image: 0,
            input: 0,
            zero: BTreeMap::new(),
            sum: None,
        }
    }

    /// Adds the next shard, which has passed its own check.
    pub fn push(&mut self, shard: &Shard) -> Result<(), Error> {
        Check::Chain.require(self.next.as_ref() == Some(&shard.start))?;
        self.cycles += u64::from(shard.cycles);
        let registers = shard.registers.map(|(value, _)| value);
        self.next = shard.next_pc.map(|pc| State { pc, cycle: self.cycles, registers });

        shard.image.iter().try_for_each(|range| advance(&mut self.image, range))?;
        shard.input.iter().try_for_each(|range| advance(&mut self.input, range))?;
        for range in &shard.zero {
            // The shard's check has shown that the range lies in this window.
            let window = self.program.zero_windows.partition_point(|it| it.blocks.end < range.end);
            advance(self.zero.entry(window).or_default(), range)?;
        }

        if let Some((_, point)) = shard.crossings {
            self.sum = point.plus(self.sum);
        }
        Ok(())
    }

    /// Checks that the shards so far are the whole run.
    pub fn finish(&self, statement: &Statement) -> Result<(), Error> {
        Check::End.require(self.next.is_none())?;
        Check::End.require(self.cycles == statement.cycles)?;
        Check::Carry.require(self.sum.is_none())
    }
}

/// No block is initialised twice if each range starts at or after the end of the last.
fn advance(end: &mut u32, range: &Range<u32>) -> Result<(), Error> {
    Check::Continuity.require(core::mem::replace(end, range.end) <= range.start)
}
