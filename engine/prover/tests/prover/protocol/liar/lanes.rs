//! The rotation argument, one column at a time.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Circuit, Ext};
use zk_prover::protocol::layout::ChipClaim;
use zk_verifier::protocol::layout::Claim;
use zk_verifier::protocol::multilinear::{LANE_BITS, horner, line};
use zk_verifier::protocol::rotation::{lane_weights, views};

use super::Lie;
use super::part::Part;

pub fn prove(part: &mut Part, circuit: &Circuit, proved: ChipClaim, lie: Lie) -> Claim {
    let (ChipClaim { claim, by_lane }, views) = (proved, views(circuit));
    let (lane_point, vector_point) = claim.point.split_at(LANE_BITS);
    let weight = part.challenge();
    let committed = views.iter().zip(by_lane).filter(|(view, _)| view.1 == 0);
    let mut columns: Vec<Vec<Ext>> = committed.map(|(_, lanes)| lanes.lanes().into()).collect();
    let mut weights = vec![vec![Ext::ZERO; 1 << LANE_BITS]; columns.len()];
    for (&(column, by), power) in views.iter().zip(weight.powers()) {
        let lanes = weights[column].iter_mut().zip(lane_weights(circuit, lane_point, by));
        lanes.for_each(|(sum, lane)| *sum += lane * power);
    }

    // The sum as the verifier has it.
    let (mut sum, mut point) = (horner(claim.values.iter().copied(), weight), Vec::new());
    for round in 0..LANE_BITS {
        let mut constant = Ext::from_bool(matches!(lie, Lie::RotationRound(at) if at == round));
        let mut quadratic = Ext::ZERO;
        for (cells, weights) in columns.concat().chunks(2).zip(weights.concat().chunks(2)) {
            constant += cells[0] * weights[0];
            quadratic += (cells[1] - cells[0]) * (weights[1] - weights[0]);
        }
        part.send(&[constant, quadratic]);
        let x = part.challenge();
        sum = constant + x * (sum - constant.double() - quadratic + x * quadratic);
        for lanes in columns.iter_mut().chain(&mut weights) {
            *lanes = lanes.chunks(2).map(|pair| line(pair[0], pair[1], x)).collect();
        }
        point.push(x);
    }

    let (mut values, weights) = (columns.concat(), weights.concat());
    if let Lie::RotationValue = lie {
        let found: Ext = values.iter().zip(&weights).map(|(&value, &weight)| value * weight).sum();
        values[0] += (sum - found) / weights[0];
    }
    part.send(&values);
    point.extend(vector_point);
    Claim { point, values }
}
