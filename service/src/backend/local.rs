//! The backends `local` and `mock`, which do a job's tasks in this process, one after another.

use std::sync::Arc;

use super::{Backend, Remaining};
use crate::db::Request;
use crate::error::Result;
use crate::options::BackendKind;
use crate::service::Service;
use crate::tasks::Runner;

pub struct Local {
    service: Arc<Service>,
    runner: Runner,
}

impl Local {
    pub fn new(service: &Arc<Service>) -> Result<Self> {
        let is_mock = service.options.backend == BackendKind::Mock;
        let runner = Runner::new(&service.options.prover, service.programs.clone(), is_mock)?;
        Ok(Self { service: service.clone(), runner })
    }
}

#[tonic::async_trait]
impl Backend for Local {
    async fn follow(&self, request: &Request) -> Result<Vec<String>> {
        loop {
            let tasks = match Remaining::of(&self.service, &request.attempt).await? {
                Remaining::Tasks(tasks) => tasks,
                Remaining::Proof(parts) => return Ok(parts),
            };
            for task in tasks {
                self.runner.run(&self.service, &task).await?;
            }
        }
    }
}
