//! The sum of a shard's points, as in Quarks (Setty and Lee, 2020): every partial sum of a binary
//! tree is committed, and one zerocheck proves all the additions.
//!
//! The tree's edges travel on a bus, so it may have any number of leaves and any shape, and the
//! columns are opened at one point like any others. Each record counts the leaves under it. Rows
//! that formed a loop would add leaves to a count and get the same count back, which takes as many
//! leaves as the field has elements. So all rows hang from the one sum that the verifier reads.

use zk_circuit::curve::Point;
use zk_circuit::septic::Septic;
use zk_circuit::{Bus, Chip, ChipBuilder, Expr, Height};

use super::{constrain_equal, point_record, septic_columns, septic_words};

/// One row for each addition. Its events come from [`sum_events`].
///
/// The difference of the x coordinates must have an inverse. That fixes the slope, and leaves equal
/// x coordinates, where the chord's equation would hold for any slope, without a witness. An honest
/// shard meets them only by finding a relation between hashes: no block crosses it twice with one
/// origin.
pub fn curve_sum() -> Chip {
    let mut chip = ChipBuilder::new("curve_sum", Height::Free);
    let mut point = |name: &str| {
        let x = septic_columns(&mut chip, &format!("{name}.x"));
        Point { x, y: septic_columns(&mut chip, &format!("{name}.y")) }
    };
    let [left, right, sum] = ["left", "right", "sum"].map(&mut point);
    let [slope, inverse] = ["slope", "inverse"].map(|name| septic_columns(&mut chip, name));
    let [left_count, right_count] = ["left.count", "right.count"].map(|n| chip.event_column(n));

    let (Point { x: x0, y: y0 }, Point { x: x1, y: y1 }) = (left.clone(), right.clone());
    let (run, one) = (x1.clone() - x0.clone(), Septic(Septic::monomial(1, 0).0.map(Expr::from)));
    constrain_equal(&mut chip, "x coordinates differ", inverse * run.clone(), one);
    constrain_equal(&mut chip, "slope is the chord's", slope.clone() * run, y1 - y0.clone());
    let three_roots = x0.clone() + x1 + sum.x.clone();
    constrain_equal(&mut chip, "x is the third root", slope.clone() * slope.clone(), three_roots);
    let fall = slope * (x0 - sum.x.clone());
    constrain_equal(&mut chip, "y mirrors the chord", fall, y0 + sum.y.clone());

    chip.write("sum", Bus::Point, point_record(&left_count + &right_count, sum));
    chip.read("left", Bus::Point, point_record(left_count, left));
    chip.read("right", Bus::Point, point_record(right_count, right));
    chip.finish()
}

/// The sum of `points`, unless there are none, and the events of its additions.
pub fn sum_events(points: Vec<Point>) -> (Option<Point>, Vec<u32>) {
    let mut level: Vec<(Point, u32)> = points.into_iter().map(|point| (point, 1)).collect();
    let mut events = Vec::new();
    while level.len() > 1 {
        let (pairs, odd_one) = level.as_chunks();
        let inverses = invert(pairs.iter().map(|[left, right]| right.0.x - left.0.x).collect());
        let add =
            |(&[(left, left_count), (right, right_count)], inverse): (&[(Point, u32); 2], _)| {
                let slope = (right.y - left.y) * inverse;
                let sum = left.add_with_slope(right, slope);
                let values = [left.x, left.y, right.x, right.y, sum.x, sum.y, slope, inverse];
                events.extend(
                    values.into_iter().flat_map(septic_words).chain([left_count, right_count]),
                );
                (sum, left_count + right_count)
            };
        level = pairs.iter().zip(inverses).map(add).chain(odd_one.iter().copied()).collect();
    }
    (level.first().map(|root| root.0), events)
}

/// The inverses, with one inversion.
fn invert(values: Vec<Septic>) -> Vec<Septic> {
    let mut product = Septic::monomial(1, 0);
    let before = values.iter().map(|&value| {
        let before = product;
        product = product * value;
        before
    });
    let mut inverses: Vec<Septic> = before.collect();
    let mut inverse = product.inverse();
    for (before, value) in inverses.iter_mut().zip(values).rev() {
        (*before, inverse) = (*before * inverse, inverse * value);
    }
    inverses
}
