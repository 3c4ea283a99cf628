//! `zk-service serve`: starting, and stopping cleanly.

use std::fs::{DirBuilder, File, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use crate::api::Api;
use crate::db::Database;
use crate::error::{Error, Result};
use crate::metrics::Metrics;
use crate::options::ServeOptions;
use crate::service::Service;
use crate::store::Store;
use crate::{backend, lifecycle};

/// How long a stop waits for the calls under way, and then again for the database.
const STOP_TIMEOUT: Duration = Duration::from_secs(5);

pub async fn run(options: ServeOptions, stop: CancellationToken) -> Result {
    let api = Api::prepare(&options)?;
    let folder = &options.data_dir;
    let unusable = |cause| Error::failed(format!("could not use {}: {cause}", folder.display()));
    let (_lock, instance) = lock(folder).map_err(unusable)?;
    let folder = folder.canonicalize().map_err(unusable)?;

    let start = async {
        let service = Arc::new(Service {
            db: Database::open(options.database.as_deref(), &folder).await?,
            store: Store::open(options.artifacts.as_deref(), &folder).await?,
            options,
            instance,
            programs: Default::default(),
            metrics: Metrics::new(),
            queued: Default::default(),
            advanced: Default::default(),
            discarded: Default::default(),
        });
        let backend = backend::start(&service).await?;
        if let jobs @ 1.. = service.db.forget_foreign_plans().await? {
            tracing::info!(jobs, "jobs that another release began go back to their first pass");
        }
        // The lock shows that whoever last had this instance's id is dead.
        service.db.expire_leases(&service.instance).await?;
        service.db.expire_claims(&service.instance).await?;
        Ok::<_, Error>((service, backend))
    };
    let Some(started) = stop.run_until_cancelled(start).await else { return Ok(()) };
    let (service, backend) = started?;

    let serving = async {
        let _stops_the_rest = stop.drop_guard_ref();
        let deadline = async {
            stop.cancelled().await;
            tokio::time::sleep(STOP_TIMEOUT).await;
        };
        tokio::select! {
            served = api.serve(&service, &stop) => served,
            () = deadline => Ok(()),
        }
    };
    let (served, ()) = tokio::join!(serving, lifecycle::run(&service, backend, &stop));
    let leave = async {
        // Leases that cannot be released run out.
        let _ = service.db.release_leases(&service.instance).await;
        service.db.close().await;
    };
    let _ = tokio::time::timeout(STOP_TIMEOUT, leave).await;
    served.inspect(|()| tracing::info!("stopped"))
}

/// Takes `folder` for as long as the file is open, and reads the instance's id from it.
fn lock(folder: &Path) -> io::Result<(File, String)> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    let mut file =
        File::options().read(true).append(true).create(true).open(folder.join("instance"))?;
    file.try_lock().map_err(|cause| match cause {
        TryLockError::WouldBlock => {
            io::Error::other("another zk-service has it; give each its own --data-dir")
        }
        TryLockError::Error(cause) => cause,
    })?;
    let mut id = String::new();
    if file.read_to_string(&mut id)? == 0 {
        id = Uuid::new_v4().to_string();
        file.write_all(id.as_bytes())?;
    }
    Ok((file, id))
}
