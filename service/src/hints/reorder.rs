//! Making a stream again of messages whose batches come in any order.

use std::collections::BTreeMap;
use std::io;

use futures_util::stream::{BoxStream, TryStreamExt};
use tokio::sync::mpsc::{self, Receiver};
use zk_hints::{HintsStream, Transport};
use zk_service_api::cluster::{HintsKind, HintsMessage};
use zk_syscalls::hint::{END, START, header};

use crate::error::{Error, Result};

/// The stream of `messages`, and what feeds it. That fails if they break off.
pub fn receive(
    mut messages: BoxStream<'static, Result<HintsMessage>>,
) -> (HintsStream, impl Future<Output = Result>) {
    let (sender, pieces) = mpsc::channel(1);
    let feed = async move {
        let mut reorder = Reorder::default();
        while !reorder.is_done() {
            let broken = || Error::transient("the service's hints broke off");
            reorder.push(messages.try_next().await?.ok_or_else(broken)?)?;
            while let Some(piece) = reorder.pop() {
                if sender.send(piece).await.is_err() {
                    // The run has ended, and says why itself.
                    return Ok(());
                }
            }
        }
        Ok(())
    };
    (HintsStream::new(Pieces(pieces)), feed)
}

struct Pieces(Receiver<Vec<u8>>);

impl Transport for Pieces {
    fn receive(&mut self) -> io::Result<Option<Vec<u8>>> {
        Ok(self.0.blocking_recv())
    }
}

/// Holds the pieces of a stream that are early. START is piece 0, and END follows the last batch.
#[derive(Default)]
struct Reorder {
    early: BTreeMap<u64, Vec<u8>>,
    next: u64,
    end: Option<u64>,
}

impl Reorder {
    fn push(&mut self, message: HintsMessage) -> Result {
        let after_start = message.sequence.saturating_add(1);
        let (place, piece) = match message.kind() {
            HintsKind::Start => (0, header(START, 0).to_vec()),
            HintsKind::Data => (after_start, message.data.into()),
            HintsKind::End => (*self.end.insert(after_start), header(END, 0).to_vec()),
        };
        if place < self.next || self.early.insert(place, piece).is_some() {
            return Err(Error::failed(format!(
                "the service sent piece {place} of the hints twice"
            )));
        }
        Ok(())
    }

    fn pop(&mut self) -> Option<Vec<u8>> {
        self.early.remove(&self.next).inspect(|_| self.next += 1)
    }

    fn is_done(&self) -> bool {
        self.end.is_some_and(|end| self.next > end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(kind: HintsKind, sequence: u64) -> HintsMessage {
        HintsMessage { kind: kind.into(), sequence, data: vec![sequence as u8].into() }
    }

    #[test]
    fn any_order_of_messages_gives_the_same_stream() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let count = rng.u8(..20);
            let mut messages =
                vec![message(HintsKind::Start, 0), message(HintsKind::End, count.into())];
            messages.extend((0..count).map(|it| message(HintsKind::Data, it.into())));
            rng.shuffle(&mut messages);
            let (mut reorder, mut stream) = (Reorder::default(), Vec::new());
            for message in messages {
                assert!(!reorder.is_done());
                reorder.push(message).unwrap();
                stream.extend(std::iter::from_fn(|| reorder.pop()).flatten());
            }
            assert!(reorder.is_done());
            let batches = Vec::from_iter(0..count);
            assert_eq!(stream, [&[0; 8], &batches[..], &[0, 0, 0, 0, 1, 0, 0, 0]].concat());
        }
    }

    #[test]
    fn a_batch_that_comes_twice_is_refused() {
        let mut reorder = Reorder::default();
        reorder.push(message(HintsKind::Data, 3)).unwrap();
        assert!(reorder.push(message(HintsKind::Data, 3)).is_err());
    }
}
