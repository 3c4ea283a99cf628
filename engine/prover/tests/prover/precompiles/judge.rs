//! What the constraint checker and the verifier make of an attack.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use zk_circuit::Bus;
use zk_prover::{Trace, Violation, check_constraints};
use zk_verifier::protocol::Check;
use zk_verifier::{Error, Key, Statement, verify};

use super::plot::{Part, Plot};
use crate::honest::proof;

/// Some attacks need luck with their operands: a cube, or a byte that is not zero.
const TRIES: u64 = 24;

/// A plot, and just the checks that object to it. A [`kind`] stands for one or more of its checks.
pub struct Attack {
    pub plot: Plot,
    pub objections: Vec<String>,
}

impl Plot {
    pub fn caught_by<T: ToString>(self, checks: impl IntoIterator<Item = T>) -> Option<Attack> {
        Some(Attack { plot: self, objections: checks.into_iter().map(|c| c.to_string()).collect() })
    }
}

/// The name of a check with `#` for each number.
pub fn kind(check: &str) -> String {
    let mut kind: Vec<char> = check.replace(|c: char| c.is_ascii_digit(), "#").chars().collect();
    kind.dedup_by(|a, b| (*a, *b) == ('#', '#'));
    kind.into_iter().collect()
}

/// The checks that a name stands for: two, if it is of a lookup of two bytes.
pub fn separate(check: &str) -> Vec<String> {
    match check.strip_suffix(" are bytes") {
        Some(both) => both.split(" and ").map(|cell| format!("{cell} is a byte")).collect(),
        None => vec![check.into()],
    }
}

/// Has the checker judge each attack, and the verifier all of them or one of each sort.
pub struct Judge {
    pub proves_all: bool,
    proved: HashSet<String>,
    failures: Vec<String>,
}

impl Judge {
    /// Runs `attacks`, and reports all that do not end as they should.
    pub fn run(proves_all: bool, attacks: fn(&mut Self)) {
        let mut judge = Self { proves_all, proved: HashSet::new(), failures: Vec::new() };
        attacks(&mut judge);
        assert!(judge.failures.is_empty(), "{}", judge.failures.join("\n"));
        assert!(!judge.proved.is_empty(), "there was no attack");
    }

    pub fn fail(&mut self, failure: String) {
        self.failures.push(failure);
    }

    /// Requires an attack to meet just its objections for some seed, and some for every seed that
    /// is tried. Returns them.
    pub fn catch(
        &mut self,
        mut attack: impl FnMut(&mut Rng) -> Option<Attack>,
    ) -> BTreeSet<String> {
        let mut failure = String::from("no operands suit an attack");
        for seed in 0..TRIES {
            let Some(Attack { plot, objections }) = attack(&mut Rng::with_seed(seed)) else {
                continue;
            };
            let (key, trace) = plot.forge();
            let violations = check_constraints(&key, &trace);
            let found: BTreeSet<_> = violations.iter().flat_map(|v| names(&plot, v)).collect();
            failure = format!("{}: expected {objections:?}, found {found:?}", plot.precompile);
            let Some(first) = violations.iter().map(enforcer).min_by_key(|check| *check as u8)
            else {
                break;
            };
            let is = |check: &String, named: &String| check == named || kind(check) == *named;
            if found.iter().all(|check| objections.iter().any(|named| is(check, named)))
                && objections.iter().all(|named| found.iter().any(|check| is(check, named)))
            {
                let is_new = self.proved.insert(sort(&objections[0]));
                if (is_new || self.proves_all)
                    && verdict(&key, trace) != Err(Error::Rejected(first))
                {
                    self.fail(format!("{failure}, but the verifier does not say {first:?}"));
                }
                return found;
            }
        }
        self.fail(failure);
        BTreeSet::new()
    }
}

/// The kind of a check, whatever number or operand it is about.
fn sort(check: &str) -> String {
    let kind = kind(check);
    kind[kind.find(['.', ' ']).unwrap_or(kind.len())..].into()
}

/// Proves the trace as any other, and verifies the proof.
pub fn verdict(key: &Key, trace: Trace) -> Result<Statement, Error> {
    verify(key, &proof(key, &[trace]))
}

/// The checks that a violation breaks. Those of other chips than the call's follow the chip's name.
fn names(plot: &Plot, violation: &Violation) -> Vec<String> {
    let mut checks = separate(&violation.check);
    if let Some((Bus::Bytes, cells)) = &violation.record {
        checks = checks.into_iter().zip(cells).filter(|c| *c.1 > 0xff).map(|c| c.0).collect();
    }
    let is_blamed = |part: &Part| {
        part.id(plot.precompile).is_some_and(|id| id.chip().circuit.name == violation.chip)
    };
    let name = |check: String| match [Part::Call, Part::Rounds].into_iter().find(is_blamed) {
        Some(part) => part.name(&check),
        None => format!("{}: {check}", violation.chip),
    };
    checks.into_iter().map(name).collect()
}

/// The check of the protocol that finds a violation. They are declared in the verifier's order.
fn enforcer(violation: &Violation) -> Check {
    match violation.record {
        None => Check::Zerocheck,
        Some((bus, _)) if bus <= Bus::Halt => Check::Records,
        Some(_) => Check::Lookups,
    }
}

/// Makes two tests of each function of a [`Judge`]: a long one that proves every attack, and one
/// that proves one of each sort.
macro_rules! judged {
    ($($attacks:ident),+ $(,)?) => {
        mod some_proved {
            $(#[test]
            fn $attacks() {
                super::Judge::run(false, super::$attacks);
            })+
        }

        mod all_proved {
            $(#[test]
            #[ignore = "long"]
            fn $attacks() {
                super::Judge::run(true, super::$attacks);
            })+
        }
    };
}
pub(super) use judged;
