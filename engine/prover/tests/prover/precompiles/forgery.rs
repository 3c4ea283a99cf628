//! The trace of a plot. Quotients, carries, the last words of memory and the counts of lookups all
//! follow from its lies, so only the checks that those break can object.

use std::sync::LazyLock;

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_chips::{ChipId, code_row};
use zk_circuit::machine::{BLOCK_WORDS, CODE_FIELDS};
use zk_circuit::{Bus, Chip, Circuit, Expr, F, Record, Rule, Term, Word};
use zk_prover::{Span, Table, Trace, fill, keygen};
use zk_syscalls::precompile::Precompile;
use zk_testkit::reg::A0;
use zk_verifier::protocol::shard::State;
use zk_verifier::{Key, Statement};

use super::plot::{CLOCK, Change, Lie, Part, Plot};
use crate::forge::count_lookup;

impl Plot {
    /// The program's true key, and the trace.
    pub fn forge(&self) -> (Key, Trace) {
        self.forge_with(self.tables())
    }

    /// The same with these `tables` in place of its own.
    pub fn forge_with(&self, tables: Vec<(Part, Table)>) -> (Key, Trace) {
        let key = keygen(&self.program).unwrap();
        let mut events = self.events.clone();
        let exit_code = events.registers[usize::from(A0)].0;
        let statement = Statement::new(key.program_id(), exit_code, self.cycles.into(), Vec::new());
        let start = State::initial(&key.contents().program);
        let span = Span { index: 0, start, cycles: self.cycles, next_pc: None };

        tables.iter().for_each(|(part, _)| events.words[self.index(*part)].clear());
        let mut trace = Trace::from_events(&key, statement, span, events, Vec::new());
        let code: Vec<_> = self.program.code().iter().map(code_row).collect();
        for (part, table) in tables {
            let circuit = &self.chip(part).circuit;
            for (bus, fields) in lookups(circuit, &table) {
                if !matches!(bus, Bus::Rounds | Bus::Sigma) {
                    count_lookup(&code, &mut trace.tables, bus, &fields);
                }
            }
            let sigmas = self.events.catalog.position(ChipId::SigmaTable);
            if let Some(index) = sigmas.filter(|_| part == Part::Rounds) {
                trace.tables[index] = sigma_table(circuit, &table);
                trace.shard.rows[index] = trace.tables[index].rows();
            }
            if part == Part::Call {
                settle_memory(circuit, &table, &mut trace.tables[ChipId::Block.index()]);
            }
            trace.shard.rows[self.index(part)] = table.rows();
            trace.tables[self.index(part)] = table;
        }
        (key, trace)
    }

    /// The table of the calls, and that of their rounds if they have any.
    pub fn tables(&self) -> Vec<(Part, Table)> {
        let has_rounds = Part::Rounds.id(self.precompile).is_some();
        let rounds = has_rounds.then(|| self.fill(Part::Rounds, &self.lies));
        let mut lies = self.lies.clone();
        if self.follows_rounds {
            lies.extend(self.results_of(rounds.as_ref().unwrap()));
        }
        let mut calls = self.fill(Part::Call, &lies);

        let circuit = &self.chip(Part::Call).circuit;
        for (name, shift) in &self.shifts {
            let column = circuit.column(name).unwrap();
            let cell = calls.get(0, column) + *shift;
            calls.set(0, column, cell);
            if let Some(column) = circuit.column(&format!("{name}.high")) {
                let high = cell.as_canonical_u32() >> 14;
                calls.set(0, column, F::new(if self.overflows_high { high } else { high & 0xff }));
            }
        }
        [(Part::Call, calls)].into_iter().chain(rounds.map(|table| (Part::Rounds, table))).collect()
    }

    /// Each lie changes a rule by three more words of the event, which do nothing on other rows.
    fn fill(&self, part: Part, lies: &[Lie]) -> Table {
        let mut chip = self.chip(part).clone();
        let events = self.events.words[self.index(part)].chunks(chip.recipe.event_words);
        let mut events: Vec<Vec<u32>> = events.map(Vec::from).collect();
        for lie in lies.iter().filter(|lie| lie.part == part) {
            let column = chip.circuit.column(&lie.column).expect(&lie.column);
            let [keep, flip, add] = [0, 1, 2].map(|i| Word::Event(chip.recipe.event_words + i));
            let Rule::Word(rule) = &mut chip.recipe.rules[column] else { panic!("{lie:?}") };
            *rule = ((rule.clone() & keep) ^ flip) + add;
            chip.recipe.event_words += 3;
            for (row, event) in events.iter_mut().enumerate() {
                event.extend(match lie.change {
                    _ if row != lie.row => [!0, 0, 0],
                    Change::Set(value) => [0, 0, value.as_canonical_u32()],
                    Change::Add(value) => [!0, 0, value.as_canonical_u32()],
                    Change::FlipLowestBit => [!0, 1, 0],
                });
            }
        }
        if let Some(excess) = &self.excess {
            leave_over(&mut chip, excess);
        }
        let code = self.program.code().iter().map(|word| code_row(word).map(F::new));
        fill(&chip, &events.concat(), &code.collect::<Vec<[F; CODE_FIELDS]>>())
    }

    /// The lies by which each call takes what the last row under its clock offers.
    fn results_of(&self, rounds: &Table) -> Vec<Lie> {
        let (port, stem, first, bits) = match self.precompile {
            Precompile::Sha256Extend => ("message", "result.limb", 88, 16),
            Precompile::Sha256Compress => ("output", "end.limb", 0, 16),
            Precompile::Blake2bCompress => ("output", "end.byte", 0, 8),
            _ => ("output", "result.limb", 0, 16),
        };
        let entries = self.chip(Part::Rounds).circuit.entries.iter().map(|entry| &entry.record);
        let offers: Vec<_> = entries.filter(|record| record.name.starts_with(port)).collect();
        let (size, group) = (self.chip(Part::Call).recipe.event_words, self.group(Part::Rounds));
        let mut lies = Vec::new();
        for (row, event) in self.events.words[self.index(Part::Call)].chunks(size).enumerate() {
            let has_clock = |&last: &usize| rounds.get(last, 0) == F::new(event[CLOCK]);
            let last = (group - 1..rounds.rows()).step_by(group).find(has_clock).unwrap();
            let limbs = offers.iter().flat_map(|offer| fields(offer, rounds, last).split_off(2));
            let cells = limbs.flat_map(|limb| match (bits, limb.as_canonical_u32()) {
                (8, limb) => vec![F::new(limb & 0xff), F::new(limb >> 8)],
                _ => vec![limb],
            });
            lies.extend((first..).zip(cells).map(|(index, cell)| {
                let (column, change) = (format!("{stem}{index}"), Change::Set(cell));
                Lie { part: Part::Call, row, column, change }
            }));
        }
        lies
    }
}

/// Takes `amount * 256^power` off an identity.
fn leave_over(Chip { circuit, .. }: &mut Chip, (identity, power, amount): &(String, usize, i64)) {
    let constant = |byte: u8| Expr::from(u32::from(byte)).affine;
    let bytes = std::iter::repeat_n(0, *power).chain((amount.unsigned_abs() as u32).to_le_bytes());
    let left = circuit.polynomials.len();
    circuit.polynomials.extend([bytes.map(constant).collect(), vec![constant(1)]]);
    let identity = circuit.identities.iter_mut().find(|other| other.name == *identity).unwrap();
    identity.terms.push(Term { scale: F::from_i64(-amount.signum()), left, right: left + 1 });
}

fn fields(record: &Record, table: &Table, row: usize) -> Vec<F> {
    record.fields.iter().map(|field| field.evaluate(&|column| table.get(row, column))).collect()
}

fn lookups(circuit: &Circuit, table: &Table) -> impl Iterator<Item = (Bus, Vec<F>)> {
    let of_row = move |row| circuit.lookups.iter().map(move |l| (l.bus, fields(l, table, row)));
    (0..table.rows()).flat_map(of_row)
}

/// The table of sigma functions, with nothing counted.
static SIGMAS: LazyLock<Table> = LazyLock::new(|| {
    let chip = ChipId::SigmaTable.chip();
    fill(chip, &vec![0; chip.recipe.event_words << 16], &[])
});

/// The row and the column of the count of what is `asked` of that table, if it has that.
pub fn sigma_count(asked: &[F]) -> Option<(usize, usize)> {
    let [kind, row] = [0, 1].map(|index| asked[index].as_canonical_u32() as usize);
    let entry = &ChipId::SigmaTable.chip().circuit.entries[kind];
    let is_there = row < SIGMAS.rows() && fields(&entry.record, &SIGMAS, row) == asked;
    is_there.then(|| (row, entry.multiplicity.as_column().unwrap()))
}

/// That table, which counts just the lookups of `rounds` that it answers.
fn sigma_table(circuit: &Circuit, rounds: &Table) -> Table {
    let mut table = SIGMAS.clone();
    let asked = lookups(circuit, rounds).filter(|lookup| lookup.0 == Bus::Sigma);
    for (row, column) in asked.filter_map(|lookup| sigma_count(&lookup.1)) {
        table.set(row, column, table.get(row, column) + F::ONE);
    }
    table
}

fn memory_records(records: &[Record], table: &Table) -> Vec<Vec<F>> {
    let records = records.iter().filter(|record| record.bus == Bus::Memory);
    (0..table.rows()).flat_map(|row| records.clone().map(move |r| fields(r, table, row))).collect()
}

/// Makes each word of `blocks` end with its latest record that no call has read.
fn settle_memory(circuit: &Circuit, calls: &Table, blocks: &mut Table) {
    let opener = &ChipId::Block.chip().circuit;
    let firsts = memory_records(&opener.writes, blocks);
    let mut unread = [firsts.clone(), memory_records(&circuit.writes, calls)].concat();
    for read in memory_records(&circuit.reads, calls) {
        if let Some(index) = unread.iter().position(|record| *record == read) {
            unread.swap_remove(index);
        }
    }
    for (index, first) in firsts.iter().enumerate() {
        let own = unread.iter().filter(|record| (record[1], record[4]) == (first[1], first[4]));
        let last = own.max_by_key(|record| record[0].as_canonical_u32()).unwrap_or(first);
        for (name, field) in [("time", 0), ("last.low", 2), ("last.high", 3)] {
            let column = opener.column(&format!("word{}.{name}", index % BLOCK_WORDS)).unwrap();
            blocks.set(index / BLOCK_WORDS, column, last[field]);
        }
    }
}
