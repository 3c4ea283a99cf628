//! The sumcheck of values times weights. Its rounds are few, and most have grinding between them, so
//! the transcript stays with the host.

use zk_circuit::Ext;
use zk_prover::protocol::transcript::Channel;

use super::grinding::grind;
use super::sumcheck::GridSum;
use crate::driver::{Buffer, Grid, Pointer, Stream, device_struct};
use crate::error::Result;

device_struct! {
    /// `WeightedSum`.
    pub struct Entries: 24 {
        pub values: Pointer<Ext>,
        weights: Pointer<Ext>,
        pub length: u64,
    }
}

/// Two polynomials of the same length, and zero beyond.
pub struct WeightedSum<'s, 'a> {
    stream: &'s Stream<'a>,
    values: Buffer<Ext>,
    weights: Buffer<Ext>,
    meeting: Buffer<GridSum>,
    message: Buffer<Ext>,
}

impl<'s, 'a> WeightedSum<'s, 'a> {
    pub fn new(stream: &'s Stream<'a>, values: Buffer<Ext>, weights: Buffer<Ext>) -> Result<Self> {
        let (meeting, message) = (stream.upload(vec![GridSum::default()])?, stream.allocate(2)?);
        Ok(Self { stream, values, weights, meeting, message })
    }

    /// Where they are, until the next round.
    pub fn entries(&self) -> Entries {
        let (values, weights) = (self.values.start(), self.weights.start());
        Entries { values, weights, length: self.values.length() as u64 }
    }

    /// Plays the rounds of the index's lowest `bits`, and returns their challenges.
    pub fn bind_lowest(
        &mut self,
        channel: &mut Channel,
        grinding: u32,
        bits: usize,
    ) -> Result<Vec<Ext>> {
        (0..bits).map(|_| self.bind(channel, grinding, 1)).collect()
    }

    /// Plays the rounds that fold stripes of `length` entries into one, lowest bit first.
    pub fn bind_stripes(&mut self, channel: &mut Channel, grinding: u32, length: usize) -> Result {
        while self.values.length() > length {
            let _ = self.bind(channel, grinding, length)?;
        }
        Ok(())
    }

    /// Plays the round of the index's bit of value `span`.
    fn bind(&mut self, channel: &mut Channel, grinding: u32, span: usize) -> Result<Ext> {
        let (stream, before) = (self.stream, self.entries());
        let pairs = self.values.length().div_ceil(2 * span) * span;
        let (message, meeting, span) = (self.message.start(), self.meeting.start(), span as u32);
        let grid = stream.grid_for(pairs);
        stream.launch(
            "weighted_round",
            grid,
            &[&message, &meeting, &before, &span, &(pairs as u32)],
        )?;
        channel.send(&stream.download(message, 2)?);
        grind(stream, channel, grinding)?;

        let challenge = channel.transcript.challenge();
        let folded = (stream.allocate(pairs)?, stream.allocate(pairs)?);
        let _read_by_the_fold = (
            std::mem::replace(&mut self.values, folded.0),
            std::mem::replace(&mut self.weights, folded.1),
        );
        let grid = Grid::covering(pairs);
        stream.launch("weighted_fold", grid, &[&self.entries(), &before, &span, &challenge])?;
        Ok(challenge)
    }
}
