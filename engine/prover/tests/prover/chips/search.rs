//! Finds, for each check of an instruction's chip, a lie that this check alone catches.
//!
//! Most need one cell changed by a telling amount, on the right operands. The rest are listed.

use std::borrow::Cow;
use std::collections::HashMap;

use p3_field::{Field, PrimeCharacteristicRing};
use zk_circuit::{Bus, Chip, F, Rule, Word};

use super::cases::{Case, Ending, Form, P, PC, UNIT_CARRY};
use crate::forge::{Forgery, Harm, Lie, Machine, Row, field, sole_column};

#[rustfmt::skip]
const LEFT: [u32; 11] = [
    7, 0, -7i32 as u32, u32::MAX, 0x1_0000, 0x1234_5678, 0x8000_0000, 0xfedc_ba98, 0x7fff_ffff,
    0xffff_0000, 30479 << 16,
];
#[rustfmt::skip]
const RIGHT: [u32; 19] = [
    2, P, 0, 1, 3, 7, 8, 0x100, u32::MAX, 24, 0xffff, 0x1_0000, 0x1_0001, P - 1, 0x8000_0000,
    0xffff_0000, 0xfedc_ba98, 0xffff_fffe, 30600 << 16,
];

/// Lower is better: the faults of the run, then its harm.
pub type Score = (usize, Harm);

/// The best attack on each check of a chip, once all the `goals` are met or all cases tried.
pub fn attacks(chip: &Chip, form: Form, goals: &[(&str, Score)]) -> HashMap<&'static str, Forgery> {
    let unfetched = Case::new(form, 7, 2).in_place_of_a_trap();
    let mut best = HashMap::from([("fetch", ((1, Harm::FalseStatement), unfetched))]);
    let lies = lies(chip);
    for case in cases(form) {
        for attempt in attempts(case, &lies) {
            for &check in &attempt.broken {
                let mut to_beat =
                    best.get(check).map_or((usize::MAX, Harm::Nothing), |best| best.0);
                let at_worst = if attempt.inert { Harm::Nothing } else { Harm::FalseStatement };
                if (attempt.broken.len(), at_worst) < to_beat {
                    for (score, forgery) in attempt.runs(case, to_beat.0) {
                        if score < to_beat {
                            to_beat = score;
                            best.insert(check, (score, forgery));
                        }
                    }
                }
            }
        }
        if goals.iter().all(|(check, goal)| best.get(check).is_some_and(|best| best.0 <= *goal)) {
            break;
        }
    }
    best.into_iter().map(|(check, (_, forgery))| (check, forgery)).collect()
}

/// The operands and lies of a harmful run that breaks nothing, if the search can find one.
pub fn undetected(chip: &Chip, form: Form) -> Option<(u32, u32, Vec<Lie>)> {
    let lies = lies(chip);
    cases(form).find_map(|case| {
        let mut unbroken =
            attempts(case, &lies).into_iter().filter(|a| a.broken.is_empty() && !a.inert);
        let attempt =
            unbroken.find(|attempt| attempt.runs(case, 0).any(|run| run.0 < (0, Harm::Nothing)))?;
        Some((case.a, case.b, attempt.lies.into_owned()))
    })
}

/// Lies, as far as the row in which they are told can judge them.
struct Attempt<'a> {
    lies: Cow<'a, [Lie]>,
    broken: Vec<&'static str>,
    /// Whether the row does what it does in a true run.
    inert: bool,
}

impl Attempt<'_> {
    /// The runs that halt with at most `faults`, one for each ending.
    fn runs(&self, case: Case, faults: usize) -> impl Iterator<Item = (Score, Forgery)> {
        [Ending::Exit, Ending::Compare, Ending::Discard].into_iter().filter_map(move |ending| {
            let forgery = Case { ending, ..case }.with(self.lies.to_vec());
            let run = Machine::new(&forgery).finish().filter(|run| run.faults <= faults)?;
            Some(((run.faults, run.harm(&forgery)), forgery))
        })
    }
}

fn cases(form: Form) -> impl Iterator<Item = Case> {
    LEFT.into_iter().flat_map(move |a| RIGHT.map(|b| Case::new(form, a, b)))
}

fn attempts(case: Case, lies: &[Vec<Lie>]) -> Vec<Attempt<'_>> {
    let honest = case.with([]);
    let mut machine = Machine::new(&honest);
    machine.run_to(PC);
    let truth = machine.next_row(&[]).unwrap();
    let true_effects = effects(&truth);
    let own_writes = reads_of_own_writes(&truth).into_iter().map(Cow::from);
    let attempts = lies.iter().map(Cow::from).chain(own_writes).map(|lies| {
        let row = machine.next_row(&lies).unwrap();
        Attempt {
            lies,
            broken: machine.broken(&row),
            inert: !case.traps() && effects(&row) == true_effects,
        }
    });
    attempts.collect()
}

/// The lies that do not depend on the case. A case that traps may need none.
fn lies(chip: &Chip) -> Vec<Vec<Lie>> {
    single_lies(chip).chain(joint_lies(chip)).chain([vec![]]).collect()
}

/// What a row writes, and the times that it reads.
fn effects(row: &Row) -> Vec<F> {
    let times = row.circuit().reads.iter().map(|read| row.value(&read.fields[0]));
    row.circuit().writes.iter().flat_map(|write| row.fields(write)).chain(times).collect()
}

/// Each column that is neither read nor fetched, off by a unit of some weight.
fn single_lies(Chip { circuit, recipe }: &Chip) -> impl Iterator<Item = Vec<Lie>> {
    let read: Vec<_> =
        circuit.reads.iter().flat_map(|r| &r.fields).filter_map(sole_column).collect();
    let columns = circuit.columns.iter().zip(&recipe.rules).enumerate();
    let computed = columns.filter(move |(index, (_, rule))| {
        !read.contains(index) && !matches!(rule, Rule::Word(Word::Code(_)))
    });
    let units = [1, 2, 4, 1 << 16, UNIT_CARRY, P >> 8].map(F::new);
    computed.flat_map(move |(_, (column, _))| {
        let changes = units.into_iter().flat_map(|unit| [unit, -unit]);
        changes.map(|change| vec![Lie::Add(column.name.clone(), change)])
    })
}

/// Lies that take several cells, for whichever chip has those columns.
fn joint_lies(chip: &Chip) -> impl Iterator<Item = Vec<Lie>> {
    let (add, set) = (Lie::add, Lie::set);
    let [q_low, q_high, r_low, r_high] =
        ["quotient.low", "quotient.high", "remainder.low", "remainder.high"];
    let a_divisor_too_few = |more: &[Lie]| [&[add(q_low, -1), add(r_low, 2)], more].concat();
    let lies = [
        // Words that differ in the low limb only are equal.
        vec![set("differs", 0), set("low_inverse", 0)],
        // 7 = 2 * 2 + 3, however the comparison of 3 with 2 is bent.
        a_divisor_too_few(&[]),
        a_divisor_too_few(&[set("less", 1)]),
        a_divisor_too_few(&[set("low_less", 1)]),
        a_divisor_too_few(&[set("low_less", UNIT_CARRY as i32)]),
        // A divisor of 2 or 2^16 too many, and a negative remainder.
        vec![add(q_low, 1), add(r_low, -2)],
        vec![add(q_low, 1), add(r_high, -1)],
        // 2^16 = 2^16 * (2^16 + 1) modulo 2^32.
        vec![add(q_high, 1), add(r_high, -1)],
        // The remainder is below a negative divisor.
        vec![add("divisor.limb1", -65536), set("less", 1)],
        // 0 = 1 * (p - 1) + 1 in the field.
        vec![add(q_low, 1), add(r_low, 1)],
        // Quotients that are fractions: 7 = 3.5 * 2, and 0 = (21845 - 2^16 / 3) * 3 + 1.
        vec![Lie::Add(q_low.into(), F::TWO.inverse()), add(r_low, -1)],
        vec![set(q_low, 21845), Lie::Set(q_high.into(), -field(3).inverse()), set(r_low, 1)],
        // Digits of the divisor so large that products wrap: 30720 * 0xffff + 30721 = p, and
        // 0x10102 * 30600 = p + 30479.
        vec![set(q_low, 30720), set(r_low, 30721), set("divisor.low.high_byte", 0)],
        vec![
            set(q_low, 0x102),
            set(q_high, 1),
            set(r_high, 0),
            set("divisor.high.high_byte", -30600),
        ],
    ];
    lies.into_iter().filter(|lies| lies.iter().all(|lie| lie.fits(&chip.circuit)))
}

/// Each access reads the very record that it writes. The cell stays out of it, so a read returns
/// anything and a write is lost.
fn reads_of_own_writes(truth: &Row) -> Vec<Vec<Lie>> {
    let circuit = truth.circuit();
    let accesses = circuit.reads[1..].iter().zip(&circuit.writes);
    let mut all = Vec::new();
    for (read, write) in
        accesses.filter(|access| matches!(access.0.bus, Bus::Register | Bus::Memory))
    {
        for change in [0, 4, -8] {
            let mut record = truth.fields(write);
            record[2] += field(change);
            let cells = read.fields.iter().zip(record).filter_map(|(expr, value)| {
                Some(Lie::Set(circuit.columns[sole_column(expr)?].name.clone(), value))
            });
            all.push(cells.collect());
        }
    }
    all
}
