//! The numbered batches of a hints stream that is relayed.

use super::{Database, changed, count, texts};
use crate::error::{Error, Result};

impl Database {
    /// Starts another reading of the stream of `attempt`, and returns its number.
    pub async fn begin_reading(&self, attempt: &str) -> Result<u64> {
        let update = "UPDATE sessions SET readings = readings + 1, is_read = 0
            WHERE attempt = $1 AND status = 'RUNNING' RETURNING readings";
        let rows = sql!(update, attempt).fetch_all(&self.pool).await?;
        count(rows.first().ok_or_else(Error::unwanted)?, "readings")
    }

    pub async fn add_batch(
        &self,
        attempt: &str,
        reading: u64,
        sequence: u64,
        part: &str,
    ) -> Result {
        let insert = "INSERT INTO hint_batches SELECT $1, $2, $3, $4 FROM sessions
            WHERE attempt = $1 AND status = 'RUNNING' ON CONFLICT DO NOTHING";
        sql!(insert, attempt, reading as i64, sequence as i64, part).execute(&self.pool).await?;
        Ok(())
    }

    /// Notes that a reading has all its batches. It is unwanted if a later one has begun.
    pub async fn end_reading(&self, attempt: &str, reading: u64) -> Result {
        let update = "UPDATE sessions SET is_read = 1 WHERE attempt = $1 AND readings = $2";
        let ended = changed(sql!(update, attempt, reading as i64).execute(&self.pool).await?);
        ended.then_some(()).ok_or_else(Error::unwanted)
    }

    /// The parts of a reading's batches, in order from the one numbered `first`.
    pub async fn batches(&self, attempt: &str, reading: u64, first: u64) -> Result<Vec<String>> {
        let select = "SELECT part FROM hint_batches
            WHERE attempt = $1 AND reading = $2 AND sequence >= $3 ORDER BY sequence";
        texts(sql!(select, attempt, reading as i64, first as i64).fetch_all(&self.pool).await?)
    }
}
