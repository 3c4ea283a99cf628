//! Blocking calls of the service's API.

use bytes::Bytes;
use futures_util::TryStreamExt;
use tonic::Status;
use zk_sdk::{Expected, Program, Verified, Verifier};
use zk_service_api::v1::proving_service_client::ProvingServiceClient;
use zk_service_api::v1::{GetProofRequest, Job, JobSpec, JobStatus};
use zk_service_api::{Client, Connection, Target};

use super::{block_on, eventually};

/// A job to submit.
#[derive(Clone)]
pub struct Order {
    pub elf: Bytes,
    pub spec: JobSpec,
    pub input: Bytes,
    pub hints: Bytes,
}

impl Order {
    /// One with a new session id.
    pub fn new(elf: Vec<u8>, input: &[u32]) -> Self {
        let program_id = Program::from_elf(&elf).unwrap().id().to_string();
        let spec = JobSpec { program_id, ..JobSpec::default() };
        let input = input.iter().flat_map(|word| word.to_le_bytes()).collect();
        Self { elf: elf.into(), spec, input, hints: Bytes::new() }.again()
    }

    /// The same, under a new session id.
    pub fn again(&self) -> Self {
        self.with(|spec| spec.session_id = uuid::Uuid::new_v4().to_string())
    }

    pub fn with(&self, change: impl FnOnce(&mut JobSpec)) -> Self {
        let mut order = self.clone();
        change(&mut order.spec);
        order
    }

    pub fn id(&self) -> String {
        self.spec.session_id.clone()
    }

    pub fn program(&self) -> Program {
        Program::from_elf(&self.elf).unwrap()
    }
}

#[derive(Clone)]
pub struct Caller(pub Connection);

impl Caller {
    pub fn new(target: &Target) -> Self {
        Self(block_on(async { target.connect() }).unwrap())
    }

    pub fn client(&self) -> Client {
        Client::new(self.0.clone())
    }

    pub fn raw(&self) -> ProvingServiceClient<Connection> {
        ProvingServiceClient::new(self.0.clone())
    }

    pub fn register(&self, order: &Order) -> Result<(), Status> {
        block_on(self.client().register(order.spec.program_id.clone(), order.elf.clone()))
    }

    /// Submits `order` without registering its program.
    pub fn prove(&self, order: &Order) -> Result<Job, Status> {
        let Order { spec, input, hints, .. } = order.clone();
        block_on(self.client().prove(spec, input, hints))
    }

    pub fn try_submit(&self, order: &Order) -> Result<Job, Status> {
        self.register(order).and_then(|()| self.prove(order))
    }

    #[track_caller]
    pub fn submit(&self, order: &Order) -> Job {
        self.try_submit(order).unwrap()
    }

    pub fn job(&self, order: &Order) -> Result<Job, Status> {
        block_on(self.client().job(order.id()))
    }

    pub fn status(&self, order: &Order) -> JobStatus {
        self.job(order).unwrap().status()
    }

    pub fn cancel(&self, order: &Order) -> Job {
        block_on(self.client().cancel(order.id())).unwrap()
    }

    /// Waits, through any outage, until the job has `status`. It must not end otherwise.
    #[track_caller]
    pub fn await_status(&self, order: &Order, status: JobStatus) -> Job {
        let is_final =
            |job: &Job| [status, JobStatus::Succeeded, JobStatus::Failed].contains(&job.status());
        let job = eventually("a job's status", || self.job(order).ok().filter(is_final));
        assert_eq!(job.status(), status, "{job:?}");
        job
    }

    /// Waits until the job fails, in words that have `phrase`.
    #[track_caller]
    pub fn await_failure(&self, order: &Order, phrase: &str) -> Job {
        let job = self.await_status(order, JobStatus::Failed);
        assert!(job.error.contains(phrase), "{job:?}");
        job
    }

    /// The job, and its receipt of the kind numbered `receipt_type`.
    pub fn receipt(&self, order: &Order, receipt_type: i32) -> Result<(Job, Vec<u8>), Status> {
        block_on(async {
            let request = GetProofRequest { session_id: order.id(), receipt_type };
            let pieces = self.raw().get_proof(request).await?.into_inner();
            let pieces: Vec<_> = pieces.try_collect().await?;
            let receipt =
                pieces.iter().map(|piece| &piece.receipt[..]).collect::<Vec<_>>().concat();
            Ok((pieces[0].job.clone().unwrap(), receipt))
        })
    }

    /// Waits until the job succeeds, and verifies its proof against a key made here.
    #[track_caller]
    pub fn await_proof(&self, order: &Order) -> Verified {
        self.await_status(order, JobStatus::Succeeded);
        let (_, proof) = self.receipt(order, 0).unwrap();
        let program = order.program();
        Verifier::new(program.key()).expect(Expected::anything()).verify(&proof.into()).unwrap()
    }
}
