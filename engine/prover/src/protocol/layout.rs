//! The tables as one committed polynomial, and the opening's first rounds over it.
//!
//! The zerochecks leave each column summed over its vectors, lane by lane, which is all that the
//! four rounds over the lanes need. One pass over the tables then folds their lanes away, and what
//! is left is small enough to hold in full with its weights.

use rayon::prelude::*;
use zk_circuit::Ext;
use zk_verifier::protocol::layout::{BLOCK_ROWS, Claim, Layout, Piece, coefficients};
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES, eq_at, eq_table};
use zk_verifier::protocol::parameters::Code;

use super::merkle::Commitment;
use super::transcript::Channel;
use super::weighted_sum::WeightedSum;
use super::zerocheck::vector_and_block_weights;
use crate::Table;
use crate::kernels::combination::ExtCombination;
use crate::kernels::ext_vector::{ExtVector, Multiplier};
use crate::kernels::vector::Vector;
use crate::trace::{BLOCK_VECTORS, ColumnBlock};

/// What a chip's proof leaves to the opening.
#[derive(Clone, Debug)]
pub struct ChipClaim {
    /// What the verifier knows.
    pub claim: Claim,
    /// Each of its columns at the claim's point, but for the variables of the lanes.
    pub by_lane: Vec<ExtVector>,
}

impl ChipClaim {
    /// Sends the value at `point` of each column.
    pub fn send(channel: &mut Channel, point: Vec<Ext>, by_lane: Vec<ExtVector>) -> Self {
        let weights = ExtVector::from_slice(&eq_table(&point[..LANE_BITS]));
        let values: Vec<Ext> = by_lane.iter().map(|&lanes| (lanes * weights).total()).collect();
        channel.send(&values);
        Self { claim: Claim { point, values }, by_lane }
    }
}

/// The committed columns of all chips in use, in the order of the layout.
#[derive(Debug)]
pub struct Stack<'a> {
    /// Where they lie.
    pub layout: Layout,
    /// Each chip's table and committed columns.
    tables: Vec<(&'a Table, Vec<usize>)>,
    blocks: Vec<(&'a ColumnBlock, Place)>,
}

/// Where a block of the committed polynomial comes from.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The chip's position among those in use.
    pub chip: usize,
    /// Among the chip's committed columns.
    pub column: usize,
    /// Among the chip's blocks.
    pub block: usize,
}

/// The blocks of the committed polynomial, in order.
pub fn places(layout: &Layout) -> impl Iterator<Item = Place> {
    layout.pieces.iter().flat_map(|&Piece { chip, first_row, bits, columns, .. }| {
        let blocks = first_row / BLOCK_ROWS..(first_row + (1 << bits)) / BLOCK_ROWS;
        (0..columns)
            .flat_map(move |column| blocks.clone().map(move |block| Place { chip, column, block }))
    })
}

/// The weights of the lanes of a chip of `rows` rows whose claim is at `lane_point`: in the sum of all
/// its vectors, and in its last one, to cancel the padding.
pub fn lane_weights(lane_point: &[Ext], rows: usize) -> [Vec<Ext>; 2] {
    let weights = eq_table(lane_point);
    let mut cancelling: Vec<Ext> = weights.iter().map(|&weight| -weight).collect();
    cancelling[..=(rows - 1) % LANES].fill(Ext::default());
    [weights, cancelling]
}

impl<'a> Stack<'a> {
    /// Lays out the given columns of `tables`.
    pub fn new(layout: Layout, tables: Vec<(&'a Table, Vec<usize>)>) -> Self {
        let with_cells = |place: Place| {
            let (table, committed) = &tables[place.chip];
            (&table.block(place.block)[committed[place.column]], place)
        };
        let blocks = places(&layout).map(with_cells).collect();
        Self { layout, tables, blocks }
    }

    /// Commits to the columns.
    pub fn commit(&self, code: Code) -> Commitment {
        let shape = self.layout.shape;
        Commitment::new(shape, code, |stripe, row| {
            let vector = (stripe << shape.row_bits) + row;
            let block = self.blocks.get(vector / BLOCK_VECTORS);
            block.map_or(Vector::ZERO, |(cells, _)| cells[vector % BLOCK_VECTORS])
        })
    }

    /// Combines the claims and plays the rounds over the lanes. The sum that is left has one entry
    /// for each vector of the committed polynomial.
    pub fn bind_lanes(
        &self,
        channel: &mut Channel,
        grinding: u32,
        chips: Vec<ChipClaim>,
    ) -> WeightedSum {
        let (claims, by_lane): (Vec<_>, Vec<_>) =
            chips.into_iter().map(|chip| (chip.claim, chip.by_lane)).unzip();
        let coefficients = coefficients(&claims, channel.transcript.challenge());

        // Two vectors for each chip: all its rows, less the padding in its last vector.
        let mut lanes = WeightedSum::default();
        for (chip, (table, committed)) in self.tables.iter().enumerate() {
            let (lane_point, vector_point) = claims[chip].point.split_at(LANE_BITS);
            let last = table.vectors() - 1;
            let columns = coefficients[chip].iter().zip(&by_lane[chip]);
            let all = columns.map(|(&c, &lanes)| Multiplier::new(c).times(lanes)).sum();
            let in_last = ExtCombination::of(coefficients[chip].clone())
                .evaluate(&|column| table.vector(last)(committed[column]));
            lanes.values.extend([all, Multiplier::new(eq_at(vector_point, last)).times(in_last)]);

            let weights = lane_weights(lane_point, table.rows());
            lanes.weights.extend(weights.map(|weights| ExtVector::from_slice(&weights)));
        }
        let point = lanes.bind_lowest(channel, grinding, LANE_BITS);

        let lane_weight = |entry: usize| lanes.weights[entry / LANES].lane(entry % LANES);
        let chip_weights = |(chip, (table, _)): (usize, &(&Table, _))| {
            let [whole, cancelled] = [2 * chip, 2 * chip + 1].map(lane_weight);
            row_weights(table, &claims[chip].point, whole, whole + cancelled)
        };
        let row_weights: Vec<_> = self.tables.par_iter().enumerate().map(chip_weights).collect();

        let shape = self.layout.shape;
        let blocks = (shape.stripes << shape.row_bits) / BLOCK_VECTORS;
        let fold_lanes = ExtCombination::of(eq_table(&point));
        let entries = |index: usize| {
            let Some(&(cells, place)) = self.blocks.get(index) else {
                return (ExtVector::ZERO, ExtVector::ZERO);
            };
            let mut cells = *cells;
            Vector::transpose(&mut cells);
            let coefficient = Multiplier::new(coefficients[place.chip][place.column]);
            let weights = coefficient.times(row_weights[place.chip][place.block]);
            (fold_lanes.evaluate(&|lane| cells[lane]), weights)
        };
        let (values, weights) = (0..blocks).into_par_iter().map(entries).unzip();
        WeightedSum { values, weights }
    }
}

/// The weight of each vector of a column of `table`, given the factor that the lanes add to a whole
/// vector and to the last one.
fn row_weights(table: &Table, point: &[Ext], whole: Ext, last: Ext) -> Vec<ExtVector> {
    let (in_block, of_block) = vector_and_block_weights(point);
    let in_block = ExtVector::from_slice(&in_block);
    let last_vector = table.vectors() - 1;
    let block_weights = |block: usize| {
        let weights = Multiplier::new(of_block[block]).times(in_block);
        if block < last_vector / BLOCK_VECTORS {
            return Multiplier::new(whole).times(weights);
        }
        weights
            * ExtVector::from_fn(|vector| match vector.cmp(&(last_vector % BLOCK_VECTORS)) {
                std::cmp::Ordering::Less => whole,
                std::cmp::Ordering::Equal => last,
                std::cmp::Ordering::Greater => Ext::default(),
            })
    };
    (0..=last_vector / BLOCK_VECTORS).map(block_weights).collect()
}
