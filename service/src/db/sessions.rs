//! A backend's session, and the lease of the one instance that follows it.
//!
//! A session is one stage of an attempt. Today every job has just the stage STARK.

use std::time::Duration;

use sqlx::Row;
use zk_service_api::v1::Job;

use super::{Database, Request, changed, count, millis, now, texts};
use crate::error::{Error, Result};

/// A session that is RUNNING.
pub struct Session {
    pub request: Request,
    pub backend: String,
    pub owner: String,
    /// The owners that died since it last got further.
    pub deaths: u64,
    /// The part that starts its proof, once the first pass has ended.
    pub statement: Option<String>,
    /// How often its hints stream was opened.
    pub readings: u64,
    /// Whether the last reading came to the end.
    pub is_read: bool,
}

impl Database {
    /// Makes a request RUNNING, with a session that `owner` holds, unless it is past that.
    pub async fn open_session(
        &self,
        request: &Request,
        backend: &str,
        (owner, lease): (&str, Duration),
    ) -> Result<bool> {
        let Request { session_id, attempt, .. } = request;
        let mut tx = self.pool.begin().await?;
        let update = "UPDATE requests SET status = 'RUNNING', updated_at = $2
            WHERE attempt = $1 AND status IN ('CREATED', 'PENDING')";
        if !changed(sql!(update, attempt, now()).execute(&mut *tx).await?) {
            return Ok(false);
        }
        let insert = "INSERT INTO sessions
                (attempt, stage, session_id, backend, status, owner, lease_until)
            VALUES ($1, 'STARK', $2, $3, 'RUNNING', $4, $5)";
        let until = now() + millis(lease);
        sql!(insert, attempt, session_id, backend, owner, until).execute(&mut *tx).await?;
        tx.commit().await?;
        Ok(true)
    }

    /// The running session of `attempt`. Without one, no work on it is wanted.
    pub async fn session(&self, attempt: &str) -> Result<Session> {
        let select = "SELECT r.session_id, r.attempt, program_id, spec, backend, owner, deaths,
                statement, readings, is_read
            FROM requests r JOIN sessions s ON s.attempt = r.attempt
            WHERE r.attempt = $1 AND s.status = 'RUNNING'";
        let row = sql!(select, attempt).fetch_optional(&self.pool).await?;
        let row = row.ok_or_else(Error::unwanted)?;
        Ok(Session {
            request: Request::of(&row)?,
            backend: row.try_get("backend")?,
            owner: row.try_get("owner")?,
            deaths: count(&row, "deaths")?,
            statement: Some(row.try_get::<String, _>("statement")?).filter(|it| !it.is_empty()),
            readings: count(&row, "readings")?,
            is_read: count(&row, "is_read")? != 0,
        })
    }

    /// The running sessions whose leases are over.
    pub async fn orphans(&self) -> Result<Vec<String>> {
        let select = "SELECT attempt FROM sessions WHERE status = 'RUNNING' AND lease_until < $1";
        texts(sql!(select, now()).fetch_all(&self.pool).await?)
    }

    /// Gives `owner` an orphan, unless another has it by now.
    pub async fn adopt(&self, attempt: &str, (owner, lease): (&str, Duration)) -> Result<bool> {
        let update = "UPDATE sessions SET owner = $2, lease_until = $3 + $4,
                deaths = deaths + CASE WHEN owner = '' THEN 0 ELSE 1 END
            WHERE attempt = $1 AND status = 'RUNNING' AND lease_until < $3";
        Ok(changed(sql!(update, attempt, owner, now(), millis(lease)).execute(&self.pool).await?))
    }

    /// Extends the lease of `owner`, if that still has it.
    pub async fn renew(&self, attempt: &str, (owner, lease): (&str, Duration)) -> Result {
        let update = "UPDATE sessions SET lease_until = $3 WHERE attempt = $1 AND owner = $2";
        sql!(update, attempt, owner, now() + millis(lease)).execute(&self.pool).await?;
        Ok(())
    }

    /// Ends the leases of an `owner` that has died.
    pub async fn expire_leases(&self, owner: &str) -> Result {
        let update = "UPDATE sessions SET lease_until = 0 WHERE status = 'RUNNING' AND owner = $1";
        sql!(update, owner).execute(&self.pool).await?;
        Ok(())
    }

    /// Ends the leases of an `owner` that is stopping.
    pub async fn release_leases(&self, owner: &str) -> Result {
        let update = "UPDATE sessions SET lease_until = 0, owner = ''
            WHERE status = 'RUNNING' AND owner = $1";
        sql!(update, owner).execute(&self.pool).await?;
        Ok(())
    }

    /// Notes that a session has come as far as `job`, which another service runs for it.
    pub async fn mirror_progress(&self, attempt: &str, job: &Job) -> Result {
        let update = "UPDATE sessions
            SET shards = $2, proved_shards = $3, cycles = $4, proved_cycles = $5
            WHERE attempt = $1 AND status = 'RUNNING'";
        let (shards, proved_shards) = (i64::from(job.shards), i64::from(job.proved_shards));
        sql!(update, attempt, shards, proved_shards, job.cycles as i64, job.proved_cycles as i64)
            .execute(&self.pool)
            .await?;
        Ok(())
    }
}
