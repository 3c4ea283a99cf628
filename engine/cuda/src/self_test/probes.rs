//! The arithmetic and the transcript, on inputs that proofs rarely give them.

use std::array::from_fn;

use p3_field::{Field, PrimeCharacteristicRing, PrimeField32};
use zk_circuit::{Ext, F};
use zk_prover::kernels::ext_vector::coordinates;
use zk_prover::protocol::transcript::Channel;

use crate::driver::Grid;
use crate::error::Result;
use crate::protocol::sumcheck::Transcript;
use crate::{Cuda, CudaError};

const PAIRS: usize = 4096;
/// Elements absorbed between challenges: around the ends of a block, a chunk and some subtrees.
const LENGTHS: [u32; 14] = [0, 1, 3, 4, 5, 63, 64, 65, 128, 129, 192, 256, 257, 449];
/// Challenges drawn together. They take several blocks of output, and some words are rejected.
const DRAWN: usize = 9;

/// An element whose coordinates are mostly stored as the least or the greatest words.
fn extreme(rng: &mut fastrand::Rng) -> Ext {
    let unit = F::from_u64(1 << 32).inverse();
    let stored = [F::ZERO, F::ONE, F::NEG_ONE, F::NEG_ONE, F::from_u32(rng.u32(..F::ORDER_U32))];
    Ext::new(from_fn(|_| stored[rng.usize(..stored.len())] * unit))
}

pub fn arithmetic(cuda: &Cuda, rng: &mut fastrand::Rng) -> Result {
    let inputs: Vec<[Ext; 2]> = (0..PAIRS).map(|_| from_fn(|_| extreme(rng))).collect();
    let compute = |&[a, b]: &[Ext; 2]| {
        let scale = coordinates(b)[0] * F::from_u8(9);
        [a + b, a - b, a * b, a.try_inverse().unwrap_or_default(), a * scale]
    };
    let expected: Vec<_> = inputs.iter().map(compute).collect();

    let stream = cuda.device.stream()?;
    let (inputs, results) = (stream.upload(inputs)?, stream.allocate::<[Ext; 5]>(PAIRS)?);
    let grid = Grid::covering(PAIRS);
    stream.launch(
        "probe_arithmetic",
        grid,
        &[&results.start(), &inputs.start(), &(PAIRS as u32)],
    )?;
    agree("arithmetic", stream.download(results.start(), PAIRS)? == expected)
}

pub fn transcript(cuda: &Cuda, rng: &mut fastrand::Rng) -> Result {
    let values: Vec<Ext> = (0..LENGTHS[LENGTHS.len() - 1]).map(|_| extreme(rng)).collect();
    let mut channel = Channel::new(Vec::new());
    let key = channel.transcript.next_key();
    channel.transcript.challenges();
    let draw = |length: u32| {
        channel.send(&values[..length as usize]);
        channel.transcript.challenges().point(DRAWN)
    };
    let expected = LENGTHS.map(draw).concat();

    let stream = cuda.device.stream()?;
    let (values, lengths) = (stream.upload(values)?, stream.upload(LENGTHS.to_vec())?);
    let transcript = stream.upload(vec![Transcript::keyed(key)])?;
    let drawn = stream.allocate::<Ext>(expected.len())?;
    let (each, count) = (DRAWN as u32, LENGTHS.len() as u32);
    stream.launch(
        "probe_transcript",
        Grid(1, 1),
        &[&drawn.start(), &each, &transcript.start(), &values.start(), &lengths.start(), &count],
    )?;
    agree("the transcript", stream.download(drawn.start(), drawn.length())? == expected)
}

fn agree(subject: &str, equal: bool) -> Result {
    equal.then_some(()).ok_or_else(|| CudaError::Mismatch(subject.to_owned()))
}
