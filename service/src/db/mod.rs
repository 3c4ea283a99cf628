//! All that the service knows, in SQLite or PostgreSQL through the same statements.
//!
//! Each change of state names the state that it leaves, so of several that race only one happens.
//! A transaction locks rows in the order service, outbox, requests, sessions, and then the rest.

/// A query with its parameters.
macro_rules! sql {
    ($text:expr $(, $parameter:expr)* $(,)?) => { sqlx::query($text)$(.bind($parameter))* };
}

mod batches;
mod ending;
mod jobs;
mod outbox;
mod programs;
mod requests;
mod sessions;
mod shards;
mod trash;

use std::path::Path;
use std::time::{Duration, SystemTime};

use sqlx::any::{AnyPoolOptions, AnyQueryResult, AnyRow};
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{AnyPool, Executor, Row, SqlSafeStr};
use url::Url;
use uuid::Uuid;

pub use self::ending::{ReceiptKind, Success};
pub use self::requests::{Admission, Request, Spec};
pub use self::sessions::Session;
use crate::error::{Error, Result};

/// In order. A released one never changes.
const MIGRATIONS: [(&str, &str); 1] = [("jobs", include_str!("migrations/0001_jobs.sql"))];
const POSTGRES_CONNECTIONS: u32 = 16;
/// A call fails as transient if it cannot have a connection for this long.
const CONNECTION_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Database {
    pool: AnyPool,
    /// Random, and the same for all the instances that share the database.
    pub id: String,
}

impl Database {
    /// Opens the PostgreSQL at `url`, or else SQLite in `folder`, and brings it up to date.
    pub async fn open(url: Option<&str>, folder: &Path) -> Result<Self> {
        sqlx::any::install_default_drivers();
        let options = AnyPoolOptions::new().acquire_timeout(CONNECTION_TIMEOUT);
        let pool = match url {
            Some(url) if url.starts_with("postgres://") || url.starts_with("postgresql://") => {
                options.max_connections(POSTGRES_CONNECTIONS).connect(url).await?
            }
            Some(_) => return Err(Error::failed("--database takes a postgres:// URL")),
            None => open_sqlite(options, folder).await?,
        };
        migrate(&pool).await?;
        let first = "INSERT INTO service VALUES (1, $1) ON CONFLICT DO NOTHING";
        sql!(first, Uuid::new_v4().simple().to_string()).execute(&pool).await?;
        let id = sql!("SELECT id FROM service").fetch_one(&pool).await?.try_get(0)?;
        Ok(Self { pool, id })
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }
}

/// SQLite has one writer at a time, so with one connection none is ever turned away as busy.
async fn open_sqlite(options: AnyPoolOptions, folder: &Path) -> Result<AnyPool> {
    let file = Url::from_file_path(folder.join("jobs.sqlite")).expect("the folder is absolute");
    let options = options.max_connections(1).test_before_acquire(false);
    let options = options.after_connect(|connection, _| {
        let settings = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL";
        Box::pin(async move { connection.execute(settings).await.map(drop) })
    });
    Ok(options.connect(&format!("sqlite://{}?mode=rwc", file.path())).await?)
}

async fn migrate(pool: &AnyPool) -> Result {
    let migrations = (1..).zip(MIGRATIONS).map(|(version, (name, text))| {
        Migration::new(version, name.into(), MigrationType::Simple, text.into_sql_str(), false)
    });
    Migrator::with_migrations(migrations.collect()).run(pool).await.map_err(|cause| match cause {
        MigrateError::VersionMissing(_) => {
            Error::failed("a later release of zk-service has used this database; run that one")
        }
        cause => Error::failed(format!("could not bring the database up to date: {cause}")),
    })
}

/// Milliseconds since 1970.
fn now() -> i64 {
    millis(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default())
}

fn millis(duration: Duration) -> i64 {
    duration.as_millis() as i64
}

fn changed(result: AnyQueryResult) -> bool {
    result.rows_affected() > 0
}

/// A column that is never negative.
fn count(row: &AnyRow, column: &str) -> Result<u64> {
    Ok(row.try_get::<i64, _>(column)?.unsigned_abs())
}

/// The first column of each row.
fn texts(rows: Vec<AnyRow>) -> Result<Vec<String>> {
    rows.iter().map(|row| Ok(row.try_get(0)?)).collect()
}
