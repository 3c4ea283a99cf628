//! Lies about the point of a crossing. Each breaks one constraint or lookup and nothing else.

use p3_field::{Field, PrimeCharacteristicRing, PrimeField32};
use zk_chips::{ChipId, Crossing};
use zk_circuit::F;
use zk_circuit::curve::{A, B, y_squared};
use zk_circuit::septic::{DEGREE, Septic};
use zk_prover::Trace;
use zk_verifier::protocol::Check;

use super::guests::CARRIER;
use super::rows::{
    assert_covers, broken, circuit, compute_row, row_of, septic_at, set_cell, set_row,
};
use super::sums::add_up;
use crate::forge::Harm;
use crate::mutation::Mutant;

const CHIP: ChipId = ChipId::CurvePoint;
const LIMB: F = F::new(1 << 16);
/// The limbs that share a lane with something else.
const SHARED_LIMBS: [&str; 4] = ["word0.low", "word0.high", "word1.low", "word1.high"];

/// A shard's honest trace, and the crossing of each row.
fn honest(shard: usize) -> (Trace, Vec<Crossing>) {
    let mut crossings = Vec::new();
    let checkpoint = &CARRIER.checkpoints[shard];
    (CARRIER.trace_with(checkpoint, |events| crossings = events.crossings.clone()), crossings)
}

/// From a column's name and its cell by the recipe, to the cell that is committed.
type Change = Box<dyn Fn(&str, F) -> F>;

struct Attack {
    /// The check that it breaks.
    name: String,
    change: Change,
    /// What the curve's equation is off by.
    error: Septic,
    negated: bool,
}

impl Attack {
    fn new(name: &str, column: &str, change: impl Fn(F) -> F + 'static) -> Self {
        let column = column.to_owned();
        let change = move |name: &str, cell| if name == column { change(cell) } else { cell };
        Self {
            name: name.into(),
            change: Box::new(change),
            error: Septic::default(),
            negated: false,
        }
    }

    /// A row for `crossing` that breaks this check alone, found by trying nonces.
    fn row(&self, crossing: &Crossing) -> Vec<F> {
        let (point, mut event) = crossing.hash();
        let y_at = event.len() - DEGREE;
        let found = (0..256).find_map(|nonce| {
            event[y_at - 1] = nonce;
            let row = compute_row(CHIP, &event, &self.change);
            let [x, square] = ["x0", "x^2.0"].map(|first| septic_at(CHIP, &row, first));
            let y = root(x * square + x.scale(A) + B + self.error)?;
            let y = if (is_upper(y) == is_upper(point.y)) == self.negated { -y } else { y };
            event[y_at..].copy_from_slice(&y.0.map(|cell| cell.as_canonical_u32()));
            let row = compute_row(CHIP, &event, &self.change);
            (broken(CHIP, &row) == [&self.name]).then_some(row)
        });
        found.unwrap_or_else(|| panic!("no row breaks `{}` alone", self.name))
    }

    /// The shard with that row, and with all else made to agree.
    fn trace(&self, (trace, crossings): &(Trace, Vec<Crossing>), row: usize) -> Trace {
        let (mut trace, cells) = (trace.clone(), self.row(&crossings[row]));
        let before = row_of(&trace, CHIP, row);
        for limb in SHARED_LIMBS {
            let column = circuit(CHIP).column(limb).unwrap();
            if cells[column] != before[column] {
                set_cell(&mut trace, ChipId::Import, row, limb, cells[column]);
                for which in [".first.", ".last."] {
                    let name = limb.replace('.', which);
                    set_cell(&mut trace, ChipId::Block, row, &name, cells[column]);
                }
            }
        }
        set_row(&mut trace, CHIP, row, &cells);
        add_up(&mut trace);
        trace
    }

    fn assert_rejected(&self, shard: &(Trace, Vec<Crossing>), row: usize) {
        let trace = self.trace(shard, row);
        let is_lookup = circuit(CHIP).lookups.iter().any(|lookup| lookup.name == self.name);
        let check = if is_lookup { Check::Lookups } else { Check::Zerocheck };
        CARRIER.assert_shard(&trace, &[&format!("curve_point: {}", self.name)], Err(check));
    }
}

fn is_upper(y: Septic) -> bool {
    y.0[DEGREE - 1].as_canonical_u32() > F::ORDER_U32 / 2
}

/// With `r = 1 + p + .. + p^6`, `a^((r + 1) / 2)` is a root of `a` times its norm.
fn root(a: Septic) -> Option<Septic> {
    let (mut conjugate, mut scaled) = (a.pow(F::ORDER_U32.div_ceil(2)), a);
    for power in 1..=5 {
        conjugate = conjugate.pow(F::ORDER_U32);
        scaled = if power % 2 == 1 { scaled * conjugate } else { scaled };
    }
    let norm = (scaled * scaled).0[0] * a.0[0].try_inverse()?;
    Some(scaled.scale(norm.try_sqrt()?.inverse()))
}

/// One for each column that is defined by earlier ones.
fn definitions() -> Vec<Attack> {
    let names = circuit(CHIP).constraints.iter().map(|constraint| &constraint.name);
    let attack = |name: &String| {
        Some(Attack::new(name, name.strip_suffix(" is as defined")?, |cell| cell + F::ONE))
    };
    names.filter_map(attack).collect()
}

/// The three ways to write the sign of a negated point.
fn negations() -> [Attack; 3] {
    [
        Attack::new("sign.high is below half", "sign.high", |high| high),
        Attack::new("sign.low is a limb", "sign.high", |_| F::ZERO),
        Attack::new("sign.high is not negative", "sign.high", |high| high + LIMB.inverse()),
    ]
    .map(|attack| Attack { negated: true, ..attack })
}

fn others() -> Vec<Attack> {
    let mut attacks = vec![
        Attack::new("mask and nonce are bytes", "nonce", |nonce| nonce + F::new(256)),
        Attack::new("origin.low is 14 bits", "origin.high", |high| high + F::ONE),
        Attack::new("origin.high is 14 bits", "origin.high", |_| -F::new(1 << 14).inverse()),
    ];
    for (lane, limb) in SHARED_LIMBS.into_iter().enumerate() {
        let name = format!("lane {lane} starts with a limb");
        attacks.push(Attack::new(&name, limb, |limb| limb + LIMB));
    }
    for index in 0..DEGREE {
        let unchanged = Attack::new(&format!("is on the curve {index}"), "nonce", |nonce| nonce);
        attacks.push(Attack { error: Septic::monomial(1, index), ..unchanged });
    }
    attacks
}

/// Whether `row` has limbs, and the point that `crossing` has under the row's nonce.
fn harm(crossing: &Crossing, row: &[F]) -> Harm {
    let cell = |name| row[circuit(CHIP).column(name).unwrap()].as_canonical_u32();
    if SHARED_LIMBS.into_iter().any(|limb| cell(limb) >> 16 != 0) {
        return Harm::IllFormed;
    }
    let (point, mut event) = crossing.hash();
    let nonce_at = event.len() - DEGREE - 1;
    event[nonce_at] = cell("nonce") & 0xff;
    let hash = septic_at(CHIP, &compute_row(CHIP, &event, &|_, cell| cell), "x0");
    let [x, y] = ["x0", "y0"].map(|first| septic_at(CHIP, row, first));
    let is_right = x == hash && y * y == y_squared(x) && is_upper(y) == is_upper(point.y);
    if is_right { Harm::Nothing } else { Harm::FalseResult }
}

/// What gets through without each check. Most steps of the hash are judged by their row alone.
pub fn mutants() -> Vec<Mutant> {
    let shard = honest(2);
    let steps = definitions().into_iter().rev().enumerate().map(|(i, it)| (it, i % 25 == 0));
    let attacks = steps.chain(negations().into_iter().chain(others()).map(|it| (it, true)));
    let mutant = |(attack, is_replayed): (Attack, bool)| {
        let harm = harm(&shard.1[0], &attack.row(&shard.1[0]));
        if is_replayed {
            return Mutant::killed(
                CHIP,
                &attack.name,
                &CARRIER.key,
                &[attack.trace(&shard, 0)],
                harm,
            );
        }
        Mutant { check: attack.name, harm: Some(harm), is_replayed }
    };
    attacks.map(mutant).collect()
}

#[test]
fn the_columns_compute_the_permutation_of_plonky3() {
    let (trace, crossings) = honest(0);
    assert_eq!(crossings.len(), 5);
    for (row, crossing) in crossings.iter().enumerate() {
        // The table has x from the circuit's rounds, and `hash` has it from the library.
        assert_eq!(septic_at(CHIP, &row_of(&trace, CHIP, row), "x0"), crossing.hash().0.x);
    }
}

#[test]
fn every_check_of_a_point_has_a_row_that_breaks_it_alone() {
    let crossing = honest(2).1[0];
    let attacks = definitions().into_iter().chain(negations()).chain(others());
    let broken = attacks.flat_map(|attack| broken(CHIP, &attack.row(&crossing)));
    assert_covers(CHIP, broken.map(String::from));
}

#[test]
fn neither_an_import_nor_an_export_can_be_negated() {
    // The first crossing of the first shard is an export, and that of the last an import.
    for shard in [honest(0), honest(2)] {
        negations().iter().for_each(|attack| attack.assert_rejected(&shard, 0));
    }
}

#[test]
fn a_point_is_on_the_curve_and_its_lanes_are_packed_in_one_way() {
    let shard = honest(2);
    others().iter().for_each(|attack| attack.assert_rejected(&shard, 0));
}

fn prove_wrong_definitions(step: usize) {
    let shard = honest(2);
    definitions().iter().rev().step_by(step).for_each(|attack| attack.assert_rejected(&shard, 0));
}

#[test]
fn a_wrong_step_of_the_hash_is_rejected() {
    prove_wrong_definitions(101);
}

#[test]
#[ignore = "long"]
fn many_wrong_steps_of_the_hash_are_rejected() {
    prove_wrong_definitions(3);
}
