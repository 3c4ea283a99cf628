//! The shape of a shard: all that the prover chooses before it commits.

use alloc::vec::Vec;
use core::ops::Range;

use p3_field::PrimeCharacteristicRing;
use zk_circuit::curve::Point;
use zk_circuit::machine::{ADDRESS_LIMIT, CODE_FIELDS, OUTPUT_REGISTER, REGISTERS};
use zk_circuit::{Circuit, F, Height};

use super::fusion::FusedChip;
use super::layout::padded_rows;
use super::{Check, KeyContents, ProgramImage, Reader, ZeroWindow};
use crate::codec::{Codec, struct_codec};
use crate::{Error, Statement};

/// The machine between two shards, memory aside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    /// The next instruction.
    pub pc: u32,
    /// The instructions executed so far.
    pub cycle: u64,
    /// The registers, among them the number of bytes of output so far.
    pub registers: [u32; REGISTERS],
}

struct_codec!(State { pc, cycle, registers });

impl State {
    /// The machine before the first instruction of `program`.
    pub fn initial(program: &ProgramImage) -> Self {
        Self { pc: program.entry, cycle: 0, registers: program.registers }
    }
}

/// The public part of a shard. Each list of ranges is increasing and has no empty range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shard {
    /// Its place in the run, from zero.
    pub index: u32,
    /// The machine before its first instruction.
    pub start: State,
    /// The instructions that it executes.
    pub cycles: u32,
    /// Where the next shard starts; `None` if this one halts.
    pub next_pc: Option<u32>,
    /// The number of blocks that enter or leave it, and the sum of their points, if there are any.
    pub crossings: Option<(F, Point)>,
    /// The chips of its hot paths.
    pub fused: Vec<FusedChip>,
    /// For each chip of the key, its rows, or zero if the shard does not use it; then those of each
    /// fused chip.
    pub rows: Vec<usize>,
    /// The last value of each register, and the time of its last access.
    pub registers: [(u32, F); REGISTERS],
    /// The instructions that may be fetched, as indices into the key's code.
    pub code: Vec<Range<u32>>,
    /// The blocks of the image that are initialised, as indices into the key's.
    pub image: Vec<Range<u32>>,
    /// The blocks within which zeros are initialised: each range lies in one window.
    pub zero: Vec<Range<u32>>,
    /// The blocks within which input is initialised: at most one range.
    pub input: Vec<Range<u32>>,
}

impl Shard {
    /// The start of the shard's proof, up to the commitment.
    pub fn header(&self, statement: &Statement) -> Vec<u8> {
        let mut out = statement.digest().to_vec();
        self.index.encode(&mut out);
        self.start.encode(&mut out);
        self.cycles.encode(&mut out);
        self.next_pc.encode(&mut out);
        self.crossings.encode(&mut out);
        FusedChip::encode_all(&self.fused, &mut out);
        self.rows.encode(&mut out);
        self.registers.encode(&mut out);
        for ranges in [&self.code, &self.image, &self.zero, &self.input] {
            ranges.encode(&mut out);
        }
        out
    }

    /// Reads what follows the statement's hash.
    pub(crate) fn decode(reader: &mut Reader, key: &KeyContents) -> Result<Self, Error> {
        Ok(Self {
            index: reader.get()?,
            start: reader.get()?,
            cycles: reader.get()?,
            next_pc: reader.get()?,
            crossings: reader.get()?,
            fused: FusedChip::decode_all(reader, key)?,
            rows: reader.list(key.circuits.len() + key.parameters.fusion.chips as usize)?,
            registers: reader.get()?,
            code: reader.list(key.program.code.len())?,
            image: reader.list(key.program.blocks.len())?,
            zero: reader.list(key.program.zero_windows.len())?,
            input: reader.list(1)?,
        })
    }

    /// Checks the shape against the key and the statement.
    pub fn check(&self, key: &KeyContents, statement: &Statement) -> Result<(), Error> {
        self.check_ranges(&key.program)?;
        Check::Window.require(self.next_pc.is_none_or(|pc| pc < ADDRESS_LIMIT))?;
        Check::End.require(self.output(statement).is_some())?;
        Check::Height.require(self.rows.len() == key.circuits.len() + self.fused.len())?;
        Check::Height.require(self.rows.iter().skip(key.circuits.len()).all(|rows| *rows > 0))?;
        let code_rows: usize = self.code.iter().map(|range| range.len()).sum();
        let (mut all_rows, mut cells, mut records) = (0u64, 0u64, 0u64);
        for (index, circuit, rows) in self.chips(key) {
            Check::Height.require(match circuit.height {
                Height::Free => true,
                Height::Log2(bits) => rows == 1 << bits,
                Height::Code => rows == code_rows,
                Height::Groups(_) => rows.is_multiple_of(circuit.height.group()),
            })?;
            let fused = index.checked_sub(key.circuits.len()).and_then(|at| self.fused.get(at));
            all_rows += rows as u64 * fused.map_or(1, FusedChip::instructions) as u64;
            cells += padded_rows(rows as u64) * circuit.committed().count() as u64;
            records += rows as u64 * circuit.records().count() as u64;
        }
        let limits = &key.parameters.limits;
        // A shard without instructions would need no chip, and anyone could add one to a run.
        Check::Limits.require((1..=limits.cycles).contains(&self.cycles))?;
        Check::Limits.require(all_rows <= limits.rows.into())?;
        Check::Limits.require(cells <= limits.cells.into())?;
        Check::Limits.require(records <= limits.records.into())
    }

    /// No block is in two ranges, and each is in a range of its own origin.
    fn check_ranges(&self, program: &ProgramImage) -> Result<(), Error> {
        let whole = |length: usize| 0..length as u32;
        Check::Window.require(increase_within(&self.code, &whole(program.code.len())))?;
        Check::Window.require(increase_within(&self.image, &whole(program.blocks.len())))?;
        Check::Window.require(increase_within(&self.input, &program.input_window))?;
        Check::Window.require(increase_within(&self.zero, &(0..u32::MAX)))?;
        Check::Window.require(self.zero.iter().all(|range| window_of(program, range).is_some()))
    }

    /// What its blocks carry as their origin when they leave it. Zero is for unused blocks.
    pub fn tag(&self) -> F {
        F::new(self.index) + F::ONE
    }

    /// The position and the value of each byte that it commits, if the statement has them. The shard
    /// that halts must commit all that are left.
    pub(super) fn output<'a>(
        &self,
        statement: &'a Statement,
    ) -> Option<impl Iterator<Item = (u32, &'a u8)> + use<'a>> {
        let start = self.start.registers[OUTPUT_REGISTER];
        let end = match self.next_pc {
            Some(_) => self.registers[OUTPUT_REGISTER].0 as usize,
            None => statement.output.len(),
        };
        Some((start..=u32::MAX).zip(statement.output.get(start as usize..end)?))
    }

    /// The key's chips, and then the fused ones.
    pub fn circuits<'a>(&'a self, key: &'a KeyContents) -> impl Iterator<Item = &'a Circuit> {
        key.circuits.iter().chain(self.fused.iter().map(|chip| &chip.circuit))
    }

    /// The chips in use: index among those, circuit and rows.
    pub fn chips<'a>(
        &'a self,
        key: &'a KeyContents,
    ) -> impl Iterator<Item = (usize, &'a Circuit, usize)> {
        let chips = self.circuits(key).zip(&self.rows).enumerate();
        chips.map(|(index, (circuit, &rows))| (index, circuit, rows)).filter(|chip| chip.2 > 0)
    }

    /// The rows of the code table.
    pub fn code_rows<'a>(
        &'a self,
        program: &'a ProgramImage,
    ) -> impl Iterator<Item = &'a [F; CODE_FIELDS]> {
        select(&program.code, &self.code)
    }
}

/// The items of `all` that `ranges` name.
pub(super) fn select<'a, T>(all: &'a [T], ranges: &'a [Range<u32>]) -> impl Iterator<Item = &'a T> {
    ranges.iter().filter_map(|range| all.get(range.start as usize..range.end as usize)).flatten()
}

/// The zero window that holds all of `blocks`.
pub(super) fn window_of<'a>(
    program: &'a ProgramImage,
    blocks: &Range<u32>,
) -> Option<&'a ZeroWindow> {
    let windows = &program.zero_windows;
    let window = windows.get(windows.partition_point(|window| window.blocks.end < blocks.end))?;
    (window.blocks.start <= blocks.start).then_some(window)
}

fn increase_within(ranges: &[Range<u32>], bounds: &Range<u32>) -> bool {
    let mut end = bounds.start;
    ranges.iter().all(|range| {
        let previous_end = core::mem::replace(&mut end, range.end);
        previous_end <= range.start && range.start < range.end && range.end <= bounds.end
    })
}
