//! Tries attacks on one check, and keeps the worst that breaks no other.

use fastrand::Rng;
use zk_circuit::Circuit;
use zk_syscalls::precompile::Precompile;

use super::rows::Rows;
use super::verdict::harm;
use crate::forge::Harm;
use crate::precompiles::plot::{Change, Lie, Part, Plot};

/// The operands on which an attack is tried.
pub const TRIES: usize = 3;
/// The seeds among which it must find them: some need a square or a cube.
const SEEDS: u64 = 32;

/// A plot and its rows.
pub type Filled = (Plot, Rows);

pub struct Search<'a> {
    pub precompile: Precompile,
    pub part: Part,
    pub check: &'a str,
    /// Honest calls on random operands.
    pub honest: &'a [Filled],
    pub best: Option<(Harm, Filled)>,
}

impl Search<'_> {
    pub fn circuit(&self) -> &'static Circuit {
        &self.honest[0].0.chip(self.part).circuit
    }

    /// Tries `attack`, unless the harm that it can do, its `aim`, has been done.
    pub fn attempt(&mut self, aim: Harm, attack: impl Fn(&mut Rng) -> Option<Plot>) {
        let mut plots = (0..SEEDS).filter_map(|seed| attack(&mut Rng::with_seed(seed))).take(TRIES);
        while let Some(plot) = self.is_short_of(aim).then(|| plots.next()).flatten() {
            self.judge(plot, None);
        }
    }

    /// The same for changes to some columns of one row of an honest call.
    pub fn lie(&mut self, aim: Harm, (part, row): (Part, usize), lies: &[(&str, Change)]) {
        for (plot, rows) in self.honest {
            if self.is_short_of(aim) {
                let lie = |&(column, change): &(&str, _)| Lie {
                    part,
                    row,
                    column: column.into(),
                    change,
                };
                self.judge(
                    Plot { lies: lies.iter().map(lie).collect(), ..plot.clone() },
                    Some(rows),
                );
            }
        }
    }

    fn is_short_of(&self, aim: Harm) -> bool {
        self.best.as_ref().is_none_or(|best| best.0 > aim)
    }

    fn judge(&mut self, plot: Plot, honest: Option<&Rows>) {
        let rows = Rows::of(&plot, honest);
        let is_alone = {
            let mut broken = rows.broken(&plot, honest).map(|it| it == (self.part, self.check));
            broken.next() == Some(true) && broken.all(|is_target| is_target)
        };
        let harm = is_alone.then(|| harm(&plot, &rows.call)).flatten();
        if let Some(harm) = harm.filter(|harm| self.is_short_of(*harm)) {
            self.best = Some((harm, (plot, rows)));
        }
    }
}
