//! Lies about the sum of a shard's points.

use p3_field::PrimeCharacteristicRing;
use zk_chips::{ChipId, Crossing, Direction};
use zk_circuit::F;
use zk_circuit::curve::Point;
use zk_circuit::septic::{DEGREE, Septic};
use zk_prover::{Table, Trace};
use zk_verifier::protocol::Check;

use super::guests::CARRIER;
use super::memory::add_crossing;
use super::rows::{assert_covers, circuit, row_of, septic_at, set_row};
use crate::forge::Harm;
use crate::mutation::Mutant;

/// A point, and the number of crossings in it.
type Counted = (F, Point);

/// What an addition's four equations are off by.
#[derive(Clone, Copy, Default)]
struct Errors {
    inverse: Septic,
    slope: Septic,
    x: Septic,
    y: Septic,
}

/// The sum and its row. At equal x coordinates, the slope is one.
fn add(
    (left_count, left): Counted,
    (right_count, right): Counted,
    by: Errors,
) -> (Counted, Vec<F>) {
    let (one, over_run) = (Septic::monomial(1, 0), (right.x - left.x).inverse());
    let slope = if left == right { one } else { (right.y - left.y + by.slope) * over_run };
    let x = slope * slope - left.x - right.x + by.x;
    let y = slope * (left.x - x) - left.y + by.y;
    let values = [left.x, left.y, right.x, right.y, x, y, slope, (one + by.inverse) * over_run];
    let row = values.into_iter().flat_map(|value| value.0).chain([left_count, right_count]);
    ((left_count + right_count, Point { x, y }), row.collect())
}

fn points(trace: &Trace) -> Vec<Counted> {
    let point = |row| {
        let row = row_of(trace, ChipId::CurvePoint, row);
        let [x, y] = ["x0", "y0"].map(|first| septic_at(ChipId::CurvePoint, &row, first));
        (F::ONE, Point { x, y })
    };
    (0..trace.tables[ChipId::CurvePoint.index()].rows()).map(point).collect()
}

/// Replaces the additions by `rows` and a chain over `points`, whose last has these `errors`.
fn set_sum(trace: &mut Trace, points: &[Counted], errors: Errors, mut rows: Vec<Vec<F>>) {
    let mut sum = points[0];
    for (index, &point) in points.iter().enumerate().skip(1) {
        let (next, row) =
            add(sum, point, if index + 1 == points.len() { errors } else { Errors::default() });
        sum = next;
        rows.push(row);
    }
    let chip = ChipId::CurveSum;
    trace.tables[chip.index()] = Table::new(rows.len(), circuit(chip).columns.len());
    rows.iter().enumerate().for_each(|(index, row)| set_row(trace, chip, index, row));
    trace.shard.crossings = Some(sum);
    trace.count_lookups(&CARRIER.key);
}

/// Makes the additions, the claimed sum and the lookups agree with the table of points.
pub fn add_up(trace: &mut Trace) {
    set_sum(trace, &points(trace), Errors::default(), Vec::new());
}

/// The last shard, whose first crossings are those of a block that it imports and forwards.
fn with_passing_block(directions: &[Direction]) -> Trace {
    CARRIER.trace_with(&CARRIER.checkpoints[2], |events| {
        for &direction in directions {
            let crossing = Crossing { direction, block: 1, writable: 0, words: [0; _], origin: 0 };
            add_crossing(events, crossing, 3);
        }
    })
}

#[test]
fn a_tree_of_another_shape_gives_the_same_sum() {
    let mut trace = CARRIER.trace(0);
    let sum = trace.shard.crossings;
    add_up(&mut trace);
    assert_eq!(trace.shard.crossings, sum);
    CARRIER.assert_shard(&trace, &[], Ok(()));
}

/// The name of each equation, and the last shard with an addition that breaks just that one.
fn wrong_additions() -> Vec<(String, Trace)> {
    let (honest, none) = (CARRIER.trace(2), Errors::default());
    let mut attacks = Vec::new();
    for index in 0..DEGREE {
        let error = Septic::monomial(1, index);
        for (equation, errors) in [
            ("x coordinates differ", Errors { inverse: error, ..none }),
            ("slope is the chord's", Errors { slope: error, ..none }),
            ("x is the third root", Errors { x: error, ..none }),
            ("y mirrors the chord", Errors { y: error, ..none }),
        ] {
            let mut trace = honest.clone();
            set_sum(&mut trace, &points(&honest), errors, Vec::new());
            attacks.push((format!("{equation} {index}"), trace));
        }
    }
    attacks
}

/// The one equation that an addition of equal points breaks.
const EQUAL_X: &str = "x coordinates differ 0";

/// The last shard with four more points, which should cancel, and an addition of two equal ones.
fn free_slope() -> Trace {
    use Direction::{Export, Import};
    let mut trace = with_passing_block(&[Export, Export, Import, Import]);
    // Another comes between the pairs, so x is equal just once.
    let mut points = points(&trace);
    points.swap(2, 4);
    set_sum(&mut trace, &points, Errors::default(), Vec::new());
    trace
}

/// What gets through without each equation.
pub fn mutants() -> Vec<Mutant> {
    let sum = |trace: &Trace| trace.shard.crossings.unwrap().1;
    let honest = CARRIER.trace(2);
    let mutant = |(check, trace): (String, Trace)| {
        let trace = if check == EQUAL_X { free_slope() } else { trace };
        let harm = if sum(&trace) == sum(&honest) { Harm::Nothing } else { Harm::FalseResult };
        Mutant::killed(ChipId::CurveSum, &check, &CARRIER.key, &[trace], harm)
    };
    wrong_additions().into_iter().map(mutant).collect()
}

#[test]
fn each_equation_of_an_addition_is_checked() {
    let attacks = wrong_additions();
    for (name, trace) in &attacks {
        CARRIER.assert_shard(trace, &[&format!("curve_sum: {name}")], Err(Check::Zerocheck));
    }
    assert_covers(ChipId::CurveSum, attacks.into_iter().map(|attack| attack.0));
}

#[test]
fn equal_points_do_not_give_a_free_slope() {
    let trace = free_slope();
    assert_ne!(trace.shard.crossings.unwrap().1, CARRIER.trace(2).shard.crossings.unwrap().1);
    CARRIER.assert_shard(&trace, &[&format!("curve_sum: {EQUAL_X}")], Err(Check::Zerocheck));
}

#[test]
fn points_cannot_hide_in_a_loop_of_additions() {
    let mut trace = with_passing_block(&[Direction::Export, Direction::Import]);
    let (points, none) = (points(&trace), Errors::default());
    let start = (F::ZERO, points[2].1);
    let (middle, there) = add(start, points[0], none);
    let (end, back) = add(middle, points[1], none);
    assert_eq!(end.1, start.1);
    set_sum(&mut trace, &points[2..], none, vec![there, back]);
    CARRIER.assert_shard(&trace, &["curve_sum: left", "curve_sum: sum"], Err(Check::Records));
}

#[test]
fn the_claimed_sum_and_count_are_those_of_the_table() {
    let mut trace = CARRIER.trace(2);
    let (count, sum) = trace.shard.crossings.unwrap();
    let off_curve = Point { x: sum.x + Septic::monomial(1, 6), ..sum };
    for claim in [(count, -sum), (count, off_curve), (count + F::ONE, sum)] {
        trace.shard.crossings = Some(claim);
        let names = ["curve_sum: sum", "the verifier: boundary"];
        CARRIER.assert_shard(&trace, &names, Err(Check::Records));
    }
    trace.shard.crossings = None;
    CARRIER.assert_shard(&trace, &["curve_sum: sum"], Err(Check::Records));

    let all = points(&trace);
    set_sum(&mut trace, &all[1..], Errors::default(), Vec::new());
    CARRIER.assert_shard(&trace, &["curve_point: point"], Err(Check::Records));
}
