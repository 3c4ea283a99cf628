//! The folders of artifacts that are to be deleted. The list is kept with the jobs, so that no crash
//! can leave a private input behind.

use std::time::Duration;

use sqlx::{AnyConnection, AnyExecutor, Row};

use super::{Database, millis, now};
use crate::error::Result;
use crate::store::Folder;

/// Longer than any write to the store takes.
const GRACE: Duration = Duration::from_secs(15 * 60);
const BATCH: i64 = 256;

pub struct Trash {
    pub folder: Folder,
    due_at: i64,
}

/// Has `folder` deleted now, and again later for any write that is still on its way.
pub(super) async fn discard(tx: &mut AnyConnection, folder: &Folder) -> Result {
    add(&mut *tx, folder, Duration::ZERO).await?;
    add(tx, folder, GRACE).await
}

async fn add(on: impl AnyExecutor<'_>, folder: &Folder, delay: Duration) -> Result {
    let insert = "INSERT INTO trash VALUES ($1, $2) ON CONFLICT DO NOTHING";
    sql!(insert, folder.name(), now() + millis(delay)).execute(on).await?;
    Ok(())
}

impl Database {
    /// Has `folder` deleted later, unless a job comes to own it.
    pub async fn discard_unless_kept(&self, folder: &Folder) -> Result {
        add(&self.pool, folder, GRACE).await
    }

    /// Has `folder` deleted now, unless a job has come to own it.
    pub async fn hasten_discard(&self, folder: &Folder) -> Result {
        let update = "UPDATE trash SET due_at = 0
            WHERE folder = $1 AND due_at = (SELECT MIN(due_at) FROM trash WHERE folder = $1)";
        sql!(update, folder.name()).execute(&self.pool).await?;
        Ok(())
    }

    /// Some of what is due.
    pub async fn trash(&self) -> Result<Vec<Trash>> {
        let select = "SELECT folder, due_at FROM trash WHERE due_at <= $1 ORDER BY due_at LIMIT $2";
        let rows = sql!(select, now(), BATCH).fetch_all(&self.pool).await?;
        let trash = |row: &sqlx::any::AnyRow| {
            Ok(Trash { folder: Folder::named(row.try_get(0)?), due_at: row.try_get(1)? })
        };
        rows.iter().map(trash).collect()
    }

    /// Notes that `trash` was deleted.
    pub async fn emptied(&self, Trash { folder, due_at }: &Trash) -> Result {
        let delete = "DELETE FROM trash WHERE folder = $1 AND due_at = $2";
        sql!(delete, folder.name(), *due_at).execute(&self.pool).await?;
        Ok(())
    }
}
