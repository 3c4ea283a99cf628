//! Taking a stream of pieces into memory, within limits.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use tonic::{Code, Streaming};

use crate::error::{Error, Result};

/// How long a sender may pause.
const PAUSE: Duration = Duration::from_secs(60);

/// The bytes that the uploads under way may hold together.
pub struct Room(AtomicU64);

/// A share of the [`Room`], which is given back when this is dropped.
pub struct Share<'a> {
    room: &'a Room,
    bytes: u64,
}

impl Room {
    pub fn new(bytes: u64) -> Self {
        Self(bytes.into())
    }

    pub fn share(&self) -> Share<'_> {
        Share { room: self, bytes: 0 }
    }
}

impl Share<'_> {
    /// Adds `piece` to `whole`, if there is room for it.
    pub fn append(&mut self, whole: &mut Vec<u8>, piece: &[u8]) -> Result {
        let bytes = piece.len() as u64;
        let taken = self.room.0.fetch_update(Relaxed, Relaxed, |free| free.checked_sub(bytes));
        taken.map_err(|_| Error::transient("too many uploads are under way; try again soon"))?;
        self.bytes += bytes;
        whole.extend_from_slice(piece);
        Ok(())
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.room.0.fetch_add(self.bytes, Relaxed);
    }
}

pub async fn next<T>(pieces: &mut Streaming<T>) -> Result<Option<T>> {
    let silent = |_| Error::new(Code::DeadlineExceeded, format!("nothing came for {PAUSE:?}"));
    Ok(tokio::time::timeout(PAUSE, pieces.message()).await.map_err(silent)??)
}

/// Fails if `what` has more `units` than the operator's `option` allows.
pub fn check_limit(what: &str, (amount, units): (u64, &str), limit: u64, option: &str) -> Result {
    if amount <= limit {
        return Ok(());
    }
    let message = format!(
        "{what} has more than the {limit} {units} that this service takes; \
         its operator can raise {option}"
    );
    Err(Error::new(Code::OutOfRange, message))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uploads_share_the_room_and_give_it_back() {
        let (room, mut whole) = (Room::new(5), Vec::new());
        let (mut first, mut second) = (room.share(), room.share());
        first.append(&mut whole, b"abc").unwrap();
        assert!(second.append(&mut whole, b"def").unwrap_err().is_transient());
        drop(first);
        second.append(&mut whole, b"ghijk").unwrap();
        assert_eq!(whole, b"abcghijk");
    }
}
