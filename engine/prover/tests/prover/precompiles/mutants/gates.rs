//! Attacks on any one gate of a hash, on the ports between a call and its rounds, and on bytes.

use std::collections::BTreeSet;

use p3_field::{Field, PrimeCharacteristicRing, PrimeField32};
use zk_circuit::{Bus, Expr, F, Record, Source};
use zk_syscalls::precompile::Precompile;

use super::search::Search;
use crate::forge::{Harm, field, fields};
use crate::precompiles::judge::kind;
use crate::precompiles::plot::{Change, Part};

impl Search<'_> {
    /// The last row, which has the least after it, and one whose words later rounds still need.
    fn places(&self) -> impl Iterator<Item = (Part, usize)> + use<> {
        let (part, group) = (self.part, self.circuit().height.group());
        BTreeSet::from([group / 2, group - 1]).into_iter().rev().map(move |row| (part, row))
    }

    fn lookup(&self) -> Option<&'static Record> {
        self.circuit().lookups.iter().find(|lookup| lookup.name == self.check)
    }

    /// Flips a bit of each cell that the check is about, from the one that is computed last.
    pub fn flip_a_bit(&mut self) {
        let circuit = self.circuit();
        let constraints = circuit.constraints.iter().filter(|it| it.name == self.check);
        let exprs = constraints
            .map(|it| &it.expr)
            .chain(self.lookup().into_iter().flat_map(|it| &it.fields));
        let factors = |expr: &'static Expr| expr.products.iter().flat_map(|(a, b)| [a, b]);
        let affines = exprs.flat_map(|expr| factors(expr).chain([&expr.affine]));
        let columns: BTreeSet<_> = affines.flat_map(|it| &it.terms).map(|term| term.0).collect();
        for index in columns.into_iter().rev() {
            let column = match circuit.columns[index].source {
                Source::Committed => &circuit.columns[index],
                Source::Rotated { column, .. } => &circuit.columns[column],
                _ => continue,
            };
            for place in self.places() {
                self.lie(Harm::FalseResult, place, &[(&column.name, Change::FlipLowestBit)]);
            }
        }
    }

    /// The call and its rounds disagree on the first limb of a port.
    pub fn split_a_port(&mut self) {
        let port = self.lookup().filter(|lookup| lookup.bus == Bus::Rounds).unwrap();
        let (plot, rows) = &self.honest[0];
        let mut ends = vec![(Part::Call, 0, port)];
        for (row, cells) in rows.rounds.iter().enumerate() {
            let entries = plot.chip(Part::Rounds).circuit.entries.iter().map(|it| &it.record);
            let equal = entries.filter(|entry| fields(entry, cells) == fields(port, &rows.call));
            ends.extend(equal.map(|entry| (Part::Rounds, row, entry)));
        }
        for (part, row, record) in ends {
            let column = &plot.chip(part).circuit.columns[record.fields[2].affine.terms[0].0];
            self.lie(Harm::FalseResult, (part, row), &[(&column.name, Change::FlipLowestBit)]);
        }
    }

    /// A rotated word is off by the field's order, from the limb that has this carry on.
    pub fn wrap_a_rotation(&mut self, rotation: &str, limb: usize) {
        let [low, high] = [0, 3].map(|by| format!("{rotation}.byte{}", (2 * limb + by) % 8));
        for sign in [F::ONE, F::NEG_ONE] {
            let rest = sign * F::new(F::ORDER_U32 >> 24);
            let lies = [(&*low, Change::Add(sign)), (&*high, Change::Add(rest))];
            self.places().for_each(|place| self.lie(Harm::FalseResult, place, &lies));
        }
    }

    /// Two cells make the limb in memory, but another one when SHA-256 takes them in the other
    /// order.
    pub fn misorder(&mut self, [low, high]: [&str; 2]) {
        assert_eq!(self.precompile, Precompile::Sha256Compress);
        let moved = field(0xffff).inverse();
        let lies = [(low, Change::Add(moved * field(256))), (high, Change::Add(-moved))];
        self.lie(Harm::FalseResult, (Part::Call, 0), &lies);
    }

    /// A `cell` that should be a byte takes over, or gives up, a unit of the next more significant
    /// one: that after it, that before it, the first of a rotated word, or none.
    pub fn regroup(&mut self, aim: Harm, cell: &str) {
        let columns = &self.circuit().columns;
        let Some(index) = self.circuit().column(cell) else { return };
        let others = [1, -1, -7].map(|by| columns.get(index.wrapping_add_signed(by)));
        let others = others.into_iter().flatten().filter(|other| kind(&other.name) == kind(cell));
        for other in others.map(Some).chain([None]) {
            for sign in [1, -1] {
                let mut lies = vec![(cell, Change::Add(field(256 * sign)))];
                lies.extend(other.map(|other| (&*other.name, Change::Add(field(-sign)))));
                self.places().take(1).for_each(|place| self.lie(aim, place, &lies));
            }
        }
    }
}
