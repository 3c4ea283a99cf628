//! Artifacts in Redis: a folder is a hash, and its parts are the fields.

use std::time::Duration;

use bytes::Bytes;
use redis::aio::{ConnectionManager, ConnectionManagerConfig};
use redis::{Client, Cmd, FromRedisValue};

use super::{Folder, WHAT};
use crate::error::{Error, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// Enough to move the largest part.
const RESPONSE_TIMEOUT: Duration = Duration::from_secs(120);

pub struct Redis(ConnectionManager);

impl Redis {
    pub fn open(url: &str) -> Result<Self> {
        let config = ConnectionManagerConfig::new()
            .set_connection_timeout(Some(CONNECT_TIMEOUT))
            .set_response_timeout(Some(RESPONSE_TIMEOUT))
            .set_number_of_retries(1);
        let open = |client| ConnectionManager::new_lazy_with_config(client, config);
        let manager = Client::open(url).and_then(open);
        manager.map(Self).map_err(|cause| Error::failed(format!("cannot use Redis: {cause}")))
    }

    pub async fn put(&self, folder: &Folder, part: &str, bytes: Bytes) -> Result {
        self.run(command("HSET", folder).arg(part).arg(&bytes[..])).await
    }

    pub async fn get(&self, folder: &Folder, part: &str) -> Result<Option<Bytes>> {
        let found: Option<Vec<u8>> = self.run(command("HGET", folder).arg(part)).await?;
        Ok(found.map(Bytes::from))
    }

    pub async fn delete(&self, folder: &Folder) -> Result {
        self.run(&command("UNLINK", folder)).await
    }

    async fn run<T: FromRedisValue>(&self, command: &Cmd) -> Result<T> {
        command.query_async(&mut self.0.clone()).await.map_err(Error::outage(WHAT))
    }
}

fn command(name: &str, folder: &Folder) -> Cmd {
    let mut command = redis::cmd(name);
    command.arg(format!("zk-service/{}", folder.name()));
    command
}
