//! The backend `cluster`, which gives a job's tasks to the broker and waits for the workers.

use std::sync::Arc;
use std::time::Instant;

use super::{Backend, Remaining};
use crate::broker::{Broker, Queue, stream_name};
use crate::db::Request;
use crate::error::Result;
use crate::service::Service;

pub struct Cluster {
    service: Arc<Service>,
    broker: Broker,
}

impl Cluster {
    pub async fn connect(service: &Arc<Service>) -> Result<Self> {
        let options = &service.options;
        let broker = options.broker.check(options.access.allow_plaintext)?;
        let broker = broker.connect(stream_name(&service.db.id)).await?;
        broker.prepare(options.times.task_timeout).await?;
        Ok(Self { service: service.clone(), broker })
    }
}

#[tonic::async_trait]
impl Backend for Cluster {
    async fn follow(&self, Request { attempt, spec, .. }: &Request) -> Result<Vec<String>> {
        let task_timeout = self.service.options.times.task_timeout;
        let has_hints = spec.hints.is_some() || spec.hints_uri.is_some();
        let mut advanced = self.service.advanced.listen();
        // The queue that was last given the tasks, how many were left, and since when.
        let mut offered: Option<(Queue, usize, Instant)> = None;
        loop {
            let tasks = match Remaining::of(&self.service, attempt).await? {
                Remaining::Tasks(tasks) => tasks,
                Remaining::Proof(parts) => return Ok(parts),
            };
            let queue = match tasks[0].step {
                0 if has_hints => Queue::HintedPasses,
                0 => Queue::FirstPasses,
                _ => Queue::Shards,
            };
            match offered {
                Some((last, left, _)) if last == queue && left > tasks.len() => {
                    offered = Some((queue, tasks.len(), Instant::now()));
                }
                Some((last, _, since)) if last == queue && since.elapsed() < task_timeout => {}
                // The database is the record. If nothing moves, the broker may have lost its own.
                _ => {
                    self.broker.prepare(task_timeout).await?;
                    for task in &tasks {
                        self.broker.offer(queue, task).await?;
                    }
                    offered = Some((queue, tasks.len(), Instant::now()));
                }
            }
            advanced.wait(self.service.poll_interval()).await;
        }
    }
}
