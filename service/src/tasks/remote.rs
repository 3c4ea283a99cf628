//! A worker's side of the [`Desk`].

use bytes::Bytes;
use futures_util::stream::{self, BoxStream, Stream, StreamExt, TryStreamExt};
use prost::Message;
use tonic::{Response, Streaming};
use zk_service_api::cluster::coordinator_client::CoordinatorClient;
use zk_service_api::cluster::{
    Chunk, Description, Failure, HintsMessage, JoinRequest, Plan, Progress, Task,
};
use zk_service_api::{Connection, chunks};
use zk_syscalls::hint::MAX_PAYLOAD_BYTES;

use super::Desk;
use crate::VERSION;
use crate::error::{Error, Result};

/// A batch of hints may end with the longest one.
const MAX_MESSAGE_BYTES: usize = 2 * MAX_PAYLOAD_BYTES;
/// How much of a reason is sent. The service keeps less.
const MAX_REASON_BYTES: usize = 1 << 20;

pub struct RemoteDesk(CoordinatorClient<Connection>);

impl RemoteDesk {
    pub fn new(connection: Connection) -> Self {
        Self(CoordinatorClient::new(connection).max_decoding_message_size(MAX_MESSAGE_BYTES))
    }

    /// The name of the broker's stream that has the service's tasks.
    pub async fn join(&self) -> Result<String> {
        let joined = self.0.clone().join(JoinRequest { version: VERSION.into() }).await?;
        Ok(joined.into_inner().stream)
    }
}

fn upload(task: &Task, bytes: Bytes) -> impl Stream<Item = Chunk> + use<> {
    let mut pieces = vec![Chunk { task: Some(task.clone()), data: Bytes::new() }];
    pieces.extend(chunks(bytes).map(|data| Chunk { task: None, data }));
    stream::iter(pieces)
}

async fn download(pieces: Response<Streaming<Chunk>>) -> Result<Bytes> {
    let (mut pieces, mut whole) = (pieces.into_inner(), Vec::new());
    while let Some(piece) = pieces.message().await? {
        whole.extend_from_slice(&piece.data);
    }
    Ok(whole.into())
}

#[tonic::async_trait]
impl Desk for RemoteDesk {
    async fn describe(&self, task: &Task) -> Result<Description> {
        Ok(self.0.clone().describe(task.clone()).await?.into_inner())
    }

    async fn report(&self, task: &Task, fraction: f64) -> Result {
        self.0.clone().report(Progress { task: Some(task.clone()), fraction }).await?;
        Ok(())
    }

    async fn get_elf(&self, task: &Task) -> Result<Bytes> {
        download(self.0.clone().get_elf(task.clone()).await?).await
    }

    async fn get_start(&self, task: &Task) -> Result<Bytes> {
        download(self.0.clone().get_start(task.clone()).await?).await
    }

    async fn stream_hints(&self, task: &Task) -> Result<BoxStream<'static, Result<HintsMessage>>> {
        let messages = self.0.clone().stream_hints(task.clone()).await?.into_inner();
        Ok(messages.map_err(Error::from).boxed())
    }

    async fn put_checkpoint(&self, task: &Task, checkpoint: Bytes) -> Result<String> {
        Ok(self.0.clone().put_checkpoint(upload(task, checkpoint)).await?.into_inner().name)
    }

    async fn put_plan(&self, task: &Task, plan: &Plan) -> Result {
        self.0.clone().put_plan(upload(task, plan.encode_to_vec().into())).await?;
        Ok(())
    }

    async fn put_shard(&self, task: &Task, proof: Bytes) -> Result {
        self.0.clone().put_shard(upload(task, proof)).await?;
        Ok(())
    }

    async fn give_up(&self, task: &Task, error: &Error) -> Result {
        let reason = error.for_caller();
        let reason = reason[..reason.floor_char_boundary(MAX_REASON_BYTES)].to_owned();
        self.0.clone().fail(Failure { task: Some(task.clone()), reason }).await?;
        Ok(())
    }
}
