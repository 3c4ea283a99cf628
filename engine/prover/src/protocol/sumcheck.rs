//! The sumcheck of `eq` times a quadratic form, which proves every layer of a tower and every
//! zerocheck.
//!
//! The form has no coefficients: callers move them into the columns beforehand, so a round costs
//! two products per pair of columns and one product per column to fold. Columns are folded in place,
//! each round in the same pass as the next round's sums and one term at a time, so that a term's tiles
//! stay in the nearest cache however wide the form is. Blocks that are all padding are never touched.

use p3_field::Field;
use rayon::prelude::*;
use zk_circuit::Ext;
use zk_verifier::protocol::multilinear::{LANE_BITS, eq_table};
use zk_verifier::protocol::tower::Evaluations;

use super::transcript::Channel;
use crate::kernels::ext_vector::{ExtVector, Multiplier};
use crate::kernels::prefetch::prefetch;
use crate::trace::BLOCK_VECTORS;

/// The vectors that one parallel task takes at least.
pub const TASK_VECTORS: usize = 1024;
const TILE_BITS: usize = BLOCK_VECTORS.ilog2() as usize;
const PAIRS: usize = BLOCK_VECTORS / 2;

/// One column of one block of rows.
pub type Tile = [ExtVector; BLOCK_VECTORS];

/// The vectors of a tile that are in use, in a table of this many `vectors`. All others are left alone.
pub fn tile_length(vectors: usize) -> usize {
    vectors.next_power_of_two().min(BLOCK_VECTORS)
}

/// A part of the form. No two share a column.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    /// This column.
    Linear(usize),
    /// The product of these.
    Product(usize, usize),
}

impl Term {
    /// On the line through two rows: its value at the first, and its leading coefficient.
    #[inline(always)]
    fn along(self, row: impl Fn(usize) -> [ExtVector; 2], sums: &mut [ExtVector; 2]) {
        match self {
            Self::Linear(a) => sums[0] += row(a)[0],
            Self::Product(a, b) => {
                let ([a, next_a], [b, next_b]) = (row(a), row(b));
                sums[0] += a * b;
                sums[1] += (next_a - a) * (next_b - b);
            }
        }
    }

    fn columns(self) -> impl Iterator<Item = usize> {
        match self {
            Self::Linear(a) => [a, a].into_iter().take(1),
            Self::Product(a, b) => [a, b].into_iter().take(2),
        }
    }
}

/// A sum of terms, in groups whose columns are prepared together.
pub type Form = Vec<Vec<Term>>;

fn along(form: &Form, row: impl Fn(usize) -> [ExtVector; 2]) -> [ExtVector; 2] {
    let mut sums = [ExtVector::ZERO; 2];
    form.iter().flatten().for_each(|term| term.along(&row, &mut sums));
    sums
}

/// Columns of the extension field, block by block.
#[derive(Debug)]
pub struct Columns<'a> {
    /// Each has one tile for each column.
    pub blocks: Vec<&'a mut [Tile]>,
    /// Stands for every row past the blocks. It has the same value in all lanes of a column.
    pub padding: Vec<ExtVector>,
}

/// Proves that the sum of `eq(point, x) * form(columns at x)` is `claim`, and returns the columns
/// at the sumcheck's point. Before a group of the form is first read in a block, `prepare` gets the
/// indices of the two and the block's columns; the padding is taken as it is.
pub fn prove(
    channel: &mut Channel,
    form: &Form,
    mut columns: Columns,
    prepare: impl Fn(usize, usize, &mut [Tile]) + Sync,
    point: &[Ext],
    claim: Ext,
) -> Evaluations {
    let (row_point, lane_point) = point.split_at(point.len() - LANE_BITS);
    let mut rounds = Rounds { channel, claim, challenges: Vec::with_capacity(point.len()) };
    let mut row = if row_point.is_empty() {
        let tiles = &mut *columns.blocks[0];
        (0..form.len()).for_each(|group| prepare(group, 0, tiles));
        tiles.iter().map(|tile| tile[0]).collect()
    } else {
        bind_rows(&mut rounds, form, columns, prepare, row_point, lane_point)
    };

    for (round, &coordinate) in lane_point.iter().enumerate() {
        let halves: Vec<_> = row.iter().map(|cell| cell.deinterleave(&ExtVector::ZERO)).collect();
        let weights = ExtVector::from_slice(&eq_table(&lane_point[round + 1..]));
        let challenge = rounds.play(along(form, |column| halves[column]), weights, coordinate);
        row = halves.into_iter().map(|[low, high]| challenge.line(low, high)).collect();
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

/// Plays the rounds over the vectors' index and returns the one vector of each column that is left.
///
/// Round `j` works on the blocks at multiples of `2^j`, each of which it first makes of two.
fn bind_rows(
    rounds: &mut Rounds,
    form: &Form,
    Columns { mut blocks, padding }: Columns,
    prepare: impl Fn(usize, usize, &mut [Tile]) + Sync,
    row_point: &[Ext],
    lane_point: &[Ext],
) -> Vec<ExtVector> {
    let lane_weights = ExtVector::from_slice(&eq_table(lane_point));
    let [on_padding, _] = along(form, |column| [padding[column]; 2]);
    let mut challenge: Option<Multiplier> = None;
    for (round, &coordinate) in row_point.iter().enumerate() {
        let rest = &row_point[round + 1..];
        let (in_tile, of_block) = rest.split_at(rest.len().min(TILE_BITS - 1));
        let in_tile: Vec<_> = eq_table(in_tile).into_iter().map(Multiplier::new).collect();
        let length = 2 * in_tile.len();

        let run_block = |(index, (blocks, weight)): (usize, (&mut [&mut [Tile]], Ext))| {
            let (first, others) = blocks.split_first_mut().expect("no chunk is empty");
            let second = others.get(((1_usize << round) / 2).saturating_sub(1));
            let (first, second) = (&mut **first, second.map_or(&[][..], |second| second));
            let mut sums = [[ExtVector::ZERO; 2]; PAIRS];
            for (group, terms) in form.iter().enumerate() {
                if challenge.is_none() {
                    prepare(group, index, first);
                }
                for term in terms {
                    for (challenge, column) in challenge.iter().cycle().zip(term.columns()) {
                        let second = second.get(column).ok_or(&padding[column]);
                        fold(challenge, &mut first[column], second, length);
                    }
                    for (pair, sums) in sums[..length / 2].iter_mut().enumerate() {
                        term.along(|column| first[column].as_chunks().0[pair], sums);
                    }
                }
            }
            // Summing differences from the padding's value leaves nothing to add for absent blocks.
            let weighted = |([at_low, leading], weight): ([ExtVector; 2], &Multiplier)| {
                [weight.times(at_low - on_padding), weight.times(leading)]
            };
            let sums = sums.into_iter().zip(&in_tile).map(weighted).fold([ExtVector::ZERO; 2], add);
            sums.map(|sum| Multiplier::new(weight).times(sum))
        };
        let chunks = blocks.par_chunks_mut(1 << round).zip(eq_table(of_block)).enumerate();
        let chunks = chunks.with_min_len(TASK_VECTORS.div_ceil(padding.len() * BLOCK_VECTORS));
        let sums = chunks.map(run_block).reduce(|| [ExtVector::ZERO; 2], add);
        challenge = Some(rounds.play([sums[0] + on_padding, sums[1]], lane_weights, coordinate));
    }
    let last = |(challenge, tile): (&Multiplier, &Tile)| challenge.line(tile[0], tile[1]);
    challenge.iter().cycle().zip(&*blocks[0]).map(last).collect()
}

fn add([a, b]: [ExtVector; 2], [c, d]: [ExtVector; 2]) -> [ExtVector; 2] {
    [a + c, b + d]
}

/// Makes the first `length` vectors of `tile` of twice as many: its own and then, if it takes more,
/// those of the next block's tile or of the padding.
#[inline(always)]
fn fold(challenge: &Multiplier, tile: &mut Tile, next: Result<&Tile, &ExtVector>, length: usize) {
    for pair in 0..length.min(PAIRS) {
        prefetch(&tile.as_chunks::<2>().0[pair], PAIRS);
        tile[pair] = challenge.line(tile[2 * pair], tile[2 * pair + 1]);
    }
    let rest = &mut tile[PAIRS..length.max(PAIRS)];
    match next {
        Ok(next) => {
            for (cell, pair) in rest.iter_mut().zip(next.as_chunks::<2>().0) {
                prefetch(pair, PAIRS);
                *cell = challenge.line(pair[0], pair[1]);
            }
        }
        Err(padding) => rest.fill(*padding),
    }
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
        let form = vec![vec![Term::Linear(2)], vec![Term::Product(0, 1)]];
        let plain = |row: &[Ext]| row[2] + row[0] * row[1];
        for rows in [1, 2, 3, 4, 5, 7, 9, 16, 17, 31, 33, 513, 700, 1025] {
            let cells: Vec<_> = (0..3 * rows).map(|_| random::ext_vector(&mut rng)).collect();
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
            let mut tiles =
                vec![[ExtVector::ZERO; BLOCK_VECTORS]; 3 * rows.div_ceil(BLOCK_VECTORS)];
            let prepare = |group: usize, block: usize, tiles: &mut [Tile]| {
                for column in form[group][0].columns() {
                    let row = |vector| cells.get(3 * (block * BLOCK_VECTORS + vector) + column);
                    tiles[column] = std::array::from_fn(|i| *row(i).unwrap_or(&padding[column]));
                }
            };
            let input = Columns { blocks: tiles.chunks_mut(3).collect(), padding: padding.clone() };
            let proved = prove(&mut channel, &form, input, prepare, &point, claim);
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
