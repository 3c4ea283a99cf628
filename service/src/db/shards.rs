//! The shards of a session, and which of them are proved.

use sqlx::Row;
use sqlx::any::AnyRow;
use zk_service_api::cluster::{PlannedShard, Task};

use super::{Database, changed, count, texts};
use crate::VERSION;
use crate::error::Result;

pub struct Shard {
    /// One more than its index.
    pub step: u32,
    pub checkpoint: String,
    /// The part that holds its proof, once that has been checked.
    pub proof: Option<String>,
}

impl Database {
    /// Ends the first pass of `attempt`, unless another has.
    pub async fn plan(
        &self,
        attempt: &str,
        statement: &str,
        shards: &[PlannedShard],
    ) -> Result<bool> {
        let cycles: i64 = shards.iter().map(|shard| i64::from(shard.cycles)).sum();
        let mut tx = self.pool.begin().await?;
        let update = "UPDATE sessions
            SET statement = $2, shards = $3, cycles = $4, planned_by = $5, deaths = 0
            WHERE attempt = $1 AND status = 'RUNNING' AND statement = ''";
        let update = sql!(update, attempt, statement, shards.len() as i64, cycles, VERSION);
        if !changed(update.execute(&mut *tx).await?) {
            return Ok(false);
        }
        for (step, PlannedShard { checkpoint, cycles }) in (1_i64..).zip(shards) {
            let insert = "INSERT INTO shards (attempt, step, checkpoint, cycles)
                VALUES ($1, $2, $3, $4)";
            sql!(insert, attempt, step, checkpoint, i64::from(*cycles)).execute(&mut *tx).await?;
        }
        tx.commit().await?;
        Ok(true)
    }

    /// Sends the sessions that another release planned back to their first pass, and counts them.
    pub async fn forget_foreign_plans(&self) -> Result<usize> {
        let mut tx = self.pool.begin().await?;
        let update = "UPDATE sessions SET statement = '', planned_by = '', deaths = 0,
                shards = 0, proved_shards = 0, cycles = 0, proved_cycles = 0
            WHERE status = 'RUNNING' AND statement <> '' AND planned_by <> $1 RETURNING attempt";
        let attempts = texts(sql!(update, VERSION).fetch_all(&mut *tx).await?)?;
        for attempt in &attempts {
            sql!("DELETE FROM shards WHERE attempt = $1", attempt).execute(&mut *tx).await?;
        }
        tx.commit().await?;
        Ok(attempts.len())
    }

    /// The shards of `attempt`, in order.
    pub async fn shards(&self, attempt: &str) -> Result<Vec<Shard>> {
        let select = "SELECT step, checkpoint, proof FROM shards WHERE attempt = $1 ORDER BY step";
        sql!(select, attempt).fetch_all(&self.pool).await?.iter().map(shard).collect()
    }

    pub async fn shard(&self, Task { attempt, step }: &Task) -> Result<Option<Shard>> {
        let select = "SELECT step, checkpoint, proof FROM shards WHERE attempt = $1 AND step = $2";
        let row = sql!(select, attempt, i64::from(*step)).fetch_optional(&self.pool).await?;
        row.as_ref().map(shard).transpose()
    }

    /// Notes that a `fraction` of a shard is proved. The figure never goes back.
    pub async fn advance_shard(&self, Task { attempt, step }: &Task, fraction: f64) -> Result {
        let update = "UPDATE shards SET proved_cycles = cycles * $3 / 100
            WHERE attempt = $1 AND step = $2 AND proved_cycles < cycles * $3 / 100";
        let percent = (100.0 * fraction).clamp(0.0, 99.0) as i64;
        if changed(sql!(update, attempt, i64::from(*step), percent).execute(&self.pool).await?) {
            self.sum_progress(attempt).await?;
        }
        Ok(())
    }

    /// Records a shard's checked proof, unless it has one.
    pub async fn finish_shard(&self, Task { attempt, step }: &Task, proof: &str) -> Result<bool> {
        let mut tx = self.pool.begin().await?;
        let lock = "UPDATE sessions SET deaths = 0, proved_shards = proved_shards + 1
            WHERE attempt = $1";
        sql!(lock, attempt).execute(&mut *tx).await?;
        let update = "UPDATE shards SET proof = $3, proved_cycles = cycles
            WHERE attempt = $1 AND step = $2 AND proof = ''";
        if !changed(sql!(update, attempt, i64::from(*step), proof).execute(&mut *tx).await?) {
            return Ok(false);
        }
        sql!(SUM_PROGRESS, attempt).execute(&mut *tx).await?;
        tx.commit().await?;
        Ok(true)
    }

    /// Has a shard proved again if its proof was the part `lost`, and says whether one's was.
    pub async fn forget_proof(&self, attempt: &str, lost: &str) -> Result<bool> {
        let mut tx = self.pool.begin().await?;
        let lock = "UPDATE sessions SET proved_shards = proved_shards - 1 WHERE attempt = $1";
        sql!(lock, attempt).execute(&mut *tx).await?;
        let update = "UPDATE shards SET proof = '' WHERE attempt = $1 AND proof = $2";
        if !changed(sql!(update, attempt, lost).execute(&mut *tx).await?) {
            return Ok(false);
        }
        tx.commit().await?;
        Ok(true)
    }

    async fn sum_progress(&self, attempt: &str) -> Result {
        sql!(SUM_PROGRESS, attempt).execute(&self.pool).await?;
        Ok(())
    }
}

const SUM_PROGRESS: &str = "UPDATE sessions SET proved_cycles =
        (SELECT CAST(COALESCE(SUM(proved_cycles), 0) AS BIGINT) FROM shards WHERE attempt = $1)
    WHERE attempt = $1 AND status = 'RUNNING'";

fn shard(row: &AnyRow) -> Result<Shard> {
    Ok(Shard {
        step: count(row, "step")? as u32,
        checkpoint: row.try_get("checkpoint")?,
        proof: Some(row.try_get::<String, _>("proof")?).filter(|it| !it.is_empty()),
    })
}
