//! The calls of workers: the service's [`Desk`], over gRPC.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::stream::{self, BoxStream, StreamExt, TryStreamExt};
use prost::Message;
use tonic::{Request, Response, Status, Streaming};
use zk_service_api::chunks;
use zk_service_api::cluster::coordinator_server::Coordinator;
use zk_service_api::cluster::{
    Chunk, Description, Empty, Failure, HintsMessage, JoinRequest, JoinResponse, Part, Plan,
    Progress, Task,
};
use zk_verifier::MAX_FRAME_BYTES;

use super::upload::next;
use crate::error::{Error, Result};
use crate::service::Service;
use crate::tasks::Desk;
use crate::{VERSION, broker};

/// More than all of a guest's memory, with its bookkeeping.
const MAX_CHECKPOINT_BYTES: usize = 4 << 30;
/// A statement, and the names of a million checkpoints.
const MAX_PLAN_BYTES: usize = 128 << 20;

type Reply<T> = Result<Response<T>, Status>;
type Stream<T> = BoxStream<'static, Result<T, Status>>;

pub struct CoordinatorApi(pub Arc<Service>);

impl CoordinatorApi {
    /// The task and the bytes of an upload. One that is not wanted is refused at its first piece.
    async fn receive(
        &self,
        request: Request<Streaming<Chunk>>,
        most: usize,
    ) -> Result<(Task, Bytes)> {
        let mut pieces = request.into_inner();
        let first = next(&mut pieces).await?.unwrap_or_default();
        let (task, mut whole) = (first.task.unwrap_or_default(), Vec::from(first.data));
        self.0.report(&task, 0.0).await?;
        while let Some(piece) = next(&mut pieces).await? {
            whole.extend_from_slice(&piece.data);
            if whole.len() > most {
                return Err(Error::invalid(format!("the upload has more than {most} bytes")));
            }
        }
        Ok((task, whole.into()))
    }
}

fn send(bytes: Bytes) -> Reply<Stream<Chunk>> {
    Ok(Response::new(
        stream::iter(chunks(bytes).map(|data| Ok(Chunk { task: None, data }))).boxed(),
    ))
}

#[tonic::async_trait]
impl Coordinator for CoordinatorApi {
    async fn join(&self, request: Request<JoinRequest>) -> Reply<JoinResponse> {
        if request.get_ref().version != VERSION {
            let other = format!("the service is release {VERSION}; its workers must be the same");
            return Err(Error::failed(other).into());
        }
        Ok(JoinResponse { stream: broker::stream_name(&self.0.db.id) }.into())
    }

    async fn describe(&self, request: Request<Task>) -> Reply<Description> {
        Ok(self.0.describe(request.get_ref()).await?.into())
    }

    async fn report(&self, request: Request<Progress>) -> Reply<Empty> {
        let Progress { task, fraction } = request.into_inner();
        self.0.report(&task.unwrap_or_default(), fraction).await?;
        Ok(Empty {}.into())
    }

    type GetElfStream = Stream<Chunk>;

    async fn get_elf(&self, request: Request<Task>) -> Reply<Stream<Chunk>> {
        send(self.0.get_elf(request.get_ref()).await?)
    }

    type GetStartStream = Stream<Chunk>;

    async fn get_start(&self, request: Request<Task>) -> Reply<Stream<Chunk>> {
        send(self.0.get_start(request.get_ref()).await?)
    }

    type StreamHintsStream = Stream<HintsMessage>;

    async fn stream_hints(&self, request: Request<Task>) -> Reply<Stream<HintsMessage>> {
        let messages = self.0.stream_hints(request.get_ref()).await?;
        Ok(Response::new(messages.map_err(Status::from).boxed()))
    }

    async fn put_checkpoint(&self, request: Request<Streaming<Chunk>>) -> Reply<Part> {
        let (task, checkpoint) = self.receive(request, MAX_CHECKPOINT_BYTES).await?;
        Ok(Part { name: self.0.put_checkpoint(&task, checkpoint).await? }.into())
    }

    async fn put_plan(&self, request: Request<Streaming<Chunk>>) -> Reply<Empty> {
        let (task, plan) = self.receive(request, MAX_PLAN_BYTES).await?;
        self.0.put_plan(&task, &Plan::decode(plan).map_err(Error::invalid)?).await?;
        Ok(Empty {}.into())
    }

    async fn put_shard(&self, request: Request<Streaming<Chunk>>) -> Reply<Empty> {
        let (task, proof) = self.receive(request, MAX_FRAME_BYTES + 4).await?;
        self.0.put_shard(&task, proof).await?;
        Ok(Empty {}.into())
    }

    async fn fail(&self, request: Request<Failure>) -> Reply<Empty> {
        let Failure { task, reason } = request.into_inner();
        self.0.give_up(&task.unwrap_or_default(), &Error::private(reason)).await?;
        Ok(Empty {}.into())
    }
}
