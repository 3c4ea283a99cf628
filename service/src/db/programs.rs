//! Registered programs.

use sqlx::Row;

use super::Database;
use crate::error::Result;

/// Where a program's ELF is.
pub struct StoredElf {
    pub sha256: String,
    pub part: String,
}

impl Database {
    /// ELFs that differ only outside their image have one id, and the last is kept.
    pub async fn register(&self, program_id: &str, sha256: &str, part: &str) -> Result {
        let upsert = "INSERT INTO programs VALUES ($1, $2, $3)
            ON CONFLICT (program_id) DO UPDATE SET elf_sha256 = $2, part = $3";
        sql!(upsert, program_id, sha256, part).execute(&self.pool).await?;
        Ok(())
    }

    pub async fn elf(&self, program_id: &str) -> Result<Option<StoredElf>> {
        let select = "SELECT elf_sha256, part FROM programs WHERE program_id = $1";
        let row = sql!(select, program_id).fetch_optional(&self.pool).await?;
        row.map(|row| Ok(StoredElf { sha256: row.try_get(0)?, part: row.try_get(1)? })).transpose()
    }
}
