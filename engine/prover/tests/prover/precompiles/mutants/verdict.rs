//! What the rows of one call break, and what they would do if nothing refused them.

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_chips::code_row;
use zk_circuit::{Bus, F, Record};
use zk_prover::Table;
use zk_syscalls::precompile::{Precompile, software};
use zk_vm::BLOCK_BYTES;

use super::rows::Rows;
use crate::forge::{Harm, fields, holds};
use crate::precompiles::forgery::sigma_count;
use crate::precompiles::plot::{Part, Plot};

impl Rows {
    /// Each check that a row breaks. Rounds that are those of `honest` are taken to break none.
    pub fn broken<'a>(
        &'a self,
        plot: &'a Plot,
        honest: Option<&'a Self>,
    ) -> impl Iterator<Item = (Part, &'static str)> {
        let is_new = move |&(index, row): &(usize, &Vec<F>)| {
            honest.is_none_or(|honest| honest.rounds[index] != *row)
        };
        let rounds = self.rounds.iter().enumerate().filter(is_new);
        let rows = rounds.map(|(_, row)| (Part::Rounds, row)).chain([(Part::Call, &self.call)]);
        rows.flat_map(move |(part, row)| {
            let (circuit, cell) = (&plot.chip(part).circuit, move |column: usize| row[column]);
            let code: Vec<_> = plot.program.code().iter().map(code_row).collect();
            let offers = if part == Part::Call { self.offers(plot) } else { Vec::new() };
            let lookups = circuit.lookups.iter().filter(move |lookup| match lookup.bus {
                Bus::Rounds => !offers.contains(&fields(lookup, row)),
                Bus::Sigma => sigma_count(&fields(lookup, row)).is_none(),
                bus => !holds(&code, bus, &fields(lookup, row)),
            });
            let constraints =
                circuit.constraints.iter().filter(move |it| it.expr.evaluate(&cell) != F::ZERO);
            let identities = circuit.identities.iter().filter(move |identity| {
                identity.coefficients(&circuit.polynomials, &cell).iter().any(|it| *it != F::ZERO)
            });
            let names = (constraints.map(|it| &*it.name))
                .chain(lookups.map(|it| &*it.name))
                .chain(identities.map(|it| &*it.name));
            names.map(move |name| (part, name))
        })
    }

    pub fn tables(&self) -> Vec<(Part, Table)> {
        let parts = [(Part::Call, std::slice::from_ref(&self.call)), (Part::Rounds, &self.rounds)];
        let table = |(part, rows): (Part, &[Vec<F>])| {
            let mut table = Table::new(rows.len(), rows.first()?.len());
            for (row, cells) in rows.iter().enumerate() {
                (0..).zip(cells).for_each(|(column, cell)| table.set(row, column, *cell));
            }
            Some((part, table))
        };
        parts.into_iter().filter_map(table).collect()
    }
}

/// Compares what the `row` of a call leaves in memory with what the executor's code computes from
/// the program's operands. `None` if it reads what was never there, which the bus refuses.
pub fn harm(plot: &Plot, row: &[F]) -> Option<Harm> {
    let circuit = &plot.chip(Part::Call).circuit;
    // Operands lie in their order. A word is `None` if it is not two limbs.
    let words = |records: &[Record]| {
        let word = |record: &Record| {
            let [at, low, high] = [1, 2, 3]
                .map(|index| record.fields[index].evaluate(&|at| row[at]).as_canonical_u32());
            (at, ((low | high) >> 16 == 0).then_some(low | high << 16))
        };
        let mut words: Vec<_> =
            records.iter().filter(|it| it.bus == Bus::Memory).map(word).collect();
        words.sort_unstable();
        words
    };
    let first = |address: u32| {
        let mut blocks = plot.program.image().iter();
        let block = blocks.find(|block| block.address / BLOCK_BYTES == address / BLOCK_BYTES);
        block.map_or(0, |block| block.words[(address % BLOCK_BYTES / 4) as usize])
    };
    let stored = |address| plot.store.filter(|store| store.0 == address).map(|store| store.1);

    let read = words(&circuit.reads);
    read.iter().all(|&(at, word)| word == stored(at).or(Some(first(at)))).then_some(())?;
    let written: Option<Vec<u32>> = words(&circuit.writes).into_iter().map(|it| it.1).collect();
    let Some(written) = written else { return Some(Harm::IllFormed) };

    let mut truth: Vec<u32> = read.iter().map(|word| first(word.0)).collect();
    let flag = circuit.column("a1.low").is_some_and(|column| row[column] == F::ONE);
    if plot.precompile == Precompile::Advice {
        truth.clone_from(&written);
    } else if software::compute(plot.precompile, &mut truth, flag).is_err() {
        return Some(Harm::FalseStatement);
    }
    let last = read.iter().zip(truth).map(|(word, result)| stored(word.0).unwrap_or(result));
    Some(if last.eq(written) { Harm::Nothing } else { Harm::FalseResult })
}
