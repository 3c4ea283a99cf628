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
use crate::forge::BOUNDARY;

const SIGNED: &[&str] = &["div", "rem"];
const DIVISIONS: &[&str] = &["div", "divu", "rem", "remu"];
const COMMITS: &[&str] = &["commit_word", "commit_byte"];

/// Chips, a check that their other checks imply, and those that break along with it.
const IMPLIED: [(&[&str], &str, &[&str]); 8] = [
    // With a quotient of all ones, only a divisor of zero or one fits a word.
    (DIVISIONS, "remainder is below the divisor", &["division by zero gives all ones"]),
    // The magnitudes are bounded again where they are used.
    (SIGNED, "dividend.limb1 is a limb", &["high limbs add up"]),
    (SIGNED, "divisor.limb0 is a limb", &["divisor.low is two bytes"]),
    (SIGNED, "divisor.limb1 is a limb", &["divisor.high is two bytes", "less is the borrow"]),
    // The verifier reads the output as bytes, and the last position as a word.
    (&["commit_word"], "a0.low is two bytes", &["output 0", BOUNDARY]),
    (&["commit_word"], "a0.high is two bytes", &["output 2", BOUNDARY]),
    (COMMITS, "next_position.low is a limb", &["position after", BOUNDARY]),
    (COMMITS, "next_position.high is a limb", &["position after", BOUNDARY]),
];

/// Chips, and a check whose attack gives a wrong cell but a true statement.
const HARMLESS: [(&[&str], &str); 6] = [
    // Other limbs of the same magnitude.
    (SIGNED, "dividend.limb0 is a limb"),
    (SIGNED, "divisor.limb0 is a limb"),
    // With a divisor of zero, the result does not depend on these.
    (&["divu", "rem", "remu"], "less is a bit"),
    (&["rem", "remu"], "division by zero gives all ones"),
    // A wrong position after the last commit. To move bytes takes an output of 64 KiB or more.
    (COMMITS, "next_position.low carries a bit"),
    (COMMITS, "next_position.high carries a bit"),
];

/// What is to come of the attack on one check.
struct Expected<'a> {
    check: &'a str,
    objections: BTreeSet<String>,
    harmless: bool,
}

fn expected(Chip { circuit, .. }: &Chip) -> Vec<Expected<'_>> {
    let chip = circuit.name.as_str();
    let constraints = circuit.constraints.iter().map(|constraint| constraint.name.as_str());
    let checks = constraints.chain(circuit.lookups.iter().map(|lookup| lookup.name.as_str()));
    let qualify =
        |check| if check == BOUNDARY { BOUNDARY.into() } else { format!("{chip}: {check}") };
    let expect = |check| {
        let implied = IMPLIED.iter().filter(|entry| entry.0.contains(&chip) && entry.1 == check);
        let others = implied.flat_map(|entry| entry.2).copied();
        Expected {
            check,
            objections: others.chain([check]).map(qualify).collect(),
            harmless: HARMLESS.iter().any(|entry| entry.0.contains(&chip) && entry.1 == check),
        }
    };
    checks.map(expect).collect()
}

/// The checker judges every attack, and the verifier those on the checks that are `to_prove`.
fn attack_every_check(mut to_prove: impl FnMut(&'static str) -> bool) {
    for (id, chip) in chips_of_one_shard() {
        let expected = expected(chip);
        let scripted: HashMap<_, _> = scripted::attacks(id).into_iter().collect();
        let open = expected.iter().filter(|expected| !scripted.contains_key(expected.check));
        let goals: Vec<_> = open.map(|e| (e.check, (e.objections.len(), e.harmless))).collect();
        let found =
            Form::of(id).map(|form| search::attacks(chip, form, &goals)).unwrap_or_default();

        for check in scripted.keys().map(String::as_str).chain(found.keys().copied()) {
            let exists = expected.iter().any(|expected| expected.check == check);
            assert!(exists, "{} has lost `{check}`", chip.circuit.name);
        }

        for Expected { check, objections, harmless } in expected {
            let name = format!("`{check}` of {}", chip.circuit.name);
            let forgery = scripted.get(check).or(found.get(check));
            let forged = forgery.unwrap_or_else(|| panic!("{name} has no attack")).forge();
            assert_eq!(forged.objections(), objections, "{name}");
            assert_eq!(forged.harmful, !harmless, "whether the attack on {name} does harm");
            if to_prove(check) {
                forged.assert_rejected_for(&objections);
            }
        }
    }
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
