//! Constraint mutation: each constraint, identity and lookup of each chip is taken out in turn.
//!
//! A [`Mutant`] is killed by a forged trace that the whole chip refuses and that passes without the
//! check. What such a trace shows is its [`Harm`]. Where that is nothing false, or where there is
//! no such trace, the check is [`listed`] with a reason.

mod listed;
mod mutant;

use std::collections::BTreeMap;

use zk_chips::{Catalog, ChipId};
use zk_syscalls::precompile::Precompile;

use self::listed::LISTED;
pub use self::mutant::{Mutant, checks, passes_without};
use crate::forge::Harm;
use crate::precompiles::judge::kind;
use crate::{chips, precompiles, shards};

/// The figures that the book gives: chips, their checks, and those of them that the constraint
/// checker judged in whole shards.
const SIZES: [usize; 3] = [108, 28_342, 1333];
/// And the checks by what gets through without them.
const OUTCOMES: [(Option<Harm>, usize); 5] = [
    (None, 294),
    (Some(Harm::FalseStatement), 950),
    (Some(Harm::FalseResult), 21_540),
    (Some(Harm::IllFormed), 456),
    (Some(Harm::Nothing), 5102),
];

/// The mutants of a chip, and whether their attacks have already been held to a list of their own.
fn mutants(chip: ChipId) -> (Vec<Mutant>, bool) {
    match chip {
        ChipId::Precompile(_) | ChipId::Rounds(_) => (precompiles::mutants::of(chip), false),
        _ => match shards::mutants(chip) {
            Some(mutants) => (mutants, false),
            None => (chips::every_check::mutants(chip), true),
        },
    }
}

#[test]
#[ignore = "long"]
fn without_any_one_check_something_false_gets_through_or_the_check_is_listed() {
    let catalog = Catalog::with(&Precompile::all().collect::<Vec<_>>());
    let (mut outcomes, mut replayed) = (BTreeMap::new(), 0);
    let (mut counts, mut unlisted) = ([0; LISTED.len()], Vec::new());
    for &chip in catalog.ids() {
        let (circuit, (mutants, has_own_list)) = (&chip.chip().circuit, mutants(chip));
        let mut names =
            [checks(circuit).collect(), Vec::from_iter(mutants.iter().map(|it| &*it.check))];
        names.iter_mut().for_each(|names| names.sort_unstable());
        assert_eq!(names[0], names[1], "each check of {} has one mutant", circuit.name);

        for Mutant { check, harm, is_replayed } in mutants {
            *outcomes.entry(harm).or_insert(0) += 1;
            replayed += usize::from(is_replayed);
            if has_own_list || matches!(harm, Some(Harm::FalseStatement | Harm::FalseResult)) {
                continue;
            }
            let name = format!("{}: {}", circuit.name, kind(&check));
            let has = |patterns: &[&str]| patterns.iter().any(|pattern| name.contains(pattern));
            match LISTED.iter().position(|entry| entry.harm == harm && has(entry.patterns)) {
                Some(entry) => counts[entry] += 1,
                None => unlisted.push(format!("{}: {check}: {harm:?}", circuit.name)),
            }
        }
    }
    assert!(unlisted.is_empty(), "{unlisted:#?}");
    assert_eq!(counts, LISTED.map(|entry| entry.count));
    assert_eq!([catalog.ids().len(), outcomes.values().sum(), replayed], SIZES);
    assert_eq!(outcomes, OUTCOMES.into());
}
