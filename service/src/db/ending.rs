//! The one end of each attempt, its receipts, and the day when they are forgotten.

use std::time::Duration;

use sqlx::{AnyConnection, Row};
use zk_verifier::Statement;

use super::{Database, changed, count, millis, now, texts, trash};
use crate::error::Result;
use crate::store::Folder;

/// The jobs that are forgotten in one go.
const BATCH: i64 = 256;

#[derive(Clone, Copy)]
pub enum ReceiptKind {
    Stark,
    PublicOutput,
}

/// A proof that has verified.
pub struct Success {
    pub statement: Statement,
    /// Each receipt that it has, as parts in the attempt's folder of proofs.
    pub receipts: Vec<(ReceiptKind, Vec<String>)>,
}

/// An attempt that has just ended.
pub struct Ended {
    pub session_id: String,
    /// Since it was stored.
    pub time: Duration,
}

impl ReceiptKind {
    fn name(self) -> &'static str {
        match self {
            Self::Stark => "STARK",
            Self::PublicOutput => "PUBLIC_OUTPUT",
        }
    }
}

impl Database {
    /// Ends `attempt` and its session, unless it has ended, and puts what it no longer needs in
    /// the trash.
    pub async fn end(&self, attempt: &str, end: Result<&Success, &str>) -> Result<Option<Ended>> {
        let (status, error, exit_code) = match end {
            Ok(success) => ("SUCCEEDED", "", i64::from(success.statement.exit_code)),
            Err(error) => ("FAILED", error, 0),
        };
        let (mut tx, now) = (self.pool.begin().await?, now());
        sql!("DELETE FROM outbox WHERE attempt = $1", attempt).execute(&mut *tx).await?;
        let update = "UPDATE requests
            SET status = $2, error = $3, exit_code = $4, updated_at = $5, spec = '{}'
            WHERE attempt = $1 AND status IN ('CREATED', 'PENDING', 'RUNNING')
            RETURNING session_id, started_at";
        let rows = sql!(update, attempt, status, error, exit_code, now).fetch_all(&mut *tx).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let time = (now as u64).saturating_sub(count(row, "started_at")?);
        let ended = Ended { session_id: row.try_get(0)?, time: Duration::from_millis(time) };

        if let Ok(success) = end {
            complete(&mut tx, attempt, success).await?;
        } else {
            let update = "UPDATE sessions SET status = 'FAILED'
                WHERE attempt = $1 AND status = 'RUNNING'";
            sql!(update, attempt).execute(&mut *tx).await?;
            trash::discard(&mut tx, &Folder::proofs(attempt)).await?;
        }
        sql!("DELETE FROM shards WHERE attempt = $1", attempt).execute(&mut *tx).await?;
        sql!("DELETE FROM hint_batches WHERE attempt = $1", attempt).execute(&mut *tx).await?;
        trash::discard(&mut tx, &Folder::private(attempt)).await?;
        tx.commit().await?;
        Ok(Some(ended))
    }

    /// The parts of a receipt.
    pub async fn receipt(&self, attempt: &str, kind: ReceiptKind) -> Result<Option<Vec<String>>> {
        let select = "SELECT parts FROM receipts WHERE attempt = $1 AND kind = $2";
        let found = texts(sql!(select, attempt, kind.name()).fetch_all(&self.pool).await?)?;
        Ok(found.first().map(|parts| parts.split(' ').map(str::to_owned).collect()))
    }

    /// The attempts that were stored more than `time` ago, and have not ended.
    pub async fn overdue(&self, time: Duration) -> Result<Vec<String>> {
        let select = "SELECT attempt FROM requests
            WHERE status IN ('CREATED', 'PENDING', 'RUNNING') AND started_at < $1";
        texts(sql!(select, now() - millis(time)).fetch_all(&self.pool).await?)
    }

    /// Forgets some of the jobs that ended more than `retention` ago.
    pub async fn forget_expired(&self, retention: Duration) -> Result {
        let select = "SELECT attempt, session_id FROM requests
            WHERE status IN ('SUCCEEDED', 'FAILED') AND updated_at < $1 LIMIT $2";
        for row in sql!(select, now() - millis(retention), BATCH).fetch_all(&self.pool).await? {
            let (attempt, session_id): (String, String) = (row.try_get(0)?, row.try_get(1)?);
            let mut tx = self.pool.begin().await?;
            let delete = sql!("DELETE FROM requests WHERE attempt = $1", &attempt);
            if changed(delete.execute(&mut *tx).await?) {
                let sessions = sql!("DELETE FROM sessions WHERE session_id = $1", session_id);
                sessions.execute(&mut *tx).await?;
                sql!("DELETE FROM receipts WHERE attempt = $1", &attempt).execute(&mut *tx).await?;
                trash::discard(&mut tx, &Folder::proofs(&attempt)).await?;
                tx.commit().await?;
            }
        }
        Ok(())
    }
}

async fn complete(tx: &mut AnyConnection, attempt: &str, success: &Success) -> Result {
    let update = "UPDATE sessions
        SET status = 'COMPLETED', shards = $2, proved_shards = $2, cycles = $3, proved_cycles = $3
        WHERE attempt = $1 AND status = 'RUNNING'";
    let Statement { shards, cycles, .. } = success.statement;
    sql!(update, attempt, i64::from(shards), cycles as i64).execute(&mut *tx).await?;
    for (kind, parts) in &success.receipts {
        let insert = "INSERT INTO receipts VALUES ($1, $2, $3)";
        sql!(insert, attempt, kind.name(), parts.join(" ")).execute(&mut *tx).await?;
    }
    Ok(())
}
