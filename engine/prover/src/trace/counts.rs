//! Counting lookups, from the rows themselves, to get the events of the tables.

use std::ops::Range;

use p3_field::PrimeField32;
use rayon::prelude::*;
use zk_chips::{BYTE_TABLE_BUSES, SIGMA_KINDS, table_key, wide_range_event};
use zk_circuit::machine::CODE_FIELDS;
use zk_circuit::{Bus, Circuit, F};
use zk_verifier::protocol::layout::BLOCK_ROWS;

use super::table::{BLOCK_VECTORS, Table};
use crate::kernels::combination::Polynomial;

const BYTE_TABLE_ROWS: usize = 1 << 16;
const SHIFT_TABLE_ROWS: usize = 64;
/// Unused instructions between two used ones are listed too if there are at most this many.
const CODE_GAP: usize = 8;

/// The most threads that count, as each has counters of its own.
const MAX_COUNTERS: usize = 8;

/// How often each row of each table is looked up. A lookup that no row could answer is left out;
/// an honest trace has none.
#[derive(Clone, Debug)]
pub struct Counts {
    /// By bus, then by row; empty for a bus without a table.
    by_bus: Vec<Vec<u32>>,
    /// The events of the wide range chip.
    wide: Vec<u32>,
}

/// Finds an instruction by its pc.
pub struct CodeIndex {
    /// The first pc of each stretch of consecutive instructions, and their indices.
    stretches: Vec<(u32, Range<usize>)>,
    instructions: usize,
}

impl CodeIndex {
    pub fn new(code: &[[F; CODE_FIELDS]]) -> Self {
        let mut stretches = Vec::new();
        let mut start = 0;
        for stretch in code.chunk_by(|a, b| a[0] + F::new(4) == b[0]) {
            stretches.push((stretch[0][0].as_canonical_u32(), start..start + stretch.len()));
            start += stretch.len();
        }
        Self { stretches, instructions: code.len() }
    }

    #[inline]
    fn find(&self, pc: u32) -> Option<usize> {
        self.stretches.iter().find_map(|(first_pc, indices)| {
            let offset = pc.wrapping_sub(*first_pc) as usize / 4;
            (offset < indices.len()).then_some(indices.start + offset)
        })
    }
}

impl Counts {
    /// Counts the lookups of all these tables, each thread in counters of its own.
    pub fn of(tables: &[(&Circuit, &Table)], code: &CodeIndex) -> Self {
        let threads = rayon::current_num_threads().min(MAX_COUNTERS);
        let has_sigmas = tables.iter().flat_map(|it| &it.0.lookups).any(|it| it.bus == Bus::Sigma);
        let count_share = |thread| {
            let mut counts = Self::new(code, has_sigmas);
            for (index, (circuit, table)) in tables.iter().enumerate() {
                // The threads take turns at the largest share.
                let (share, bound) =
                    ((thread + index) % threads, |share| table.blocks() * share / threads);
                counts.add(circuit, table, bound(share)..bound(share + 1), code);
            }
            counts
        };
        let counts = (0..threads).into_par_iter().map(count_share).reduce_with(Self::merge);
        counts.unwrap_or_else(|| Self::new(code, false))
    }

    fn new(code: &CodeIndex, has_sigmas: bool) -> Self {
        let rows = |bus| match bus {
            Bus::Code => code.instructions,
            Bus::Shift => SHIFT_TABLE_ROWS,
            Bus::Sigma if has_sigmas => SIGMA_KINDS << 16,
            _ if BYTE_TABLE_BUSES.contains(&bus) => BYTE_TABLE_ROWS,
            _ => 0,
        };
        Self { by_bus: Bus::ALL.map(|bus| vec![0; rows(bus)]).into(), wide: Vec::new() }
    }

    /// Counts the lookups of some `blocks` of a table.
    pub fn add(
        &mut self,
        circuit: &Circuit,
        table: &Table,
        blocks: Range<usize>,
        code: &CodeIndex,
    ) {
        let lookups = circuit.lookups.iter().filter(|_| !blocks.is_empty());
        let keys: Vec<_> = lookups.map(|l| (l.bus, Polynomial::new(&table_key(l)))).collect();
        for block in blocks {
            let (cells, rows) = (table.block(block), table.rows() - block * BLOCK_ROWS);
            for (bus, key) in &keys {
                let counts = &mut self.by_bus[*bus as usize];
                let vector = |vector| key.evaluate(&|column| cells[column][vector]).to_words();
                let keys: [_; BLOCK_VECTORS] = std::array::from_fn(vector);
                for &key in &keys.as_flattened()[..rows.min(BLOCK_ROWS)] {
                    let row = if *bus == Bus::Code { code.find(key) } else { Some(key as usize) };
                    match row.and_then(|row| counts.get_mut(row)) {
                        Some(count) => *count += 1,
                        None if *bus == Bus::Range28 => self.wide.extend(wide_range_event(key)),
                        None => {}
                    }
                }
            }
        }
    }

    fn merge(mut self, other: Self) -> Self {
        for (counts, others) in self.by_bus.iter_mut().zip(other.by_bus) {
            counts.iter_mut().zip(others).for_each(|(count, other)| *count += other);
        }
        self.wide.extend(other.wide);
        self
    }

    /// The events of the wide range chip, in an order that does not depend on the threads.
    pub fn take_wide_range_events(&mut self) -> Vec<u32> {
        let mut events = std::mem::take(&mut self.wide);
        events.as_chunks_mut::<2>().0.par_sort_unstable();
        events
    }

    pub fn byte_table_events(&self) -> Vec<u32> {
        let row = |row| BYTE_TABLE_BUSES.map(|bus| self.by_bus[bus as usize][row]);
        (0..BYTE_TABLE_ROWS).flat_map(row).collect()
    }

    /// The events of the table that has `bus` alone, or none if it is not needed.
    pub fn table_events(&self, bus: Bus) -> Vec<u32> {
        let counts = &self.by_bus[bus as usize];
        if counts.iter().any(|count| *count > 0) { counts.clone() } else { Vec::new() }
    }

    /// The instructions to list, and the events of their table.
    pub fn code_table_events(&self) -> (Vec<Range<u32>>, Vec<u32>) {
        let counts = &self.by_bus[Bus::Code as usize];
        let mut ranges: Vec<Range<u32>> = Vec::new();
        for index in (0..counts.len() as u32).filter(|index| counts[*index as usize] > 0) {
            match ranges.last_mut() {
                Some(last) if (index - last.end) as usize <= CODE_GAP => last.end = index + 1,
                _ => ranges.push(index..index + 1),
            }
        }
        let indices = ranges.iter().cloned().flatten();
        let events = indices.flat_map(|index| [index, counts[index as usize]]).collect();
        (ranges, events)
    }
}
