//! A job as tasks: the first pass, which executes the run and cuts it into checkpoints, and then
//! one for each shard.
//!
//! A [`Runner`] does them, with what a [`Desk`] gives it. Each result is stored as it is done, so
//! only the task that was under way is lost with its process.

mod first_pass;
mod ledger;
mod remote;
mod runner;

use bytes::Bytes;
use futures_util::stream::BoxStream;
use zk_service_api::cluster::{Description, HintsMessage, Plan, Task};

pub use self::remote::RemoteDesk;
pub use self::runner::Runner;
use crate::error::{Error, Result};

/// The service, as one who does its tasks sees it. `coordinator.proto` describes each call, and any
/// may be repeated.
#[tonic::async_trait]
pub trait Desk: Send + Sync {
    async fn describe(&self, task: &Task) -> Result<Description>;
    async fn report(&self, task: &Task, fraction: f64) -> Result;
    async fn get_elf(&self, task: &Task) -> Result<Bytes>;
    async fn get_start(&self, task: &Task) -> Result<Bytes>;
    async fn stream_hints(&self, task: &Task) -> Result<BoxStream<'static, Result<HintsMessage>>>;
    async fn put_checkpoint(&self, task: &Task, checkpoint: Bytes) -> Result<String>;
    async fn put_plan(&self, task: &Task, plan: &Plan) -> Result;
    async fn put_shard(&self, task: &Task, proof: Bytes) -> Result;
    async fn give_up(&self, task: &Task, error: &Error) -> Result;
}
