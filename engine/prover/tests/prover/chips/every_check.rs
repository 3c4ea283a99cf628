//! Every constraint and lookup of every chip stops an attack that nothing else stops.
//!
//! The checks come from the chips themselves, so a new one fails here until it has an attack.
//! The same attacks get through, and fail a test, if a chip loses a check that it needs.

use std::collections::{BTreeSet, HashMap, HashSet};

use zk_chips::{ChipId, chips};
use zk_circuit::Chip;
use zk_syscalls::number;

use super::cases::Form;
use super::{chips_of_one_shard, scripted, search};
use crate::forge::{BOUNDARY, Forged, Harm};
use crate::mutation::{Mutant, checks, passes_without};

const SIGNED: &[&str] = &["div", "rem"];
const DIVISIONS: &[&str] = &["div", "divu", "rem", "remu"];
const COMMITS: &[&str] = &["commit_word", "commit_byte"];

/// Chips, a check that their other checks imply, and those that break along with it.
const IMPLIED: [(&[&str], &str, &[&str]); 7] = [
    // With a quotient of all ones, only a divisor of zero or one fits a word.
    (DIVISIONS, "remainder is below the divisor", &["division by zero gives all ones"]),
    // The magnitudes are bounded again where they are used.
    (SIGNED, "dividend.limb1 is a limb", &["high limbs add up"]),
    (SIGNED, "divisor.limb0 is a limb", &["divisor.low is two bytes"]),
    (SIGNED, "divisor.limb1 is a limb", &["divisor.high is two bytes", "less is the borrow"]),
    // The verifier reads the output as bytes, and the last position as a word.
    (&["commit_word"], "a0.low is two bytes", &["output 0", BOUNDARY]),
    (&["commit_word"], "a0.high is two bytes", &["output 2", BOUNDARY]),
    (COMMITS, "next_position.high is a limb", &["position after", BOUNDARY]),
];

/// Chips, a check whose attack gives a wrong cell but a true statement, and what harm that is.
const HARMLESS: [(&[&str], &str, Harm); 7] = [
    // Other limbs of the same magnitude.
    (SIGNED, "dividend.limb0 is a limb", Harm::Nothing),
    (SIGNED, "divisor.limb0 is a limb", Harm::Nothing),
    // With a divisor of zero, the result does not depend on these.
    (&["divu", "rem", "remu"], "less is a bit", Harm::Nothing),
    (&["rem", "remu"], "division by zero gives all ones", Harm::Nothing),
    // Other limbs of the same position in the field. The first can also wrap the high limb, but
    // that moves a commit by 256 MiB.
    (COMMITS, "next_position.low carries a bit", Harm::Nothing),
    (COMMITS, "next_position.low is a limb", Harm::IllFormed),
    // A wrong position after the last commit.
    (COMMITS, "next_position.high is a limb", Harm::IllFormed),
];

/// What is to come of the attack on one check.
struct Expected {
    check: &'static str,
    objections: BTreeSet<String>,
    harm: Harm,
}

fn expected(Chip { circuit, .. }: &'static Chip) -> Vec<Expected> {
    let chip = circuit.name.as_str();
    let qualify =
        |check| if check == BOUNDARY { BOUNDARY.into() } else { format!("{chip}: {check}") };
    let expect = |check| {
        let implied = IMPLIED.iter().filter(|entry| entry.0.contains(&chip) && entry.1 == check);
        let others = implied.flat_map(|entry| entry.2).copied();
        let harmless = HARMLESS.iter().find(|entry| entry.0.contains(&chip) && entry.1 == check);
        Expected {
            check,
            objections: others.chain([check]).map(qualify).collect(),
            harm: harmless.map_or(Harm::FalseStatement, |entry| entry.2),
        }
    };
    checks(circuit).map(expect).collect()
}

/// The attack on each check of a chip, once the checker has judged it as the lists say.
fn attacks(id: ChipId) -> impl Iterator<Item = (Expected, Forged)> {
    let (chip, expected) = (id.chip(), expected(id.chip()));
    let scripted: HashMap<_, _> = scripted::attacks(id).into_iter().collect();
    let open = expected.iter().filter(|expected| !scripted.contains_key(expected.check));
    let goals: Vec<_> = open.map(|e| (e.check, (e.objections.len(), e.harm))).collect();
    let found = Form::of(id).map(|form| search::attacks(chip, form, &goals)).unwrap_or_default();

    for check in scripted.keys().map(String::as_str).chain(found.keys().copied()) {
        let exists = expected.iter().any(|expected| expected.check == check);
        assert!(exists, "{} has lost `{check}`", chip.circuit.name);
    }

    expected.into_iter().map(move |expected| {
        let name = format!("`{}` of {}", expected.check, chip.circuit.name);
        let forgery = scripted.get(expected.check).or(found.get(expected.check));
        let forged = forgery.unwrap_or_else(|| panic!("{name} has no attack")).forge();
        assert_eq!(forged.objections(), expected.objections, "{name}");
        assert_eq!(forged.harm, expected.harm, "the harm of the attack on {name}");
        (expected, forged)
    })
}

/// The checker judges every attack, and the verifier those on the checks that are `to_prove`.
fn attack_every_check(mut to_prove: impl FnMut(&'static str) -> bool) {
    for (expected, forged) in chips_of_one_shard().flat_map(|(id, _)| attacks(id)) {
        if to_prove(expected.check) {
            forged.assert_rejected_for(&expected.objections);
        }
    }
}

/// What gets through without each check of a chip of one shard. Just the [`IMPLIED`] survive.
pub fn mutants(id: ChipId) -> Vec<Mutant> {
    let mutant = |(Expected { check, objections, .. }, forged): (Expected, Forged)| {
        let is_killed = passes_without(id, check, &forged.key, &[forged.trace]);
        assert_eq!(is_killed, objections.len() == 1, "`{check}` of {id:?}");
        Mutant { check: check.into(), harm: is_killed.then_some(forged.harm), is_replayed: true }
    };
    attacks(id).map(mutant).collect()
}

#[test]
fn each_check_stops_an_attack_and_one_of_each_name_is_proved() {
    let mut seen = HashSet::new();
    attack_every_check(|check| seen.insert(check));
}

#[test]
#[ignore = "long"]
fn the_verifier_rejects_the_attack_on_each_check() {
    attack_every_check(|_| true);
}

#[test]
fn no_lie_about_an_instruction_gets_through_but_advice() {
    for (id, chip) in ChipId::all().zip(chips()) {
        let undetected = Form::of(id).and_then(|form| search::undetected(chip, form));
        let is_advice = id == ChipId::Call(number::INPUT_AVAILABLE);
        assert_eq!(undetected.is_some(), is_advice, "{}: {undetected:x?}", chip.circuit.name);
    }
}
