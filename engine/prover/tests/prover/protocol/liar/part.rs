//! A chip's part of a proof, of which one element may be left out of the transcript.

use zk_circuit::Ext;
use zk_prover::protocol::transcript::Channel;

pub struct Part {
    pub channel: Channel,
    /// How many elements are still to be sent before that one.
    pub unabsorbed: Option<usize>,
}

impl Part {
    pub fn send(&mut self, values: &[Ext]) {
        for &value in values {
            let before = (self.unabsorbed == Some(0)).then(|| self.channel.transcript.clone());
            self.channel.send(&[value]);
            if let Some(before) = before {
                self.channel.transcript = before;
            }
            self.unabsorbed = self.unabsorbed.and_then(|count| count.checked_sub(1));
        }
    }

    pub fn challenge(&mut self) -> Ext {
        self.channel.transcript.challenge()
    }
}
