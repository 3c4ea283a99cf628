//! The sumchecks of some layers, one after another.
//!
//! The device takes the transcript over, so that it never waits for a challenge. The host then sends
//! the same messages on its own channel, which draws the same challenges.

use std::array::from_fn;
use std::mem::offset_of;

use zk_circuit::Ext;
use zk_prover::protocol::transcript::Channel;
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES};
use zk_verifier::protocol::tower::Evaluations;
use zk_verifier::protocol::transcript::Digest;

use super::gates::DeviceGate;
use super::matrices::Matrix;
use crate::driver::{Buffer, Grid, Pointer, Stream, device_struct};
use crate::error::Result;

/// A round of more pairs times gates than this is not left to one block.
const SHORT_ROUND: usize = 2048;
const MAX_VARIABLES: usize = 32;

/// `LayerKind`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Columns,
    Vectors,
    Zerocheck,
}

/// Gates over a matrix, which their sumcheck folds in place.
#[derive(Clone, Copy, Debug)]
pub struct Layer {
    pub kind: Kind,
    pub input: Matrix,
    pub gates: Pointer<DeviceGate>,
    pub gate_count: usize,
    pub variables: usize,
}

device_struct! {
    /// `Layer`.
    struct DeviceLayer: 56 {
        input: Matrix,
        gates: Pointer<DeviceGate>,
        messages: Pointer<Ext>,
        gate_count: u32,
        variables: u32,
        long_rounds: u32,
        kind: u32,
    }
}

device_struct! {
    pub struct Transcript: 720 {
        key: Digest,
        chain: Digest,
        block: [u32; 16],
        output: [u32; 16],
        subtrees: [Digest; 16],
        subtree_count: u32,
        absorbed_words: u32,
        alignment: u64,
    }
}

impl Transcript {
    /// The one whose whole state is `key`.
    pub fn keyed(key: Digest) -> Self {
        Self { key, ..Self::default() }
    }
}

device_struct! {
    pub struct GridSum: 80 {
        zeros: [u64; 10],
    }
}

device_struct! {
    /// `Sumcheck`.
    pub struct State: 2400 {
        point: [Ext; MAX_VARIABLES],
        inverses: [Ext; MAX_VARIABLES],
        challenges: [Ext; MAX_VARIABLES],
        weight: Ext,
        claim: Ext,
        on_padding: Ext,
        transcript: Transcript,
        sum: GridSum,
        values: Pointer<Ext>,
        powers: Pointer<Ext>,
    }
}

impl State {
    /// Where the last layer's point is: the bits of a vector's index, then the lanes.
    pub fn point(state: &Buffer<Self>) -> Pointer<Ext> {
        state.start().cast::<u8>().add(offset_of!(Self, point)).cast()
    }
}

impl Layer {
    /// The elements of its messages.
    pub fn message_length(&self) -> usize {
        2 * self.variables + self.input.width as usize
    }

    /// The pairs times gates of each of its long rounds.
    fn long_rounds(&self) -> impl Iterator<Item = usize> {
        let (vectors, gates) = (self.input.rows as usize / LANES, self.gate_count);
        let of_vectors =
            (1..=self.variables - LANE_BITS).map(move |bits| vectors.div_ceil(1 << bits) * LANES);
        let pairs = of_vectors.chain((1..=LANE_BITS).map(|bits| LANES >> bits));
        pairs.map(move |pairs| pairs * gates).take_while(|&work| work > SHORT_ROUND)
    }
}

/// Starts to prove `layers`, from `claims` about the outputs of the first and a transcript whose
/// state is `key`. Their messages will be at `messages`, end to end.
pub fn launch(
    stream: &Stream,
    layers: &[Layer],
    key: Digest,
    Evaluations { point, mut values }: Evaluations,
    mut messages: Pointer<Ext>,
) -> Result<Buffer<State>> {
    let widest = layers.iter().map(|layer| layer.input.width as usize).max().unwrap_or(0);
    values.resize(widest, Ext::default());
    let (values, powers) = (stream.upload(values)?, stream.allocate(widest)?);
    let state = stream.upload(vec![State {
        point: from_fn(|index| point.get(index).copied().unwrap_or_default()),
        transcript: Transcript::keyed(key),
        values: values.start(),
        powers: powers.start(),
        ..State::default()
    }])?;
    let describe = |layer: &Layer| {
        let next = messages.add(layer.message_length());
        DeviceLayer {
            input: layer.input,
            gates: layer.gates,
            messages: std::mem::replace(&mut messages, next),
            gate_count: layer.gate_count as u32,
            variables: layer.variables as u32,
            long_rounds: layer.long_rounds().count() as u32,
            kind: layer.kind as u32,
        }
    };
    let described = stream.upload(layers.iter().map(describe).collect())?;

    let (at, all, count) = (state.start(), described.start(), layers.len() as u32);
    let short_rounds = |index: usize, resumed: u32| {
        stream.launch("short_rounds", Grid(1, 1), &[&at, &all, &count, &(index as u32), &resumed])
    };
    short_rounds(0, 0)?;
    for (index, layer) in layers.iter().enumerate() {
        for (round, work) in (0_u32..).zip(layer.long_rounds()) {
            stream.launch("long_round", stream.grid_for(work), &[&at, &all.add(index), &round])?;
        }
        if layer.long_rounds().next().is_some() {
            short_rounds(index, 1)?;
        }
    }
    Ok(state)
}

/// Sends the `messages` of one `layer`, and returns its input at the point that they lead to.
pub fn replay(channel: &mut Channel, layer: &Layer, messages: &[Ext]) -> Evaluations {
    let (rounds, values) = messages.split_at(2 * layer.variables);
    if layer.kind != Kind::Zerocheck {
        let _weight = channel.transcript.challenge();
    }
    let play = |round: &[Ext]| {
        channel.send(round);
        channel.transcript.challenge()
    };
    let point = rounds.chunks(2).map(play).collect();
    let mut claims = Evaluations { point, values: values.to_vec() };
    if layer.kind != Kind::Zerocheck {
        channel.send(values);
    }
    if layer.kind == Kind::Vectors {
        claims.join_halves(channel.transcript.challenge());
    }
    claims
}
