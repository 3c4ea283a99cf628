//! The calls of those who want proofs.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::stream::{self, BoxStream, StreamExt, TryStreamExt};
use tonic::{Code, Request, Response, Status, Streaming};
use zk_service_api::v1::proving_service_server::ProvingService;
use zk_service_api::v1::{
    CancelJobRequest, GetJobRequest, GetProgramRequest, GetProofRequest, GetProofResponse, Job,
    JobStatus, ListJobsRequest, ListJobsResponse, Program, ProveRequest, ReceiptType,
    RegisterProgramRequest,
};
use zk_service_api::{chunks, elf_sha256};

use super::admission::{Submission, check_spec, parse_session_id};
use super::upload::{Room, check_limit, next};
use crate::db::ReceiptKind;
use crate::error::{Error, Result};
use crate::pins::Pins;
use crate::programs;
use crate::service::{Service, unregistered};
use crate::store::{Folder, is_hash};

const USUAL_PAGE: u32 = 100;
const LARGEST_PAGE: u32 = 1000;
/// A page ends early rather than pass the 4 MiB that gRPC allows a message by default.
const PAGE_BYTES: usize = 3 << 20;
/// However low the limits on one upload are, this much may be under way.
const LEAST_ROOM: u64 = 256 << 20;

type Reply<T> = Result<Response<T>, Status>;

pub struct ProvingApi {
    service: Arc<Service>,
    pins: Pins,
    room: Room,
}

impl ProvingApi {
    pub fn new(service: &Arc<Service>, pins: Pins) -> Self {
        let limits = &service.options.limits;
        let largest = limits.max_elf.max(limits.max_input.saturating_add(limits.max_hints));
        let room = Room::new(largest.saturating_mul(2).max(LEAST_ROOM));
        Self { service: service.clone(), pins, room }
    }

    async fn program(&self, program_id: &str) -> Result<Program> {
        if !is_hash(program_id) {
            return Err(Error::invalid("a program id is 64 hex digits, in lower case"));
        }
        let elf = self.service.db.elf(program_id).await?.ok_or_else(|| unregistered(program_id))?;
        Ok(Program { program_id: program_id.into(), elf_sha256: elf.sha256 })
    }

    async fn job(&self, session_id: &str) -> Result<(Job, String)> {
        self.service.db.job(&parse_session_id(session_id)?).await
    }

    /// The parts of the receipt of the kind numbered `kind`, of an attempt that has succeeded.
    async fn receipt(&self, attempt: &str, kind: i32) -> Result<Vec<String>> {
        let missing = || Error::new(Code::NotFound, "the job has no receipt of this kind");
        let kind = match ReceiptType::try_from(kind).map_err(|_| missing())? {
            ReceiptType::Unspecified | ReceiptType::Stark => ReceiptKind::Stark,
            ReceiptType::PublicOutput => ReceiptKind::PublicOutput,
        };
        self.service.db.receipt(attempt, kind).await?.ok_or_else(missing)
    }
}

#[tonic::async_trait]
impl ProvingService for ProvingApi {
    async fn register_program(
        &self,
        request: Request<Streaming<RegisterProgramRequest>>,
    ) -> Reply<Program> {
        let (mut pieces, mut elf, mut share) =
            (request.into_inner(), Vec::new(), self.room.share());
        let limit = self.service.options.limits.max_elf;
        while let Some(piece) = next(&mut pieces).await? {
            let bytes = (elf.len() + piece.elf.len()) as u64;
            check_limit("the ELF", (bytes, "bytes"), limit, "--max-elf")?;
            share.append(&mut elf, &piece.elf)?;
        }
        let (elf_sha256, elf) = (elf_sha256(&elf), Bytes::from(elf));
        self.pins.check_elf(&elf_sha256)?;
        let program_id = programs::load(elf.clone()).await?.id().to_string();
        self.pins.check(&elf_sha256, &program_id)?;
        let part = self.service.store.put(&Folder::programs(), elf).await?;
        self.service.db.register(&program_id, &elf_sha256, &part).await?;
        tracing::info!(program_id, "program registered");
        Ok(Program { program_id, elf_sha256 }.into())
    }

    async fn get_program(&self, request: Request<GetProgramRequest>) -> Reply<Program> {
        let program = self.program(&request.get_ref().program_id).await?;
        // A program that the store has lost must be sent again.
        match self.service.elf(&program.program_id).await {
            Err(error) if error.code() == Code::DataLoss => Err(unregistered(&program.program_id))?,
            found => Ok(found.map(|_| program)?.into()),
        }
    }

    async fn prove(&self, request: Request<Streaming<ProveRequest>>) -> Reply<Job> {
        let mut pieces = request.into_inner();
        let mut first = next(&mut pieces).await?.unwrap_or_default();
        let no_spec = || Error::invalid("the first message of a job has its spec");
        let mut spec = first.spec.take().ok_or_else(no_spec)?;
        check_spec(&self.service, &mut spec)?;
        let program = self.program(&spec.program_id).await?;
        self.pins.check(&program.elf_sha256, &program.program_id)?;

        let (session_id, mut share) = (spec.session_id.clone(), self.room.share());
        let submission = Submission::receive(spec, first, &mut pieces, &mut share).await?;
        submission.store(&self.service).await?;
        Ok(self.job(&session_id).await?.0.into())
    }

    async fn get_job(&self, request: Request<GetJobRequest>) -> Reply<Job> {
        Ok(self.job(&request.get_ref().session_id).await?.0.into())
    }

    type GetProofStream = BoxStream<'static, Result<GetProofResponse, Status>>;

    async fn get_proof(&self, request: Request<GetProofRequest>) -> Reply<Self::GetProofStream> {
        let GetProofRequest { session_id, receipt_type } = request.into_inner();
        let (job, attempt) = self.job(&session_id).await?;
        let parts = match job.status() {
            JobStatus::Succeeded => self.receipt(&attempt, receipt_type).await?,
            _ => Vec::new(),
        };
        let service = self.service.clone();
        let read = move |part: String| {
            let (service, folder) = (service.clone(), Folder::proofs(&attempt));
            async move { service.store.get(&folder, &part).await }
        };
        let piece = |receipt| Ok(GetProofResponse { job: None, receipt });
        let pieces = stream::iter(parts).then(read).map_err(Status::from);
        let pieces =
            pieces.map_ok(move |bytes| stream::iter(chunks(bytes).map(piece))).try_flatten();
        let first = GetProofResponse { job: Some(job), receipt: Bytes::new() };
        Ok(Response::new(stream::iter([Ok(first)]).chain(pieces).boxed()))
    }

    async fn cancel_job(&self, request: Request<CancelJobRequest>) -> Reply<Job> {
        let (job, attempt) = self.job(&request.get_ref().session_id).await?;
        self.service.fail(&attempt, &Error::failed("the job was cancelled")).await?;
        Ok(self.job(&job.session_id).await?.0.into())
    }

    async fn list_jobs(&self, request: Request<ListJobsRequest>) -> Reply<ListJobsResponse> {
        let ListJobsRequest { status, page_size, page_token } = request.into_inner();
        let status = JobStatus::try_from(status).map_err(|_| Error::invalid("no such status"))?;
        let status = Some(status).filter(|&status| status != JobStatus::Unspecified);
        let most = if page_size == 0 { USUAL_PAGE } else { page_size.min(LARGEST_PAGE) };
        let (created_at, session_id) = parse_page_token(&page_token)?;
        let mut jobs = self.service.db.jobs(status, (created_at, &session_id), most + 1).await?;

        let (found, mut bytes) = (jobs.len(), 0);
        jobs.truncate(most as usize);
        jobs.retain(|job| {
            bytes += prost::Message::encoded_len(job);
            bytes <= PAGE_BYTES
        });
        let last = jobs.last().filter(|_| jobs.len() < found);
        let token = last.map(|job| format!("{}/{}", job.created_unix_ms, job.session_id));
        Ok(ListJobsResponse { jobs, next_page_token: token.unwrap_or_default() }.into())
    }
}

/// The time of creation and the id of the last job on the page before.
fn parse_page_token(token: &str) -> Result<(i64, String)> {
    if token.is_empty() {
        return Ok((i64::MAX, String::new()));
    }
    let parse = |(time, id): (&str, &str)| time.parse().ok().zip(parse_session_id(id).ok());
    let wrong = || Error::invalid("the page token is not one that ListJobs gave");
    token.split_once('/').and_then(parse).ok_or_else(wrong)
}
