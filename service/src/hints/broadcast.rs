//! Sending a job's stored batches from the first, and then each as it comes.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::stream::{self, BoxStream, StreamExt, TryStreamExt};
use zk_service_api::cluster::{HintsKind, HintsMessage};

use crate::db::Request;
use crate::error::{Error, Result};
use crate::service::Service;
use crate::store::Folder;

/// The batches that are fetched at once. Each is sent when it arrives, whatever its number.
const FETCHES: usize = 4;

/// How far one receiver has come.
struct Cursor {
    service: Arc<Service>,
    request: Request,
    /// The reading of the stream that the batches so far were of.
    reading: u64,
    sent: u64,
}

/// Start, a Data for each batch, and End.
pub fn broadcast(
    service: Arc<Service>,
    request: Request,
) -> BoxStream<'static, Result<HintsMessage>> {
    let cursor = Cursor { service, request, reading: 0, sent: 0 };
    let rounds = stream::try_unfold(Some(cursor), |cursor| async move {
        let Some(mut cursor) = cursor else { return Ok::<_, Error>(None) };
        let (parts, is_last) = cursor.await_batches().await?;
        let data = cursor.fetch(parts);
        let end = is_last.then(|| Ok(message(HintsKind::End, cursor.sent, Bytes::new())));
        Ok(Some((data.chain(stream::iter(end)), (!is_last).then_some(cursor))))
    });
    let start = message(HintsKind::Start, 0, Bytes::new());
    stream::iter([Ok(start)]).chain(rounds.try_flatten()).boxed()
}

fn message(kind: HintsKind, sequence: u64, data: Bytes) -> HintsMessage {
    HintsMessage { kind: kind.into(), sequence, data }
}

impl Cursor {
    /// The parts of the batches that have not been sent, and whether the stream has no more.
    async fn await_batches(&mut self) -> Result<(Vec<String>, bool)> {
        let Self { service, request: Request { attempt, spec, .. }, reading, sent } = self;
        if let Some(parts) = &spec.hints {
            return Ok((parts.clone(), true));
        }
        let mut advanced = service.advanced.listen();
        loop {
            // The end is read first, so that no batch can come between the two.
            let session = service.db.session(attempt).await?;
            if *sent > 0 && session.readings != *reading {
                return Err(Error::transient("the hints stream was opened again"));
            }
            *reading = session.readings;
            let parts = service.db.batches(attempt, *reading, *sent).await?;
            if session.is_read || !parts.is_empty() {
                return Ok((parts, session.is_read));
            }
            advanced.wait(service.poll_interval()).await;
        }
    }

    fn fetch(&mut self, parts: Vec<String>) -> BoxStream<'static, Result<HintsMessage>> {
        let (service, folder) = (self.service.clone(), Folder::private(&self.request.attempt));
        let numbers = self.sent..;
        self.sent += parts.len() as u64;
        let fetch = move |(sequence, part): (u64, String)| {
            let (service, folder) = (service.clone(), folder.clone());
            async move {
                Ok(message(HintsKind::Data, sequence, service.store.get(&folder, &part).await?))
            }
        };
        stream::iter(numbers.zip(parts)).map(fetch).buffer_unordered(FETCHES).boxed()
    }
}
