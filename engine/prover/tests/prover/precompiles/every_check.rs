//! Each kind of constraint, identity and lookup of each chip stops an attack that nothing else stops.
//!
//! The checks come from the chips themselves, so a new kind fails here until it has an attack. The
//! verifier judges these attacks; [`mutants`](super::mutants) has one for each single check.

use std::collections::BTreeMap;

use fastrand::Rng;
use p3_field::PrimeField32;
use zk_chips::RoundFunction;
use zk_circuit::F;
use zk_syscalls::precompile::Precompile;

use super::arithmetic::{DECOMPRESS, Field};
use super::judge::{Attack, Judge, judged, kind, separate};
use super::numbers::Comparison;
use super::plot::{Change, Part, Plot};
use super::script::random;
use super::{hashes, numbers, operands};
use crate::forge::field;

judged!(of_the_calls_without_numbers, of_the_rounds, of_narrow_numbers, of_wide_numbers);

/// The checks of a chip by their kind, in order. A lookup of two bytes is two checks.
fn kinds(precompile: Precompile, part: Part) -> BTreeMap<String, Vec<String>> {
    let circuit = &part.id(precompile).unwrap().chip().circuit;
    let names = (circuit.constraints.iter().map(|constraint| &constraint.name))
        .chain(circuit.identities.iter().map(|identity| &identity.name))
        .chain(circuit.lookups.iter().map(|lookup| &lookup.name));
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    for check in names.flat_map(|name| separate(name)) {
        kinds.entry(kind(&check)).or_default().push(check);
    }
    kinds
}

/// The first word of a check: the cell that it is about.
fn subject(check: &str) -> &str {
    check.split(' ').next().unwrap()
}

/// The same limb from two cells of which the first is not a byte.
fn regrouped(precompile: Precompile, part: Part, checks: &[String], rng: &mut Rng) -> Plot {
    let mut plot = Plot::of(precompile, &random(precompile, rng));
    for (check, change) in checks.iter().zip([256, -1]) {
        plot.lie(part, subject(check), Change::Add(field(change)));
    }
    plot
}

/// The attack on one of `checks`, which are of one kind.
fn attack(precompile: Precompile, part: Part, checks: &[String], rng: &mut Rng) -> Option<Attack> {
    let (last, kind) = (&checks[checks.len() - 1], kind(&checks[0]));
    // The register, the gate or the big number that the last check belongs to.
    let owner = last.split(['.', ' ']).next().unwrap();
    let has_identities = !Part::Call.id(precompile)?.chip().circuit.identities.is_empty();
    let ends = |end| kind.ends_with(end);
    match kind.as_str() {
        "fetch" => operands::without_ecall(precompile, rng),
        "a#.time is earlier" => operands::with_invented_number(precompile, rng),
        "a# is below #^#" => {
            operands::with_aliased_pointer(precompile, owner[1..].parse().ok()?, rng)
        }
        "a#[#].time is earlier" => operands::in_reverse_order(precompile, rng),
        "advice# is a limb" => operands::with_wide_advice(0, rng),

        "a# is a bit" => numbers::wrong_flag(2, last, rng),
        "a#.high is zero" => numbers::wrong_flag(F::ORDER_U32, last, rng),
        "y.half is a byte" => numbers::other_root(1, rng),
        "y.byte# is a byte" => numbers::ill_formed_y(rng),
        "a#.byte# is a byte" if precompile == DECOMPRESS => numbers::other_x(30, rng),
        "result" | "result#" | "inverse#" | "slope#" | "square#" | "x#" | "y#" => {
            numbers::false_identity(precompile, last, rng)
        }
        _ if ends(" is below the modulus") => {
            numbers::too_large(precompile, owner, Comparison::Below, rng)
        }
        _ if ends(".tied# has equal limbs") => {
            numbers::too_large(precompile, owner, Comparison::EqualLimbs, rng)
        }
        _ if ends(".tied# follows the limb above") => {
            numbers::too_large(precompile, owner, Comparison::Follows, rng)
        }
        _ if ends(".quotient# is a byte") => numbers::wrong_quotient(precompile, owner, rng),
        _ if has_identities && kind.contains(".carry#") => {
            numbers::wrong_carry(precompile, checks, rng)
        }
        _ if has_identities && ends(".byte# is a byte") => {
            regrouped(precompile, part, &checks[4..], rng).caught_by([&checks[4]])
        }

        "Input part #" => hashes::other_input(precompile, rng),
        "Message(#) part #" => hashes::other_message(precompile, rng),
        "Output part #" => hashes::other_output(precompile, 0, rng),
        "all rows are of one call" => hashes::with_exchanged_clocks(precompile, rng),
        "limb# is handed over" => hashes::with_exchanged_rows(precompile, rng),
        "xor# is right" if precompile == Precompile::KeccakAbsorb => hashes::wrongly_absorbed(rng),
        "xor# is right" | "and# is right" | "and_not# is right" => {
            hashes::flipped(precompile, part, owner, rng).caught_by([part.name(last)])
        }
        "rotation#.carry# is a byte" | "sigma# is in the table" => {
            let plot = hashes::flipped(precompile, part, &format!("{owner}.byte0"), rng);
            plot.caught_by([part.name(&kind)])
        }
        "sum#.carry# is a byte" => {
            let limb: usize = subject(last).rsplit("carry").next()?.parse().ok()?;
            let column = match precompile {
                Precompile::Sha256Extend => "word.byte14".into(),
                _ => format!("{owner}.byte{}", 2 * limb),
            };
            hashes::flipped(precompile, part, &column, rng).caught_by([part.name(last)])
        }
        "a#.byte# is a byte" if precompile == Precompile::Sha256Compress => {
            hashes::wrongly_swapped_bytes(rng)
        }
        _ if ends(".byte# is a byte") => {
            let pair = &checks[checks.len() - 2..];
            regrouped(precompile, part, pair, rng).caught_by([part.name(&pair[0])])
        }
        _ => panic!("`{last}` of {precompile} has no attack"),
    }
}

/// Whether the attack on `check` may also break `other`, which is of another kind.
fn breaks_along(other: &str, check: &str) -> bool {
    match check.split_once('.') {
        // The offer that the lookup should have met is left over.
        _ if check.contains(" part ") => other.starts_with("rounds: ") && other.contains(" part "),
        // An identity fixes its last carry, and a quotient of one digit, from cells in range.
        Some((identity, cell)) => {
            other == identity && ["carry# is a byte", "quotient# is a byte"].contains(&&*kind(cell))
        }
        None => false,
    }
}

/// Attacks each kind of check of these chips, which have `count` kinds unless one is lost.
fn attack_each_kind(
    judge: &mut Judge,
    part: Part,
    chips: impl Iterator<Item = Precompile>,
    count: usize,
) {
    let mut attacked = 0;
    for precompile in chips {
        for (target, checks) in kinds(precompile, part) {
            let found = judge.catch(|rng| attack(precompile, part, &checks, rng));
            let target = part.name(&target);
            let (own, others): (Vec<_>, Vec<_>) = found.iter().partition(|c| kind(c) == target);
            if own.is_empty() || !others.iter().all(|other| breaks_along(other, own[0])) {
                judge.fail(format!("{precompile}: the attack on `{target}` meets {found:?}"));
            }
            attacked += 1;
        }
    }
    if attacked != count {
        judge.fail(format!("the chips have {attacked} kinds of checks, not {count}"));
    }
}

/// The words of the modulus of a precompile that has identities.
fn width(precompile: Precompile) -> Option<usize> {
    let identities = &Part::Call.id(precompile)?.chip().circuit.identities;
    (!identities.is_empty()).then(|| Field::of(precompile).size())
}

fn of_the_calls_without_numbers(judge: &mut Judge) {
    attack_each_kind(judge, Part::Call, Precompile::all().filter(|p| width(*p).is_none()), 52);
}

fn of_the_rounds(judge: &mut Judge) {
    let callers = RoundFunction::ALL.into_iter().map(|function| function.callers()[0]);
    attack_each_kind(judge, Part::Rounds, callers, 27);
}

fn of_narrow_numbers(judge: &mut Judge) {
    attack_each_kind(judge, Part::Call, Precompile::all().filter(|p| width(*p) == Some(8)), 427);
}

fn of_wide_numbers(judge: &mut Judge) {
    attack_each_kind(judge, Part::Call, Precompile::all().filter(|p| width(*p) > Some(8)), 214);
}
