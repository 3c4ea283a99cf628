//! Building a chip's tower from the leaves up, and proving it from the top down.
//!
//! Every level is stored, in one workspace that is taken when the chip's task starts.

use zk_circuit::{Circuit, Ext};
use zk_prover::protocol::transcript::Channel;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES, variables};
use zk_verifier::protocol::tower::{Evaluations, Leaf, Level};

use super::gates::{self, DeviceGate};
use super::matrices::{Chip, Matrix};
use super::sumcheck::{self, Kind, Layer};
use super::tape::Tape;
use crate::driver::{Buffer, Grid, Pointer, Stream, device_struct};
use crate::error::Result;

/// Steps of at most so many rows times gates share a launch of one block.
const SMALL_STEP: usize = 2048;

device_struct! {
    struct Step: 64 {
        input: Matrix,
        output: Matrix,
        gates: Pointer<DeviceGate>,
        gate_count: u64,
    }
}

/// The stored rows and the width of each level, from the leaves up.
fn shapes(lower: &[Level], top: Level, rows: usize) -> impl Iterator<Item = (usize, usize)> {
    let halved = (0..=variables(rows) - LANE_BITS).scan(Matrix::stored_rows(rows), |rows, _| {
        Some(std::mem::replace(rows, Matrix::stored_rows(*rows / 2)))
    });
    let lower = lower.iter().map(move |level| (Matrix::stored_rows(rows), level.width()));
    lower.chain(halved.map(move |rows| (rows, top.width())))
}

/// The elements of workspace that the tower of a chip of `rows` rows takes.
pub fn workspace(circuit: &Circuit, rows: usize) -> usize {
    let (lower, top) = Level::all(circuit);
    elements(&lower, top, rows)
}

fn elements(lower: &[Level], top: Level, rows: usize) -> usize {
    shapes(lower, top, rows).map(|(rows, width)| rows * width).sum()
}

/// Proves the tower, and returns the leaves at its last point.
pub fn prove(
    stream: &Stream,
    channel: &mut Channel,
    chip: &Chip,
    fingerprint: &Fingerprint,
) -> Result<Evaluations> {
    let tower = Tower::new(stream, chip)?;
    Tape::of_leaves(chip.circuit, fingerprint).run(stream, chip.table, tower.levels[0])?;
    tower.build(stream)?;

    let top = tower.levels[tower.layers.len()];
    let values = stream.download(top.cells, top.width as usize * LANES)?;
    channel.send(&values);
    let key = channel.transcript.next_key();
    let mut claims = Evaluations::of_top(&values, channel.transcript.challenges().point(LANE_BITS));

    let layers: Vec<Layer> = tower.layers.iter().rev().copied().collect();
    if layers.is_empty() {
        return Ok(claims);
    }
    let messages = stream.allocate(layers.iter().map(Layer::message_length).sum())?;
    sumcheck::launch(stream, &layers, key, claims.clone(), messages.start())?;
    drop(tower);
    let mut messages = &stream.download(messages.start(), messages.length())?[..];
    for layer in &layers {
        let own;
        (own, messages) = messages.split_at(layer.message_length());
        claims = sumcheck::replay(channel, layer, own);
    }
    Ok(claims)
}

/// A tower's memory, and what is where in it.
struct Tower {
    /// From the leaves up. The first vector of the last is the top.
    levels: Vec<Matrix>,
    /// Layer `i` makes level `i + 1` of level `i`.
    layers: Vec<Layer>,
    _memory: ([Buffer<Ext>; 2], Buffer<DeviceGate>),
}

impl Tower {
    fn new(stream: &Stream, chip: &Chip) -> Result<Self> {
        let (lower, top) = Level::all(chip.circuit);
        let variables = variables(chip.rows());
        let of_columns = lower.iter().map(|level| (Kind::Columns, level.column_gates(), variables));
        let of_vectors =
            (LANE_BITS..variables).rev().map(|left| (Kind::Vectors, top.row_gates(), left));
        let layers: Vec<_> = of_columns.chain(of_vectors).collect();

        // Each level's padding, twice, so that it serves the paired level too.
        let mut row: Vec<Ext> = Leaf::all(chip.circuit).into_iter().map(Leaf::padding).collect();
        let mut paddings = row.repeat(2);
        for (_, gates, _) in &layers {
            row = gates::apply(gates, &row.repeat(2));
            paddings.extend(row.repeat(2));
        }
        let paddings = stream.upload(paddings)?;
        let gates = layers.iter().flat_map(|(_, gates, _)| gates::encode(gates));
        let gates = stream.upload(gates.collect())?;
        let cells = stream.allocate(elements(&lower, top, chip.rows()))?;

        let mut free = (cells.start(), paddings.start());
        let place = |(rows, width): (usize, usize)| {
            let (cells, padding) = free;
            free = (cells.add(rows * width), padding.add(2 * width));
            Matrix { cells, padding, rows: rows as u32, width: width as u32 }
        };
        let levels: Vec<Matrix> = shapes(&lower, top, chip.rows()).map(place).collect();
        let mut next_gate = gates.start();
        let layer = |((kind, own, variables), level): ((_, Vec<_>, _), &Matrix)| {
            let input = if kind == Kind::Vectors { level.paired() } else { *level };
            let (gates, gate_count) = (next_gate, own.len());
            next_gate = gates.add(gate_count);
            Layer { kind, input, gates, gate_count, variables }
        };
        let layers = layers.into_iter().zip(&levels).map(layer).collect();
        Ok(Self { levels, layers, _memory: ([cells, paddings], gates) })
    }

    /// Computes every level above the leaves.
    fn build(&self, stream: &Stream) -> Result {
        let step = |(layer, &output): (&Layer, &Matrix)| {
            let gate_count = layer.gate_count as u64;
            Step { input: layer.input, output, gates: layer.gates, gate_count }
        };
        let steps: Vec<Step> = self.layers.iter().zip(&self.levels[1..]).map(step).collect();
        let work = |step: &Step| step.output.rows as usize * step.gate_count as usize;
        let work: Vec<usize> = steps.iter().map(work).collect();
        let steps = stream.upload(steps)?;
        let mut next = steps.start();
        for launch in work.chunk_by(|&a, &b| a.max(b) <= SMALL_STEP) {
            let grid = if let &[work] = launch { stream.grid_for(work) } else { Grid(1, 1) };
            stream.launch("build_levels", grid, &[&next, &(launch.len() as u32)])?;
            next = next.add(launch.len());
        }
        Ok(())
    }
}
