//! A fused row while it is being derived.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::bounds::Bounds;
use super::{Fused, FusedStep, Passes};
use crate::{Affine, Bus, Circuit, Column, Expr, Source};

/// Until it is finished, each instruction has all its columns, after those of the one before.
pub struct Row<'a> {
    pub passes: Passes,
    pub circuit: Circuit,
    /// Each instruction's chip and index in the key, and what stands for each of its columns.
    pub steps: Vec<(&'a Circuit, usize, Vec<Affine>)>,
    /// What the checks so far prove.
    pub bounds: Bounds,
    /// The index of the current path's first write. Those from there on may still be cancelled.
    pub first_write: usize,
    /// The lookups so far.
    pub looked_up: BTreeSet<(Bus, Vec<Expr>)>,
    /// The high byte of each limb that has been split.
    pub high_bytes: BTreeMap<Affine, Affine>,
}

impl Row<'_> {
    pub fn new(name: String, passes: Passes) -> Self {
        Self {
            passes,
            circuit: Circuit { name, ..Circuit::default() },
            steps: Vec::new(),
            bounds: Bounds::default(),
            first_write: 0,
            looked_up: BTreeSet::new(),
            high_bytes: BTreeMap::new(),
        }
    }

    /// Paths share nothing but their row: each has its own state and its own clock.
    pub fn start_path(&mut self) {
        self.first_write = self.circuit.writes.len();
    }

    /// Drops the columns that nothing mentions, which any value would do for.
    pub fn finish(mut self) -> Fused {
        let mut live = vec![false; self.bounds.0.len()];
        for_each_affine(&mut self.circuit, |affine| {
            let columns = affine.terms.iter().map(|term| term.0);
            columns.for_each(|column| live.get_mut(column).into_iter().for_each(|it| *it = true));
        });

        let (mut places, mut steps) = (Vec::new(), Vec::new());
        let mut live = live.into_iter();
        for (step, (circuit, chip, cells)) in self.steps.into_iter().enumerate() {
            let mut kept = Vec::new();
            for ((index, column), is_live) in circuit.columns.iter().enumerate().zip(&mut live) {
                places.push(is_live.then_some(self.circuit.columns.len()));
                if is_live {
                    kept.push(index);
                    let name = step_name(step, circuit, &column.name);
                    self.circuit.columns.push(Column { name, source: Source::Committed });
                }
            }
            steps.push(FusedStep { chip, cells, kept });
        }

        let renumber = |affine: &mut Affine| {
            affine.terms.retain_mut(|(column, _)| {
                places.get(*column).copied().flatten().map(|place| *column = place).is_some()
            });
        };
        for_each_affine(&mut self.circuit, renumber);
        steps.iter_mut().flat_map(|step| &mut step.cells).for_each(renumber);
        Fused { circuit: self.circuit, steps }
    }
}

/// What a fused chip calls the column or check `name` of its instruction number `step`.
pub fn step_name(step: usize, circuit: &Circuit, name: &str) -> String {
    format!("{step} {} {name}", circuit.name)
}

fn for_each_affine(circuit: &mut Circuit, mut visit: impl FnMut(&mut Affine)) {
    let records = [&mut circuit.reads, &mut circuit.writes, &mut circuit.lookups];
    let fields = records.into_iter().flatten().flat_map(|record| &mut record.fields);
    for expr in fields.chain(circuit.constraints.iter_mut().map(|it| &mut it.expr)) {
        visit(&mut expr.affine);
        expr.products.iter_mut().flat_map(|(a, b)| [a, b]).for_each(&mut visit);
    }
}
