//! Checking a stream, and storing it as batches.

use std::io::Cursor;
use std::time::Duration;

use bytes::Bytes;
use tokio::sync::mpsc::{self, Receiver};
use zk_hints::{HintsStream, cut_into_batches, join_batches};

use super::rule_for;
use crate::db::Session;
use crate::error::{Error, Result, blocking, patiently};
use crate::service::Service;
use crate::store::Folder;

/// The batches that may wait for the store.
const AHEAD: usize = 4;

/// The batches of `stream`, and what reads them. The reading stops once they are dropped.
fn cut(
    mut stream: HintsStream,
    timeout: Duration,
) -> (Receiver<Bytes>, impl Future<Output = Result<Result<(), zk_hints::Error>>>) {
    let (sender, batches) = mpsc::channel(AHEAD);
    let mut send = move |batch: Vec<u8>| match batch.is_empty() {
        true => !sender.is_closed(),
        false => sender.blocking_send(batch.into()).is_ok(),
    };
    (batches, blocking(move || Ok(cut_into_batches(&mut stream, timeout, &mut send))))
}

/// Stores the stream that a job brought in `folder`, and returns the parts of its batches.
pub async fn store_upload(
    service: &Service,
    folder: &Folder,
    hints: Vec<u8>,
) -> Result<Vec<String>> {
    let (mut batches, reading) = cut(HintsStream::from_reader(Cursor::new(hints)), Duration::MAX);
    let store = async move {
        let mut parts = Vec::new();
        while let Some(batch) = batches.recv().await {
            parts.push(service.store.put(folder, batch).await?);
        }
        Ok(parts)
    };
    let (read, parts) = tokio::try_join!(reading, store)?;
    read.map(|()| parts).map_err(Error::invalid)
}

/// The stream that [`store_upload`] made `parts` of.
pub async fn whole_upload(service: &Service, folder: &Folder, parts: &[String]) -> Result<Bytes> {
    let mut batches = Vec::new();
    for part in parts {
        batches.push(service.store.get(folder, part).await?);
    }
    Ok(join_batches(batches).into())
}

/// Reads the stream that a session names, if that is this service's part and is yet to be done.
///
/// A reading that died with its process starts over: a file is the same the second time, and a
/// socket's producer must listen again.
pub async fn relay(service: &Service, session: &Session) -> Result {
    let (options, attempt) = (&service.options, &session.request.attempt);
    let is_needed = !session.is_read && session.statement.is_none();
    let Some(uri) = service.relayed_uri(&session.request.spec).filter(|_| is_needed) else {
        return Ok(());
    };
    let stream = rule_for(&options.access.allow_hints, uri)?.open(uri)?;
    let number = patiently(|| service.db.begin_reading(attempt)).await?;
    let (mut batches, reading) = cut(stream, options.times.hints_timeout);
    let store = async move {
        let (folder, most) = (Folder::private(attempt), options.limits.max_hints);
        let (mut sequence, mut bytes) = (0, 0);
        while let Some(batch) = batches.recv().await {
            bytes += batch.len() as u64;
            if bytes > most {
                return Err(Error::failed(format!(
                    "the hints stream has more than the {most} bytes that this service takes; \
                     its operator can raise --max-hints"
                )));
            }
            let part = patiently(|| service.store.put(&folder, batch.clone())).await?;
            patiently(|| service.db.add_batch(attempt, number, sequence, &part)).await?;
            tracing::debug!(job = session.request.session_id, sequence, "hints relayed");
            service.advanced.ring();
            sequence += 1;
        }
        Ok(())
    };
    tokio::try_join!(reading, store)?.0.map_err(Error::private)?;
    patiently(|| service.db.end_reading(attempt, number)).await?;
    tracing::info!(job = session.request.session_id, "hints stream ended");
    service.advanced.ring();
    Ok(())
}
