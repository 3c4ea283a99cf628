//! `zk-service worker`: taking one task at a time from the broker.
//!
//! A worker keeps nothing. It needs neither the database nor the store, as all that it reads and
//! writes goes through the service.

use std::time::Duration;

use async_nats::jetstream::consumer::PullConsumer;
use async_nats::jetstream::{AckKind, Message};
use futures_util::StreamExt;
use prost::Message as _;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tonic::Code;
use zk_service_api::cluster::Task;

use crate::broker::{Broker, Queue, WHAT};
use crate::error::{Error, Result, patiently};
use crate::options::WorkerOptions;
use crate::tasks::{Desk, RemoteDesk, Runner};

/// A task that has been given out this often, as when it kills each worker, fails its job.
const MAX_DELIVERIES: i64 = 10;
/// How long an idle worker waits before it asks again.
const IDLE_PAUSE: Duration = Duration::from_millis(50);
/// How long the broker may take to answer.
const BROKER_TIMEOUT: Duration = Duration::from_secs(3);
/// How long a worker rests after a failure of its own, so that another gets the task.
const REST: Duration = Duration::from_secs(2);

struct Worker {
    desk: RemoteDesk,
    broker: Broker,
    runner: Runner,
    /// In the order in which they are asked.
    queues: Vec<Queue>,
}

pub async fn run(options: WorkerOptions, stop: CancellationToken) -> Result {
    if let Some(worker) = stop.run_until_cancelled(Worker::join(&options)).await.transpose()? {
        while let Some(taken) = stop.run_until_cancelled(patiently(|| worker.take())).await {
            let (message, task_timeout) = taken?;
            let done = stop.run_until_cancelled(worker.attend(&message, task_timeout)).await;
            let answer = if done == Some(true) { AckKind::Ack } else { AckKind::Nak(None) };
            // If this is lost, the task is given out again and is found to be done, or not.
            let _ = timeout(BROKER_TIMEOUT, message.double_ack_with(answer)).await;
            if done == Some(false) {
                stop.run_until_cancelled(sleep(REST)).await;
            }
        }
    }
    tracing::info!("stopped");
    Ok(())
}

impl Worker {
    /// Waits for the service and the broker, as a cluster's processes start in any order.
    async fn join(options: &WorkerOptions) -> Result<Self> {
        options.broker.check(options.allow_plaintext)?;
        let desk = RemoteDesk::new(options.coordinator()?.connect().map_err(Error::failed)?);
        let runner = Runner::new(&options.prover, Default::default(), false)?;
        let stream = patiently(|| desk.join()).await.map_err(|error| match error.code() {
            Code::Unimplemented => Error::failed("the service's --backend is not `cluster`"),
            _ => error,
        })?;
        let connect = || async {
            options.broker.check(options.allow_plaintext)?.connect(stream.clone()).await
        };
        let broker = patiently(connect).await?;
        let takes = |&queue: &Queue| options.hints || queue != Queue::HintedPasses;
        tracing::info!(hints = options.hints, "joined");
        Ok(Self { desk, broker, runner, queues: Queue::ALL.into_iter().filter(takes).collect() })
    }

    /// Waits for a task, and also returns how long the broker waits for a sign of life.
    async fn take(&self) -> Result<(Message, Duration)> {
        let mut consumers = Vec::new();
        for &queue in &self.queues {
            consumers.push(self.broker.consumer(queue).await?);
        }
        loop {
            for consumer in &consumers {
                let fetched = timeout(BROKER_TIMEOUT, fetch(consumer)).await;
                if let Some(message) = fetched.map_err(Error::outage(WHAT))?? {
                    return Ok((message, consumer.cached_info().config.ack_wait));
                }
            }
            sleep(IDLE_PAUSE).await;
        }
    }

    /// Does the task of `message` while keeping it from others, and says whether it is settled.
    async fn attend(&self, message: &Message, task_timeout: Duration) -> bool {
        let keep = async {
            loop {
                sleep(task_timeout / 4).await;
                let _ = message.ack_with(AckKind::Progress).await;
            }
        };
        tokio::select! {
            is_settled = self.settle(message) => is_settled,
            never = keep => never,
        }
    }

    async fn settle(&self, message: &Message) -> bool {
        let Ok(task) = Task::decode(message.payload.clone()) else { return true };
        let error = if message.info().is_ok_and(|info| info.delivered > MAX_DELIVERIES) {
            Error::failed(format!(
                "a task was given to workers {MAX_DELIVERIES} times, and none finished it; \
                 their logs say why, and if they ran out of memory, lower --max-memory"
            ))
        } else {
            match self.runner.run(&self.desk, &task).await {
                Ok(()) => return true,
                Err(error) => error,
            }
        };
        tracing::warn!(step = task.step, %error, "task failed");
        // A result that was refused, or a shard that was not proved, may be this worker's fault.
        let is_ours = error.code() == Code::InvalidArgument;
        let is_last = message.info().is_ok_and(|info| info.delivered >= MAX_DELIVERIES);
        if (is_ours || task.step > 0 && error.code() != Code::DataLoss) && !is_last {
            return false;
        }
        let told = patiently(|| self.desk.give_up(&task, &error)).await;
        told.is_ok() || told.is_err_and(|error| error.is_unwanted())
    }
}

/// The next task of `consumer`, if it has one now.
async fn fetch(consumer: &PullConsumer) -> Result<Option<Message>> {
    let mut batch =
        consumer.fetch().max_messages(1).messages().await.map_err(Error::outage(WHAT))?;
    let message = batch.next().await.transpose();
    message.map_err(|cause| Error::transient(format!("{WHAT} is unavailable: {cause}")))
}
