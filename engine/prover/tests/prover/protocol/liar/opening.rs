//! The commitments and their opening, with every cell and weight written out.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Ext, F};
use zk_prover::Table;
use zk_prover::kernels::ext_vector::coordinates;
use zk_prover::kernels::vector::Vector;
use zk_prover::protocol::merkle::Commitment;
use zk_verifier::protocol::layout::{Claim, Layout, Shape, coefficients};
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES, eq_table, line};
use zk_verifier::protocol::opening::{COORDINATES, domain_point, draw_positions};
use zk_verifier::protocol::parameters::Code;

use super::{Case, Liar, Lie};

/// Values and their weights. The lowest bit of an index is the next to be bound.
type Sum = [Vec<Ext>; 2];

impl Liar<'_> {
    /// Commits to `tables`, with whatever their padding holds.
    pub(super) fn commit_cells(
        &mut self,
        case: &Case,
        layout: &Layout,
        tables: &[Table],
    ) -> Commitment {
        let (cells, shape) = (cells(case, layout, tables), layout.shape);
        let cell = |stripe: usize, index| cells[(stripe << shape.row_bits) * LANES + index];
        self.commit(0, shape, case.key.parameters.code(0), cell)
    }

    fn commit(
        &mut self,
        number: usize,
        shape: Shape,
        code: Code,
        cell: impl Fn(usize, usize) -> F + Sync,
    ) -> Commitment {
        // Twice the coefficients at twice the rate fill the same tree.
        let extra = usize::from(matches!(self.lie, Lie::Degree(index) if index == number));
        let commitment = Commitment::new(
            Shape { row_bits: shape.row_bits + extra, ..shape },
            Code { log_blowup: code.log_blowup - extra, ..code },
            |stripe, row| match row >> shape.row_bits {
                0 => Vector::from_fn(|lane| cell(stripe, row * LANES + lane)),
                _ => Vector::splat(F::from_bool(row == 1 << shape.row_bits)),
            },
        );
        let mut root = commitment.root();
        root[31] ^= u8::from(matches!(self.lie, Lie::Root(index) if index == number));
        self.channel.send_digest(root);
        commitment
    }

    /// Opens `commitment` as if it were to `tables`.
    pub(super) fn open(
        &mut self,
        case: &Case,
        layout: &Layout,
        tables: &[Table],
        mut commitment: Commitment,
        claims: &[Claim],
    ) {
        let (parameters, shape) = (&case.key.parameters, layout.shape);
        let values = cells(case, layout, tables).into_iter().map(Ext::from).collect();
        let weights = weights(case, layout, claims, self.channel.transcript.challenge());
        let mut sum = [values, weights].map(|all| with_stripes_after_lanes(all, shape));

        let (mut variables, mut folded) = (shape.row_bits, Shape::fold_variables_of(shape.stripes));
        for number in 0.. {
            self.bind(&mut sum, folded, parameters.fold_grinding);
            let [values, weights] = &mut sum;
            if matches!(self.lie, Lie::Folded(index) if index == number) {
                values[0] += weights[1];
                values[1] -= weights[0];
            }
            let next = if variables > parameters.final_variables {
                let shape = Shape { row_bits: variables - LANE_BITS, stripes: COORDINATES };
                let cell = |stripe: usize, index: usize| coordinates(values[index])[stripe];
                Some(self.commit(number + 1, shape, parameters.code(number + 1), cell))
            } else {
                self.channel.send(values);
                None
            };

            self.grind(parameters.query_grinding);
            let (code, depth) = (parameters.code(number), commitment.depth());
            let positions = draw_positions(&mut self.channel.transcript, code, depth);
            commitment.open(&mut self.channel, &positions);
            let powers = self.channel.transcript.challenge().powers().skip(1);
            for (position, power) in positions.into_iter().zip(powers) {
                let terms = weights.iter_mut().zip(domain_point(position, depth).powers());
                terms.for_each(|(weight, x)| *weight += power * x);
            }

            let Some(next) = next else { break };
            (commitment, variables, folded) = (next, variables - LANE_BITS, LANE_BITS);
        }
        self.bind(&mut sum, variables, 0);
    }

    fn bind(&mut self, sum: &mut Sum, rounds: usize, grinding: u32) {
        for _ in 0..rounds {
            let is_wrong = matches!(self.lie, Lie::Round(index) if index == self.rounds);
            let (mut constant, mut quadratic) = (Ext::ZERO, Ext::from_bool(is_wrong));
            for (values, weights) in sum[0].chunks(2).zip(sum[1].chunks(2)) {
                constant += values[0] * weights[0];
                quadratic += (values[1] - values[0]) * (weights[1] - weights[0]);
            }
            self.channel.send(&[constant, quadratic]);
            self.grind(grinding);
            let x = self.channel.transcript.challenge();
            for all in &mut *sum {
                *all = all.chunks(2).map(|pair| line(pair[0], pair[1], x)).collect();
            }
            self.rounds += 1;
        }
    }
}

fn cells(case: &Case, layout: &Layout, tables: &[Table]) -> Vec<F> {
    let chips = case.trace.shard.chips(&case.key);
    let chips: Vec<(_, Vec<_>)> =
        chips.map(|(index, circuit, _)| (&tables[index], circuit.committed().collect())).collect();
    lay_out(layout, |chip, row, column| chips[chip].0.get(row, chips[chip].1[column]))
}

fn weights(case: &Case, layout: &Layout, claims: &[Claim], challenge: Ext) -> Vec<Ext> {
    let coefficients = coefficients(claims, challenge);
    let chips = case.trace.shard.chips(&case.key).zip(claims);
    let of_rows: Vec<Vec<Ext>> =
        chips.map(|((_, _, rows), claim)| eq_table(&claim.point)[..rows].to_vec()).collect();
    lay_out(layout, |chip, row, column| {
        of_rows[chip].get(row).map_or(Ext::ZERO, |&weight| weight * coefficients[chip][column])
    })
}

/// `entry(chip, row, committed column)` for each cell of the committed polynomial.
fn lay_out<T: Clone + Default>(
    layout: &Layout,
    entry: impl Fn(usize, usize, usize) -> T,
) -> Vec<T> {
    let mut all = Vec::new();
    for piece in &layout.pieces {
        for column in 0..piece.columns {
            let rows = piece.first_row..piece.first_row + (1 << piece.bits);
            all.extend(rows.map(|row| entry(piece.chip, row, column)));
        }
    }
    let Shape { row_bits, stripes } = layout.shape;
    all.resize(1 << (row_bits + Shape::fold_variables_of(stripes)), T::default());
    all
}

fn with_stripes_after_lanes(all: Vec<Ext>, shape: Shape) -> Vec<Ext> {
    let stripes = shape.stripes.next_power_of_two();
    let vector = |index: usize| ((index % stripes) << shape.row_bits) + index / stripes;
    (0..all.len()).map(|index| all[vector(index / LANES) * LANES + index % LANES]).collect()
}
