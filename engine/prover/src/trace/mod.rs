//! From a program and its input to the table of every chip.

mod counts;
mod fill;
mod table;

use zk_chips::{ChipId, Events, Recorder, chips};
use zk_circuit::F;
use zk_verifier::protocol::shard::Shard;
use zk_verifier::{Key, Statement};
use zk_vm::{Execution, ExecutionError, LogStream, Program, execute};

use self::counts::{CodeIndex, Counts};
use self::fill::fill;
pub use self::table::{BLOCK_VECTORS, ColumnBlock, Table};
use crate::ProveError;

/// A run, ready to be proved.
#[derive(Clone, Debug)]
pub struct Trace {
    execution: Execution,
    /// What the proof will claim.
    pub statement: Statement,
    /// The public part of the shard.
    pub shard: Shard,
    /// One for each chip of the key.
    pub tables: Vec<Table>,
}

/// Runs `program`, whose key is `key`, on `input` for at most `max_cycles`.
pub fn trace(
    program: &Program,
    key: &Key,
    input: &[u8],
    max_cycles: u64,
    log: &mut dyn FnMut(LogStream, &[u8]),
) -> Result<Trace, ProveError> {
    let limit = key.contents().parameters.limits.cycles.into();
    let mut recorder = Recorder::new(program, input);
    let execution = match execute(program, input, max_cycles.min(limit), log, &mut recorder) {
        Err(ExecutionError::CycleLimit { .. }) if limit < max_cycles => {
            return Err(ProveError::TooLong { limit });
        }
        outcome => outcome?,
    };
    let trace = Trace::from_events(key, execution, recorder.finish());
    trace.shard.check(key.contents(), &trace.statement).map_err(|_| ProveError::TooLarge)?;
    Ok(trace)
}

impl Trace {
    /// The trace of a run that left these `events`.
    pub fn from_events(key: &Key, execution: Execution, events: Events) -> Self {
        let Events { words, registers, image, zero, input } = events;
        let code = &key.contents().program.code;
        let tables = chips().iter().zip(words).map(|(chip, words)| fill(chip, &words, code));
        let Execution { exit_code, cycles, ref output, .. } = execution;
        let registers = registers.map(|(value, time)| (value, F::new(time)));
        let mut trace = Self {
            statement: Statement::new(key.program_id(), exit_code, cycles, output.clone()),
            shard: Shard { rows: Vec::new(), registers, code: Vec::new(), image, zero, input },
            tables: tables.collect(),
            execution,
        };
        trace.count_lookups(key);
        trace
    }

    /// How the run ended.
    pub fn execution(&self) -> &Execution {
        &self.execution
    }

    /// Makes the tables that answer lookups, and the shard's heights, agree with the other tables.
    pub fn count_lookups(&mut self, key: &Key) {
        let code = &key.contents().program.code;
        let code_index = CodeIndex::new(code);
        let wide = ChipId::WideRange.index();
        let askers = chips().iter().map(|chip| &chip.circuit).zip(&self.tables).enumerate();
        let askers = askers.filter(|(index, (_, table))| *index != wide && table.rows() > 0);
        let mut counts = Counts::of(&askers.map(|chip| chip.1).collect::<Vec<_>>(), &code_index);

        let table = fill(&chips()[wide], &counts.take_wide_range_events(), code);
        counts.add(&chips()[wide].circuit, &table, 0..table.vectors(), &code_index);
        self.tables[wide] = table;

        let (code_ranges, code_events) = counts.code_table_events();
        for (id, events) in [
            (ChipId::ByteTable, counts.byte_table_events()),
            (ChipId::ShiftTable, counts.shift_table_events()),
            (ChipId::CodeTable, code_events),
        ] {
            self.tables[id.index()] = fill(&chips()[id.index()], &events, code);
        }
        self.shard.code = code_ranges;
        self.shard.rows = self.tables.iter().map(Table::rows).collect();
    }
}
