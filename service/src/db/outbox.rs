//! The way from CREATED to PENDING, and back for a request that is stuck there.

use std::time::Duration;

use sqlx::{AnyExecutor, Row};

use super::{Database, Request, changed, count, millis, now, texts};
use crate::error::Result;

/// The entries that are tried in one go, as other instances may take the first.
const CANDIDATES: i64 = 8;

pub(super) async fn push(on: impl AnyExecutor<'_>, attempt: &str) -> Result {
    let insert = "INSERT INTO outbox VALUES ($1, $2) ON CONFLICT DO NOTHING";
    sql!(insert, attempt, now()).execute(on).await?;
    Ok(())
}

impl Database {
    /// The oldest entries.
    pub async fn outbox(&self) -> Result<Vec<String>> {
        let select = sql!("SELECT attempt FROM outbox ORDER BY queued_at LIMIT $1", CANDIDATES);
        texts(select.fetch_all(&self.pool).await?)
    }

    /// Takes an entry and makes its request PENDING, unless it was claimed already or has ended.
    pub async fn claim(&self, attempt: &str, claimant: &str) -> Result<Option<Request>> {
        let mut tx = self.pool.begin().await?;
        sql!("DELETE FROM outbox WHERE attempt = $1", attempt).execute(&mut *tx).await?;
        let update = "UPDATE requests
            SET status = 'PENDING', updated_at = $2, attended_at = $2, claimant = $3
            WHERE attempt = $1 AND status = 'CREATED'
            RETURNING session_id, attempt, program_id, spec";
        let rows = sql!(update, attempt, now(), claimant).fetch_all(&mut *tx).await?;
        tx.commit().await?;
        rows.first().map(Request::of).transpose()
    }

    /// Shows that a PENDING request is still being worked on.
    pub async fn attend(&self, attempt: &str) -> Result {
        let update = "UPDATE requests SET attended_at = $2 WHERE attempt = $1";
        sql!(update, attempt, now()).execute(&self.pool).await?;
        Ok(())
    }

    /// Makes the PENDING requests of a `claimant` that is gone stuck at once.
    pub async fn expire_claims(&self, claimant: &str) -> Result {
        let update =
            "UPDATE requests SET attended_at = 0 WHERE status = 'PENDING' AND claimant = $1";
        sql!(update, claimant).execute(&self.pool).await?;
        Ok(())
    }

    /// The PENDING attempts that nobody has worked on for `time`, and how often each was retried.
    pub async fn stuck(&self, time: Duration) -> Result<Vec<(String, u64)>> {
        let select = "SELECT attempt, retries FROM requests
            WHERE status = 'PENDING' AND attended_at < $1";
        let rows = sql!(select, now() - millis(time)).fetch_all(&self.pool).await?;
        rows.iter().map(|row| Ok((row.try_get(0)?, count(row, "retries")?))).collect()
    }

    /// Makes a stuck attempt CREATED again, with a new entry, unless another instance just has.
    pub async fn requeue(&self, attempt: &str, retries: u64) -> Result<bool> {
        let mut tx = self.pool.begin().await?;
        let update =
            "UPDATE requests SET status = 'CREATED', retries = retries + 1, updated_at = $3
            WHERE attempt = $1 AND status = 'PENDING' AND retries = $2";
        if !changed(sql!(update, attempt, retries as i64, now()).execute(&mut *tx).await?) {
            return Ok(false);
        }
        push(&mut *tx, attempt).await?;
        tx.commit().await?;
        Ok(true)
    }
}
