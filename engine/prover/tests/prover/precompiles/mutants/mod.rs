//! An attack on each single check of the precompiles' chips, for constraint mutation.
//!
//! There are too many to trace a shard for each. Most are judged by the [`rows`] of one call, and a
//! sample of those is put in a whole shard for the constraint checker.

mod gates;
mod numbers;
mod rows;
mod search;
mod verdict;

use std::collections::HashSet;

use fastrand::Rng;
use p3_field::PrimeField32;
use zk_chips::ChipId;
use zk_circuit::F;
use zk_syscalls::precompile::Precompile;
use zk_vm::execute;

use self::rows::Rows;
use self::search::{Search, TRIES};
use super::arithmetic::split_name;
use super::judge::{Attack, kind, separate};
use super::numbers::{other_root, wrong_flag};
use super::plot::{Part, Plot};
use super::script::random;
use super::{hashes, operands};
use crate::forge::Harm;
use crate::mutation::{Mutant, checks};

/// What gets through without each check of a precompile's chip, or of a chip of rounds.
pub fn of(chip: ChipId) -> Vec<Mutant> {
    let (precompile, part) = match chip {
        ChipId::Precompile(precompile) => (precompile, Part::Call),
        ChipId::Rounds(function) => (function.callers()[0], Part::Rounds),
        other => panic!("{other:?} serves no precompile"),
    };
    let honest = |seed: usize| {
        let plot = Plot::of(precompile, &random(precompile, &mut Rng::with_seed(seed as u64)));
        let rows = Rows::of(&plot, None);
        assert_eq!(rows.broken(&plot, None).next(), None, "{precompile}");
        (plot, rows)
    };
    let (honest, mut replayed) = (Vec::from_iter((0..TRIES).map(honest)), HashSet::new());

    let mutant = |check: &str| {
        if let Some(Attack { plot, .. }) = beyond_one_call(precompile, check) {
            let (key, trace) = plot.forge();
            let table = &trace.tables[plot.index(Part::Call)];
            let row: Vec<F> = (0..table.width()).map(|column| table.get(0, column)).collect();
            let harm =
                if stops(&plot) { Some(Harm::FalseStatement) } else { verdict::harm(&plot, &row) };
            return Mutant::killed(chip, check, &key, &[trace], harm.unwrap());
        }
        let mut search = Search { precompile, part, check, honest: &honest, best: None };
        attack(&mut search);
        match search.best {
            Some((harm, (plot, rows))) if replayed.insert((sort(check), harm)) => {
                assert_eq!(stops(&plot), harm == Harm::FalseStatement, "`{check}` of {precompile}");
                let (key, trace) = plot.forge_with(rows.tables());
                Mutant::killed(chip, check, &key, &[trace], harm)
            }
            best => Mutant { check: check.into(), harm: best.map(|it| it.0), is_replayed: false },
        }
    };
    checks(&chip.chip().circuit).map(mutant).collect()
}

/// The kind of a check by its last two words, whatever it is about.
fn sort(check: &str) -> String {
    kind(check).rsplit([' ', '.']).take(2).collect()
}

/// Whether the executor stops where the plot goes on.
fn stops(plot: &Plot) -> bool {
    execute(&plot.program, &[], !0, &mut |_, _| {}, &mut ()).is_err()
}

/// The attack on `check`, if it takes other rows than those of one call.
fn beyond_one_call(precompile: Precompile, check: &str) -> Option<Attack> {
    let (rng, register) = (&mut Rng::with_seed(0), || check[1..2].parse().unwrap());
    match kind(check).as_str() {
        "fetch" => operands::without_ecall(precompile, rng),
        "a#.time is earlier" if register() == 7 => operands::with_invented_number(precompile, rng),
        "a#.time is earlier" => operands::with_invented_register(precompile, register(), rng),
        "a# is below #^#" => operands::with_aliased_pointer(precompile, register(), rng),
        "a# is a bit" => wrong_flag(2, check, rng),
        "a#.high is zero" => wrong_flag(F::ORDER_U32, check, rng),
        "all rows are of one call" => hashes::with_exchanged_clocks(precompile, rng),
        _ => None,
    }
}

/// Tries what suits the name of the check.
fn attack(search: &mut Search) {
    let (precompile, check, kind) = (search.precompile, search.check, kind(search.check));
    let digits = check.split(|c: char| !c.is_ascii_digit());
    let numbers: Vec<usize> = digits.filter_map(|number| number.parse().ok()).collect();
    let owner = check.split(['.', ' ']).next().unwrap();
    match kind.as_str() {
        "a#[#].time is earlier" => search.attempt(Harm::FalseResult, |rng| {
            Some(operands::after_a_later_store(precompile, numbers[0], numbers[1], rng))
        }),
        "advice# is a limb" => search.attempt(Harm::IllFormed, |rng| {
            Some(operands::with_wide_advice(numbers[0], rng)?.plot)
        }),
        _ if kind.contains(" part ") => search.split_a_port(),
        _ if search.circuit().identities.is_empty() => on_a_hash(search),
        _ if check == owner => search.falsify(),
        _ if kind.ends_with(" is below the modulus") => search.exceed_the_modulus(owner),
        _ if kind.ends_with(" has equal limbs") => {
            search.tie_unequal_limbs(owner, numbers[numbers.len() - 1])
        }
        _ if kind.ends_with(" follows the limb above") => {
            search.tie_by_a_fraction(owner, numbers[numbers.len() - 1])
        }
        _ => on_a_number(search),
    }
}

/// The one or two values whose range a check is about.
fn cells(check: &str) -> Vec<String> {
    separate(check).iter().map(|check| check.split(' ').next().unwrap().into()).collect()
}

/// What `cell` is a carry of, and its place there.
fn carry(cell: &str) -> Option<(&str, usize)> {
    let (owner, rest) = cell.split_once(".carry")?;
    Some((owner, rest.split('.').next()?.parse().ok()?))
}

fn on_a_hash(search: &mut Search) {
    let cells = cells(search.check);
    for (rotation, limb) in cells.iter().filter_map(|cell| carry(cell)) {
        if rotation.starts_with("rotation") {
            search.wrap_a_rotation(rotation, limb);
        }
    }
    if search.precompile == Precompile::Sha256Compress && search.check.starts_with("a1.byte") {
        search.misorder([&cells[0], &cells[1]]);
    }
    if cells.iter().any(|cell| !cell.contains(".byte")) {
        search.flip_a_bit();
    }
    let aim = if search.part == Part::Call { Harm::IllFormed } else { Harm::Nothing };
    for cell in cells.iter().rev().filter(|cell| cell.contains(".byte")) {
        search.regroup(aim, cell);
    }
}

fn on_a_number(search: &mut Search) {
    let cells = cells(search.check);
    for (identity, power) in cells.iter().filter_map(|cell| carry(cell)) {
        search.wrap_a_carry(identity, power);
    }
    let (stem, byte) = split_name(&cells[0]);
    match kind(stem).as_str() {
        "a#.byte" | "a#.new.byte" => search.lift(stem, stem[1..2].parse().unwrap(), byte),
        "y.half" => search.attempt(Harm::FalseResult, |rng| Some(other_root(1, rng)?.plot)),
        _ => {}
    }
    for cell in cells.iter().rev().filter(|cell| carry(cell).is_none()) {
        let is_written = cell.contains(".new.") || cell.starts_with("y.byte");
        search.regroup(if is_written { Harm::IllFormed } else { Harm::Nothing }, cell);
    }
}
