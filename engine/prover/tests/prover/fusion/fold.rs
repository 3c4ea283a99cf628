//! A dishonest prover that fuses: it folds the rows of a forged run, lies and all, into one.

use std::collections::BTreeMap;
use std::ops::Range;

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_chips::ChipId;
use zk_circuit::fuser::Fused;
use zk_circuit::{Bus, Circuit, Expr, F};
use zk_prover::Table;
use zk_verifier::protocol::KeyContents;
use zk_verifier::protocol::fusion::{FusedChip, fuse, fuser};

use crate::forge::{Forged, Forgery, Machine, Row, fields, holds};

/// For each record, how much more often it is written than read, where that is not zero.
pub type Effect = BTreeMap<(Bus, Vec<F>), i32>;

/// One row of a fused chip.
pub struct Fold {
    paths: Vec<Vec<u32>>,
    fused: Fused,
    cells: Vec<F>,
}

impl Fold {
    /// The row for the paths that some `runs` of rows take, unless the fuser refuses them. Each column
    /// that is left keeps its cell.
    pub fn new(key: &KeyContents, runs: &[&[Row]]) -> Option<Self> {
        let instruction = |row: &Row| {
            let pc = row.value(&row.circuit().reads[0].fields[0]);
            key.program.code.iter().position(|code| code[0] == pc).unwrap() as u32
        };
        let paths: Vec<_> = runs.iter().map(|run| run.iter().map(instruction).collect()).collect();
        let fused = fuse(&fuser(key), 0, &paths)?;
        let steps = fused.steps.iter().zip(runs.iter().copied().flatten());
        let cells = steps.flat_map(|(step, row)| step.kept.iter().map(|&column| row.cells[column]));
        let cells = cells.collect();
        Some(Self { paths, fused, cells })
    }

    /// The names of the constraints and lookups that it breaks.
    pub fn broken(&self) -> Vec<&str> {
        broken(&self.fused.circuit, &self.cells)
    }

    pub fn effect(&self) -> Effect {
        effect([(&self.fused.circuit, &self.cells[..])])
    }

    /// Whether all that it takes from registers and memory is limbs, as in any accepted run.
    pub fn reads_limbs(&self) -> bool {
        let accesses = self.fused.circuit.reads.iter().filter(|read| read.bus != Bus::State);
        let mut limbs = accesses.flat_map(|read| &read.fields[2..4]);
        limbs.all(|limb| value(limb, &self.cells).as_canonical_u32() < 1 << 16)
    }

    /// Asserts that it stands for plain rows that fetch its paths, meet all their other checks, and
    /// together do to the buses just what it does.
    #[track_caller]
    pub fn assert_unfolds(&self, key: &KeyContents) {
        let mut rows = Vec::new();
        for (step, &instruction) in self.fused.steps.iter().zip(self.paths.iter().flatten()) {
            let cells = step.cells.iter().map(|cell| cell.evaluate(&|column| self.cells[column]));
            let row = Row { chip: step.chip, cells: cells.collect() };
            let fetch = row.circuit().lookups.iter().find(|it| it.bus == Bus::Code).unwrap();
            assert_eq!(row.fields(fetch), key.program.code[instruction as usize]);
            let broken = broken(row.circuit(), &row.cells);
            assert!(broken.is_empty(), "{} {} breaks {broken:?}", rows.len(), row.circuit().name);
            rows.push(row);
        }
        assert_eq!(self.effect(), effect_of(&rows));
    }
}

/// The rows of the instructions of a forged run, if it halts.
pub fn instruction_rows(forgery: &Forgery) -> Option<Vec<Row>> {
    let mut rows = Machine::new(forgery).finish()?.rows;
    rows.retain(|row| row.circuit().reads.first().is_some_and(|read| read.bus == Bus::State));
    Some(rows)
}

/// The forged run, with these ranges of its cycles as the paths of one fused row.
pub fn folded(forgery: &Forgery, cycles: &[Range<usize>]) -> Forged {
    folded_under(forgery, cycles, |_| {})
}

/// The same by a prover that runs the fuser on the key after `change`.
pub fn folded_under(
    forgery: &Forgery,
    cycles: &[Range<usize>],
    change: impl FnOnce(&mut KeyContents),
) -> Forged {
    let (mut forged, rows) = (forgery.forge(), instruction_rows(forgery).unwrap());
    let mut key = forged.key.contents().clone();
    change(&mut key);
    let runs: Vec<_> = cycles.iter().map(|range| &rows[range.clone()]).collect();
    let Fold { paths, fused, cells } = Fold::new(&key, &runs).unwrap();

    let is_plain = |cycle: &usize| !cycles.iter().any(|range| range.contains(cycle));
    let instructions = ChipId::all().filter(|id| matches!(id, ChipId::Instruction(_)));
    for (id, chip) in instructions.map(|id| (id, id.index())) {
        let own = (0..rows.len()).filter(|&cycle| rows[cycle].chip == chip).enumerate();
        let left: Vec<_> = own.filter(|(_, cycle)| is_plain(cycle)).map(|(row, _)| row).collect();
        forged.rearrange(id, left.len(), &left);
    }
    let mut table = Table::new(1, cells.len());
    cells.into_iter().enumerate().for_each(|(column, cell)| table.set(0, column, cell));
    forged.trace.tables.push(table);
    forged.trace.shard.fused.push(FusedChip { paths, circuit: fused.circuit });
    forged.trace.count_lookups(&forged.key);
    forged
}

/// What `rows` together do to the buses.
pub fn effect_of(rows: &[Row]) -> Effect {
    effect(rows.iter().map(|row| (row.circuit(), &row.cells[..])))
}

fn effect<'a>(rows: impl IntoIterator<Item = (&'a Circuit, &'a [F])>) -> Effect {
    let mut effect = Effect::new();
    for (circuit, cells) in rows {
        let reads = circuit.reads.iter().map(|read| (read, -1));
        for (record, count) in reads.chain(circuit.writes.iter().map(|write| (write, 1))) {
            *effect.entry((record.bus, fields(record, cells))).or_default() += count;
        }
    }
    effect.retain(|_, count| *count != 0);
    effect
}

/// The fetch is left aside.
fn broken<'a>(circuit: &'a Circuit, cells: &[F]) -> Vec<&'a str> {
    let constraints = circuit.constraints.iter().filter(|it| value(&it.expr, cells) != F::ZERO);
    let lookups = circuit.lookups.iter().filter(|lookup| lookup.bus != Bus::Code);
    let lookups = lookups.filter(|lookup| !holds(&[], lookup.bus, &fields(lookup, cells)));
    constraints.map(|it| &*it.name).chain(lookups.map(|it| &*it.name)).collect()
}

fn value(expr: &Expr, cells: &[F]) -> F {
    expr.evaluate(&|column| cells[column])
}
