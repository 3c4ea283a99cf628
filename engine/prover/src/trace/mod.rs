//! From a shard's events to the table of every chip.

mod counts;
mod fill;
mod identity;
mod table;

use std::time::{Duration, Instant};

use p3_field::PrimeCharacteristicRing;
use rayon::prelude::*;
use zk_chips::{ChipId, Crossing, Events, chips, sum_events};
use zk_circuit::{Bus, Circuit, F};
use zk_verifier::protocol::fusion::FusedChip;
use zk_verifier::protocol::shard::{Shard, State};
use zk_verifier::{Key, Statement};

use self::counts::{CodeIndex, Counts};
pub use self::fill::fill;
pub(crate) use self::identity::Convolution;
pub use self::table::{BLOCK_VECTORS, ColumnBlock, Table};
use crate::Timings;
use crate::fusion::FusedEvents;

/// A shard, ready to be proved.
#[derive(Clone, Debug)]
pub struct Trace {
    /// What the proof of the whole run will claim.
    pub statement: Statement,
    /// The public part of the shard.
    pub shard: Shard,
    /// One for each chip of the key, and then for each fused one.
    pub tables: Vec<Table>,
    /// What it took to make.
    pub timings: Timings,
}

/// A shard's place in its run, with the fields of [`Shard`] that say so.
#[derive(Clone, Debug)]
pub struct Span {
    /// Its index.
    pub index: u32,
    /// The machine before it.
    pub start: State,
    /// Its instructions.
    pub cycles: u32,
    /// Where the next shard starts, unless this one halts.
    pub next_pc: Option<u32>,
}

impl Trace {
    /// The trace of a shard that left these `events`, and these of `fused` chips.
    pub fn from_events(
        key: &Key,
        statement: Statement,
        span: Span,
        events: Events,
        fused: Vec<FusedEvents>,
    ) -> Self {
        let Events { catalog, mut words, registers, image, zero, input, crossings } = events;
        let code = &key.contents().program.code;

        let started = Instant::now();
        let (points, hashes): (Vec<_>, Vec<_>) = crossings.par_iter().map(Crossing::hash).unzip();
        let (sum, additions) = sum_events(points);
        words[ChipId::CurvePoint.index()] = hashes.into_iter().flatten().collect();
        words[ChipId::CurveSum.index()] = additions;
        let mut timings = Timings { carry: started.elapsed(), ..Timings::default() };

        let timed_fill = |(id, words): (&ChipId, Vec<u32>)| {
            let started = Instant::now();
            let table = fill(id.chip(), &words, code);
            let carries = ChipId::CARRIERS.contains(id) && table.rows() > 0;
            (table, if carries { started.elapsed() } else { Duration::ZERO })
        };
        let (mut tables, carrying): (Vec<_>, Vec<_>) =
            catalog.ids().par_iter().zip(words).map(timed_fill).unzip();
        timings.carry += carrying.into_iter().sum::<Duration>();
        let fill_fused = |FusedEvents { paths, chip, words }| {
            (fill(&chip, &words, code), FusedChip { paths, circuit: chip.circuit })
        };
        let (fused_tables, fused): (Vec<_>, _) = fused.into_par_iter().map(fill_fused).unzip();
        tables.extend(fused_tables);
        let Span { index, start, cycles, next_pc } = span;
        let shard = Shard {
            index,
            start,
            cycles,
            next_pc,
            crossings: sum.map(|sum| (F::from_usize(crossings.len()), sum)),
            fused,
            rows: Vec::new(),
            registers: registers.map(|(value, time)| (value, F::new(time))),
            code: Vec::new(),
            image,
            zero,
            input,
        };
        let mut trace = Self { statement, shard, tables, timings };
        trace.count_lookups(key);
        trace
    }

    /// Makes the tables that answer lookups, and the shard's heights, agree with the other tables.
    pub fn count_lookups(&mut self, key: &Key) {
        let code = &key.contents().program.code;
        let code_index = CodeIndex::new(code);
        let wide = ChipId::WideRange.index();
        let askers = self.shard.circuits(key.contents()).zip(&self.tables).enumerate();
        let askers = askers.filter(|(index, (_, table))| *index != wide && table.rows() > 0);
        let mut counts = Counts::of(&askers.map(|chip| chip.1).collect::<Vec<_>>(), &code_index);

        let table = fill(&chips()[wide], &counts.take_wide_range_events(), code);
        counts.add(&chips()[wide].circuit, &table, 0..table.blocks(), &code_index);
        self.tables[wide] = table;

        let (code_ranges, code_events) = counts.code_table_events();
        for (id, events) in [
            (ChipId::ByteTable, counts.byte_table_events()),
            (ChipId::ShiftTable, counts.table_events(Bus::Shift)),
            (ChipId::CodeTable, code_events),
        ] {
            self.tables[id.index()] = fill(&chips()[id.index()], &events, code);
        }
        let has_sigmas =
            |circuit: &Circuit| circuit.entries.iter().any(|it| it.record.bus == Bus::Sigma);
        if let Some(index) = key.contents().circuits.iter().position(has_sigmas) {
            let events = counts.table_events(Bus::Sigma);
            self.tables[index] = fill(ChipId::SigmaTable.chip(), &events, code);
        }
        self.shard.code = code_ranges;
        self.shard.rows = self.tables.iter().map(Table::rows).collect();
    }
}
