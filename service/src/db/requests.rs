//! Storing a request, once for each session id.

use serde::{Deserialize, Serialize};
use sqlx::any::AnyRow;
use sqlx::{AnyExecutor, Row};
use tonic::Code;

use super::{Database, count, now, outbox};
use crate::error::{Error, Result};
use crate::store::Folder;

/// One attempt at a job that has not ended.
#[derive(Clone)]
pub struct Request {
    pub session_id: String,
    pub attempt: String,
    pub program_id: String,
    pub spec: Spec,
}

/// What an attempt is to prove. A limit of 0 is left to the service.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Spec {
    /// The part that holds the input, unless that is empty.
    pub input: Option<String>,
    /// The parts that hold the batches of its hints, if it brought a stream.
    pub hints: Option<Vec<String>>,
    pub hints_uri: Option<String>,
    pub stream_hints: bool,
    pub max_cycles: u64,
    pub shard_cycles: u64,
    pub max_memory: u64,
    pub no_fuse: bool,
}

/// What storing a request does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Admission {
    New,
    /// Its job has failed, and starts again.
    Again,
    /// Nothing: its job is under way, or has succeeded.
    Known,
}

impl Database {
    /// What [`Self::create`] would do now.
    pub async fn admission(&self, session_id: &str, content: &str) -> Result<Admission> {
        admission(&self.pool, session_id, content).await
    }

    /// Stores `request` and its outbox entry together, and takes its private folder off the trash.
    pub async fn create(&self, request: &Request, content: &str, most: u64) -> Result<Admission> {
        let Request { session_id, attempt, program_id, spec } = request;
        let mut tx = self.pool.begin().await?;
        sql!("UPDATE service SET singleton = 1").execute(&mut *tx).await?;
        let admission = admission(&mut *tx, session_id, content).await?;
        if admission == Admission::Known {
            return Ok(admission);
        }
        let live = "SELECT COUNT(*) AS jobs FROM requests
            WHERE status IN ('CREATED', 'PENDING', 'RUNNING')";
        if count(&sql!(live).fetch_one(&mut *tx).await?, "jobs")? >= most {
            let full =
                format!("the queue is full, with {most} jobs; try again when some have ended");
            return Err(Error::new(Code::ResourceExhausted, full));
        }
        let upsert = "INSERT INTO requests (session_id, content, program_id, spec, status, attempt,
                created_at, started_at, updated_at)
            VALUES ($1, $2, $3, $4, 'CREATED', $5, $6, $6, $6)
            ON CONFLICT (session_id) DO UPDATE SET spec = $4, status = 'CREATED', attempt = $5,
                attempts = requests.attempts + 1, retries = 0, error = '', started_at = $6,
                updated_at = $6";
        let spec = serde_json::to_string(spec).expect("it has only numbers and texts");
        sql!(upsert, session_id, content, program_id, spec, attempt, now())
            .execute(&mut *tx)
            .await?;
        outbox::push(&mut *tx, attempt).await?;
        let keep = "DELETE FROM trash WHERE folder = $1";
        sql!(keep, Folder::private(attempt).name()).execute(&mut *tx).await?;
        tx.commit().await?;
        Ok(admission)
    }
}

async fn admission(on: impl AnyExecutor<'_>, session_id: &str, content: &str) -> Result<Admission> {
    let select = "SELECT content, status FROM requests WHERE session_id = $1";
    let Some(row) = sql!(select, session_id).fetch_optional(on).await? else {
        return Ok(Admission::New);
    };
    if row.try_get::<String, _>(0)? != content {
        let taken = format!(
            "the session id {session_id} names a job with another program, input or hints; \
             use a new id"
        );
        return Err(Error::new(Code::AlreadyExists, taken));
    }
    Ok(if row.try_get::<String, _>(1)? == "FAILED" { Admission::Again } else { Admission::Known })
}

impl Request {
    pub(super) fn of(row: &AnyRow) -> Result<Self> {
        let spec = serde_json::from_str(&row.try_get::<String, _>("spec")?);
        Ok(Self {
            session_id: row.try_get("session_id")?,
            attempt: row.try_get("attempt")?,
            program_id: row.try_get("program_id")?,
            spec: spec.map_err(|it| Error::failed(format!("the stored job is damaged: {it}")))?,
        })
    }
}
