//! Jobs as their callers see them.

use sqlx::Row;
use sqlx::any::AnyRow;
use tonic::Code;
use zk_service_api::v1::{Job, JobStatus};

use super::{Database, count};
use crate::error::{Error, Result};

const STATUS_PREFIX: &str = "JOB_STATUS_";

macro_rules! select_jobs {
    ($rest:literal) => {
        concat!(
            "SELECT r.session_id, r.attempt, program_id, r.status, error, attempts, exit_code,
                created_at, updated_at, COALESCE(backend, '') AS backend,
                COALESCE(shards, 0) AS shards, COALESCE(proved_shards, 0) AS proved_shards,
                COALESCE(cycles, 0) AS cycles, COALESCE(proved_cycles, 0) AS proved_cycles
            FROM requests r LEFT JOIN sessions s ON s.attempt = r.attempt AND stage = 'STARK' ",
            $rest
        )
    };
}

impl Database {
    /// A job, and the id of its last attempt.
    pub async fn job(&self, session_id: &str) -> Result<(Job, String)> {
        let select = sql!(select_jobs!("WHERE r.session_id = $1"), session_id);
        let row = select.fetch_optional(&self.pool).await?.ok_or_else(|| {
            let missing = format!("there is no job {session_id}; one that ended may have expired");
            Error::new(Code::NotFound, missing)
        })?;
        Ok((job(&row)?, row.try_get("attempt")?))
    }

    /// The newest `most` jobs, of any `status`, that come before a time of creation and an id.
    pub async fn jobs(
        &self,
        status: Option<JobStatus>,
        (created_at, session_id): (i64, &str),
        most: u32,
    ) -> Result<Vec<Job>> {
        let select = select_jobs!(
            "WHERE ($1 = '' OR r.status = $1) AND (created_at, r.session_id) < ($2, $3)
            ORDER BY created_at DESC, r.session_id DESC LIMIT $4"
        );
        let status = status.map_or("", |it| it.as_str_name().trim_start_matches(STATUS_PREFIX));
        let select = sql!(select, status, created_at, session_id, i64::from(most));
        select.fetch_all(&self.pool).await?.iter().map(job).collect()
    }

    /// The number of jobs of each status that any has.
    pub async fn census(&self) -> Result<Vec<(String, i64)>> {
        let select = sql!("SELECT status, COUNT(*) FROM requests GROUP BY status");
        let rows = select.fetch_all(&self.pool).await?;
        rows.iter().map(|row| Ok((row.try_get(0)?, row.try_get(1)?))).collect()
    }
}

fn job(row: &AnyRow) -> Result<Job> {
    let status = format!("{STATUS_PREFIX}{}", row.try_get::<String, _>("status")?);
    Ok(Job {
        session_id: row.try_get("session_id")?,
        program_id: row.try_get("program_id")?,
        status: JobStatus::from_str_name(&status).unwrap_or_default().into(),
        error: row.try_get("error")?,
        attempts: count(row, "attempts")? as u32,
        created_unix_ms: count(row, "created_at")?,
        updated_unix_ms: count(row, "updated_at")?,
        shards: count(row, "shards")? as u32,
        proved_shards: count(row, "proved_shards")? as u32,
        cycles: count(row, "cycles")?,
        proved_cycles: count(row, "proved_cycles")?,
        exit_code: count(row, "exit_code")? as u32,
        mock: row.try_get::<String, _>("backend")? == "mock",
    })
}
