//! The tables as one committed polynomial, and the opening's first rounds over it.

use zk_circuit::{Ext, F};
use zk_prover::ColumnBlock;
use zk_prover::backend::{ChipTable, Work};
use zk_prover::protocol::layout::{Place, lane_weights, places};
use zk_prover::protocol::transcript::Channel;
use zk_verifier::protocol::layout::{BLOCK_ROWS, Claim, Layout, Shape, coefficients};
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES, eq_table, evaluate};

use super::combinations::Combinations;
use super::matrices::{Chip, Table};
use super::rotation::committed_positions;
use super::weighted_sum::WeightedSum;
use crate::driver::{Buffer, Grid, Pointer, Stream, device_struct};
use crate::error::Result;

device_struct! {
    struct StackedBlock: 16 {
        cells: Pointer<F>,
        column: u32,
        block: u32,
    }
}

device_struct! {
    /// `Stack`.
    pub struct StackedBlocks: 16 {
        blocks: Pointer<StackedBlock>,
        count: u64,
    }
}

device_struct! {
    struct ColumnWeights: 48 {
        whole: Ext,
        last: Ext,
        of_vector: Pointer<Ext>,
        last_vector: u64,
    }
}

/// A shard's tables on the device, and room for what their chips leave to the opening.
#[derive(Debug)]
pub struct Stack<'a> {
    pub chips: Vec<Chip<'a>>,
    pub shape: Shape,
    blocks: Buffer<StackedBlock>,
    /// Those of all chips, in order.
    by_lane: Buffer<Ext>,
    _memory: (Vec<Buffer<ColumnBlock>>, Buffer<Ext>),
}

/// The elements of a chip's `vector_weights`, and of its `by_lane`.
fn claim_sizes(chip: &ChipTable) -> [usize; 2] {
    [chip.table.vectors(), chip.circuit.private().count() * Chip::VECTORS_PER_COLUMN * LANES]
}

impl<'a> Stack<'a> {
    /// The bytes that the one of `work` takes.
    pub fn bytes(work: &Work) -> usize {
        let of_chip = |chip: &ChipTable| {
            let blocks = chip.table.blocks() * chip.circuit.committed().count();
            let claim: usize = claim_sizes(chip).iter().sum();
            size_of_val(chip.table.cells())
                + blocks * size_of::<StackedBlock>()
                + claim * size_of::<Ext>()
        };
        work.chips.iter().map(of_chip).sum()
    }

    /// Uploads the tables of `work`, as they are, and their places in its `layout`.
    pub fn upload(stream: &Stream<'a>, work: &Work<'a>, layout: &Layout) -> Result<Self> {
        let tables = work.chips.iter().map(|chip| stream.upload_borrowed(chip.table.cells()));
        let tables = tables.collect::<Result<Vec<_>>>()?;
        let total = |part: usize| work.chips.iter().map(|chip| claim_sizes(chip)[part]).sum();
        let (vector_weights, by_lane) = (stream.allocate(total(0))?, stream.allocate(total(1))?);

        let (mut chips, mut free) = (Vec::new(), [vector_weights.start(), by_lane.start()]);
        // For each chip: the committed columns before it, and its own.
        let (mut committed, mut before) = (Vec::<(usize, Vec<usize>)>::new(), 0);
        for (chip, cells) in work.chips.iter().zip(&tables) {
            let (rows, width) = (chip.table.rows() as u32, chip.table.width() as u32);
            let table = Table { cells: cells.start().cast(), rows, width };
            let ([vector_weights, by_lane], sizes) = (free, claim_sizes(chip));
            chips.push(Chip { circuit: chip.circuit, table, vector_weights, by_lane });
            free = [vector_weights.add(sizes[0]), by_lane.add(sizes[1])];
            committed.push((before, chip.circuit.committed().collect()));
            before += chip.circuit.committed().count();
        }

        let stacked = |Place { chip, column, block }| {
            let (table, (before, columns)) = (chips[chip].table, &committed[chip]);
            let cells =
                table.cells.add((block * table.width as usize + columns[column]) * BLOCK_ROWS);
            StackedBlock { cells, column: (before + column) as u32, block: block as u32 }
        };
        let blocks = stream.upload(places(layout).map(stacked).collect())?;
        Ok(Self { chips, shape: layout.shape, blocks, by_lane, _memory: (tables, vector_weights) })
    }

    /// The committed polynomial.
    pub fn blocks(&self) -> StackedBlocks {
        StackedBlocks { blocks: self.blocks.start(), count: self.blocks.length() as u64 }
    }

    /// Combines the `claims` and plays the rounds over the lanes. The sum that is left has one entry
    /// for each vector of the committed polynomial.
    pub fn bind_lanes<'s>(
        &self,
        stream: &'s Stream<'a>,
        channel: &mut Channel,
        grinding: u32,
        claims: &[Claim],
    ) -> Result<WeightedSum<'s, 'a>> {
        let coefficients = coefficients(claims, channel.transcript.challenge());
        let weights_of =
            |(chip, claim): (&Chip, &Claim)| lane_weights(&claim.point[..LANE_BITS], chip.rows());
        let lane_weights: Vec<_> = self.chips.iter().zip(claims).map(weights_of).collect();
        let values = self.combine_lanes(stream, &coefficients)?;
        let weights = stream.upload(lane_weights.iter().flatten().flatten().copied().collect())?;
        let point =
            WeightedSum::new(stream, values, weights)?.bind_lowest(channel, grinding, LANE_BITS)?;

        let mut columns = Vec::new();
        for ((chip, weights), coefficients) in self.chips.iter().zip(lane_weights).zip(coefficients)
        {
            let [whole, cancelled] = weights.map(|weights| evaluate(&weights, &point));
            columns.extend(coefficients.into_iter().map(|coefficient| ColumnWeights {
                whole: coefficient * whole,
                last: coefficient * (whole + cancelled),
                of_vector: chip.vector_weights,
                last_vector: chip.vectors() as u64 - 1,
            }));
        }
        let (columns, of_lane) = (stream.upload(columns)?, stream.upload(eq_table(&point))?);
        let length = self.shape.stripes << self.shape.row_bits;
        let sum = WeightedSum::new(stream, stream.allocate(length)?, stream.allocate(length)?)?;
        let grid = Grid::covering(length);
        stream.launch(
            "fold_lanes",
            grid,
            &[&sum.entries(), &self.blocks(), &columns.start(), &of_lane.start()],
        )?;
        Ok(sum)
    }

    /// Two vectors for each chip, of its columns combined: all its rows, and its last vector.
    fn combine_lanes(&self, stream: &Stream, coefficients: &[Vec<Ext>]) -> Result<Buffer<Ext>> {
        let (mut combinations, mut before) = (Vec::<Vec<_>>::new(), 0);
        for (chip, coefficients) in self.chips.iter().zip(coefficients) {
            let positions = committed_positions(chip.circuit);
            for part in 0..Chip::VECTORS_PER_COLUMN {
                let vector = |position| (before + position) * Chip::VECTORS_PER_COLUMN + part;
                combinations.push(positions.iter().map(vector).zip(coefficients.clone()).collect());
            }
            before += chip.circuit.private().count();
        }
        Combinations::new(stream, combinations)?.of_vectors(stream, self.by_lane.start())
    }
}
