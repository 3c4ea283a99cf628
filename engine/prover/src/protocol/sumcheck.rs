//! The sumcheck of `eq` times a quadratic form, which proves every layer of a tower and every
//! zerocheck.
//!
//! The form has no coefficients: callers move them into the columns beforehand, so a round costs
//! two products per pair of columns and one product per column to fold. Rows are folded in place,
//! each round in the same pass as the next round's sums, and rows that are all padding are never
//! touched.

use p3_field::Field;
use rayon::prelude::*;
use zk_circuit::Ext;
use zk_verifier::protocol::multilinear::{LANE_BITS, eq_table};
use zk_verifier::protocol::tower::Evaluations;

use super::transcript::Channel;
use crate::kernels::ext_vector::{ExtVector, Multiplier};
use crate::kernels::prefetch::prefetch;

/// The vectors that one parallel task takes at least.
pub const TASK_VECTORS: usize = 1024;

/// A sum of columns and of products of two columns.
#[derive(Clone, Debug, Default)]
pub struct Form {
    /// The columns that are added.
    pub linear: Vec<usize>,
    /// The pairs of columns whose product is added.
    pub products: Vec<(usize, usize)>,
}

impl Form {
    /// On the line through two rows: its value at the first, and its leading coefficient.
    #[inline(always)]
    fn along(&self, low: &[ExtVector], high: &[ExtVector]) -> [ExtVector; 2] {
        let (mut at_low, mut leading) = (ExtVector::ZERO, ExtVector::ZERO);
        for &column in &self.linear {
            at_low += low[column];
        }
        for &(a, b) in &self.products {
            at_low += low[a] * low[b];
            leading += (high[a] - low[a]) * (high[b] - low[b]);
        }
        [at_low, leading]
    }
}

/// Columns of the extension field, one vector of each to a row.
#[derive(Debug)]
pub struct Columns<'a> {
    /// Whole rows, one after another.
    pub cells: &'a mut [ExtVector],
    /// Stands for every row past those. It has the same value in all lanes of a column.
    pub padding: Vec<ExtVector>,
}

/// Proves that the sum of `eq(point, x) * form(columns at x)` is `claim`, and returns the columns
/// at the sumcheck's point. Each row, by its index, passes through `prepare` before it is first
/// read; the padding is taken as it is.
pub fn prove(
    channel: &mut Channel,
    form: &Form,
    columns: Columns,
    prepare: impl Fn(usize, &mut [ExtVector]) + Sync,
    point: &[Ext],
    claim: Ext,
) -> Evaluations {
    let (row_point, lane_point) = point.split_at(point.len() - LANE_BITS);
    let mut rounds = Rounds { channel, claim, challenges: Vec::with_capacity(point.len()) };
    let mut row = if row_point.is_empty() {
        prepare(0, columns.cells);
        columns.cells.to_vec()
    } else {
        bind_rows(&mut rounds, form, columns, prepare, row_point, lane_point)
    };

    for (round, &coordinate) in lane_point.iter().enumerate() {
        let halves = row.iter().map(|column| column.deinterleave(&ExtVector::ZERO));
        let (low, high): (Vec<_>, Vec<_>) = halves.map(|[low, high]| (low, high)).unzip();
        let weights = ExtVector::from_slice(&eq_table(&lane_point[round + 1..]));
        let challenge = rounds.play(form.along(&low, &high), weights, coordinate);
        row = low.into_iter().zip(high).map(|(low, high)| challenge.line(low, high)).collect();
    }
    Evaluations { point: rounds.challenges, values: row.iter().map(|cell| cell.lane(0)).collect() }
}

struct Rounds<'a> {
    channel: &'a mut Channel,
    claim: Ext,
    challenges: Vec<Ext>,
}

impl Rounds<'_> {
    /// Sends the polynomial whose constant and leading coefficients are these sums over the lanes.
    fn play(
        &mut self,
        sums: [ExtVector; 2],
        lane_weights: ExtVector,
        coordinate: Ext,
    ) -> Multiplier {
        let [constant, quadratic] = sums.map(|sum| (sum * lane_weights).total());
        // A challenge is zero with probability 2^-123; the proof would then fail to verify.
        let inverse = coordinate.try_inverse().unwrap_or_default();
        let linear = (self.claim - constant) * inverse - quadratic;
        self.channel.send(&[linear, quadratic]);
        let x = self.channel.transcript.challenge();
        self.claim = constant + x * (linear + x * quadratic);
        self.challenges.push(x);
        Multiplier::new(x)
    }
}

/// Plays the rounds over the rows' index and returns the one row that is left.
///
/// Before round `j` the live rows are those at multiples of `2^j`.
fn bind_rows(
    rounds: &mut Rounds,
    form: &Form,
    Columns { cells, padding }: Columns,
    prepare: impl Fn(usize, &mut [ExtVector]) + Sync,
    row_point: &[Ext],
    lane_point: &[Ext],
) -> Vec<ExtVector> {
    let width = padding.len();
    let lane_weights = ExtVector::from_slice(&eq_table(lane_point));
    let [on_padding, _] = form.along(&padding, &padding);
    // Folds the first row of `rows` with the one `distance` rows on.
    let fold = |challenge: &Multiplier, rows: &mut [ExtVector], distance: usize| {
        let (low, rest) = rows.split_at_mut(width);
        let high = rest.get((distance - 1) * width..distance * width).unwrap_or(&padding);
        for (low, high) in low.iter_mut().zip(high) {
            prefetch(low, 2 * distance * width);
            prefetch(low, 3 * distance * width);
            *low = challenge.line(*low, *high);
        }
    };

    let mut challenge: Option<Multiplier> = None;
    for (round, &coordinate) in row_point.iter().enumerate() {
        let half = width << round;
        let make_row = |index: usize, rows: &mut [ExtVector]| match &challenge {
            None => prepare(index, &mut rows[..width]),
            Some(challenge) => fold(challenge, rows, 1 << (round - 1)),
        };
        // `eq` is split into a factor for each task and a small table that the tasks share.
        let rest = &row_point[round + 1..];
        let task_bits = ((TASK_VECTORS / width).max(1).ilog2() as usize).min(rest.len());
        let inner = eq_table(&rest[..task_bits]);
        let multipliers: Vec<_> = inner.iter().map(|&weight| Multiplier::new(weight)).collect();
        let outer = eq_table(&rest[task_bits..]);

        // Summing differences from the padding's value leaves nothing to add for the rows not there.
        let run_task = |(task, (rows, &weight)): (usize, (&mut [ExtVector], &Ext))| {
            let mut sums = [ExtVector::ZERO; 2];
            for (pair, (rows, weight)) in rows.chunks_mut(2 * half).zip(&multipliers).enumerate() {
                let index = 2 * ((task << task_bits) + pair);
                let (low, high) = rows.split_at_mut(half.min(rows.len()));
                make_row(index, low);
                if !high.is_empty() {
                    make_row(index + 1, high);
                }
                let [at_low, leading] = form.along(low, high.get(..width).unwrap_or(&padding));
                sums[0] += weight.times(at_low - on_padding);
                sums[1] += weight.times(leading);
            }
            sums.map(|sum| Multiplier::new(weight).times(sum))
        };
        let tasks = cells.par_chunks_mut((2 * half) << task_bits).zip(&outer).enumerate();
        let sums =
            tasks.map(run_task).reduce(|| [ExtVector::ZERO; 2], |[a, b], [c, d]| [a + c, b + d]);
        challenge = Some(rounds.play([sums[0] + on_padding, sums[1]], lane_weights, coordinate));
    }
    if let Some(challenge) = challenge {
        fold(&challenge, cells, 1 << (row_point.len() - 1));
    }
    cells[..width].to_vec()
}

#[cfg(test)]
mod tests {
    use zk_verifier::FileKind;
    use zk_verifier::protocol::multilinear::{LANES, evaluate, variables};
    use zk_verifier::protocol::tower::in_row_order;
    use zk_verifier::protocol::transcript::{self, Transcript};
    use zk_verifier::protocol::{Reader, sumcheck};

    use super::*;
    use crate::kernels::random;

    #[test]
    fn it_agrees_with_the_sum_written_out() {
        let mut rng = fastrand::Rng::with_seed(1);
        let form = Form { linear: vec![2], products: vec![(0, 1), (1, 1)] };
        let plain = |row: &[Ext]| row[2] + row[0] * row[1] + row[1] * row[1];
        for rows in [1, 2, 3, 4, 5, 7, 9, 31, 513, 700, 1025] {
            let mut cells: Vec<_> = (0..3 * rows).map(|_| random::ext_vector(&mut rng)).collect();
            let padding: Vec<_> = (0..3).map(|_| ExtVector::splat(random::ext(&mut rng))).collect();
            let point: Vec<_> =
                (0..variables(rows * LANES)).map(|_| random::ext(&mut rng)).collect();
            let column = |column: usize| -> Vec<Ext> {
                let vector = |row| cells.get(3 * row + column).unwrap_or(&padding[column]);
                (0..rows.next_power_of_two()).flat_map(|row| vector(row).lanes()).collect()
            };
            let columns = [0, 1, 2].map(column);
            let terms = (0..columns[0].len()).map(|i| plain(&[0, 1, 2].map(|c| columns[c][i])));
            let claim = evaluate(&terms.collect::<Vec<_>>(), &in_row_order(&point));

            let mut channel = Channel::new(Vec::new());
            let input = Columns { cells: &mut cells, padding };
            let proved = prove(&mut channel, &form, input, |_, _| {}, &point, claim);
            let expected = columns.map(|column| evaluate(&column, &in_row_order(&proved.point)));
            assert_eq!(proved.values, expected);

            let proof = channel.into_proof();
            let mut reader = Reader::new(FileKind::Proof, &proof);
            let mut channel = transcript::Channel::new(&mut reader, Transcript::new(&[]));
            let verified = sumcheck::verify_with_eq(&mut channel, &point, claim).unwrap();
            assert_eq!(verified, (proved.point, plain(&expected)));
        }
    }
}
