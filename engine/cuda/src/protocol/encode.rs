//! Reed-Solomon encoding of the stripes of a commitment.

use std::array::from_fn;

use p3_field::TwoAdicField;
use zk_circuit::{Ext, F};
use zk_verifier::protocol::layout::Shape;
use zk_verifier::protocol::multilinear::LANES;

use super::layout::StackedBlocks;
use crate::driver::{Buffer, Grid, Pointer, Stream, device_struct};
use crate::error::Result;

/// The most levels of one pass.
const MAX_LEVELS: usize = 8;

device_struct! {
    struct Pass: 32 {
        codewords: Pointer<F>,
        twiddles: Pointer<F>,
        depth: u32,
        row_bits: u32,
        node_bits: u32,
        levels: u32,
    }
}

/// What is encoded.
#[derive(Clone, Copy, Debug)]
pub enum Message {
    /// The committed columns of the tables.
    Stack(StackedBlocks),
    /// A folded polynomial, whose coordinates are the stripes.
    Folded(Pointer<Ext>),
}

/// The base elements that the codewords of `shape` take at `depth`, and their twiddles.
pub fn elements(shape: Shape, depth: usize) -> [usize; 2] {
    [(shape.stripes * LANES) << depth, 1 << (depth - 1)]
}

/// The codewords of `message`, each of `2^depth` vectors.
pub fn encode(stream: &Stream, message: Message, shape: Shape, depth: usize) -> Result<Buffer<F>> {
    let [cells, count] = elements(shape, depth);
    let (codewords, twiddles) = (stream.allocate(cells)?, stream.allocate(count)?);
    let roots: [F; F::TWO_ADICITY - 1] = from_fn(|bit| F::two_adic_generator(bit + 2));
    let grid = Grid::covering(count);
    stream.launch("fill_twiddles", grid, &[&twiddles.start(), &(count as u32), &roots])?;

    let mut node_bits = shape.row_bits;
    for passes_left in (1..=shape.row_bits.div_ceil(MAX_LEVELS).max(1)).rev() {
        let levels = node_bits.div_ceil(passes_left);
        let pass = Pass {
            codewords: codewords.start(),
            twiddles: twiddles.start(),
            depth: depth as u32,
            row_bits: shape.row_bits as u32,
            node_bits: node_bits as u32,
            levels: levels as u32,
        };
        let grid = Grid(1 << (depth - levels), shape.stripes);
        match message {
            _ if node_bits < shape.row_bits => stream.launch("encode_further", grid, &[&pass]),
            Message::Stack(blocks) => stream.launch("encode_stack", grid, &[&pass, &blocks]),
            Message::Folded(values) => stream.launch("encode_folded", grid, &[&pass, &values]),
        }?;
        node_bits -= levels;
    }
    Ok(codewords)
}
