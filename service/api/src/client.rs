//! The calls that the SDK and a forwarding service both make.

use bytes::Bytes;
use futures_util::stream;
use sha2::{Digest, Sha256};
use tonic::{Code, Status, Streaming};

use crate::Connection;
use crate::v1::proving_service_client::ProvingServiceClient;
use crate::v1::{
    CancelJobRequest, GetJobRequest, GetProgramRequest, GetProofRequest, GetProofResponse, Job,
    JobSpec, ProveRequest, ReceiptType, RegisterProgramRequest,
};

/// Well within the 4 MiB that gRPC allows a message by default.
const CHUNK_BYTES: usize = 1 << 20;

/// `bytes` in pieces that each fit a message.
pub fn chunks(mut bytes: Bytes) -> impl Iterator<Item = Bytes> + Send {
    std::iter::from_fn(move || {
        (!bytes.is_empty()).then(|| bytes.split_to(bytes.len().min(CHUNK_BYTES)))
    })
}

/// The hash by which services and pins know an ELF.
pub fn elf_sha256(elf: &[u8]) -> String {
    hex::encode(Sha256::digest(elf))
}

/// A caller of one service. Every call may be repeated.
#[derive(Clone)]
pub struct Client(ProvingServiceClient<Connection>);

impl Client {
    /// One that uses `connection`.
    pub fn new(connection: Connection) -> Self {
        Self(ProvingServiceClient::new(connection))
    }

    /// Sends `elf`, whose id is `program_id`, unless the service has it.
    pub async fn register(mut self, program_id: String, elf: Bytes) -> Result<(), Status> {
        match self.0.get_program(GetProgramRequest { program_id: program_id.clone() }).await {
            Ok(known) if known.get_ref().elf_sha256 == elf_sha256(&elf) => return Ok(()),
            Err(status) if status.code() != Code::NotFound => return Err(status),
            _ => {}
        }
        let pieces: Vec<_> = chunks(elf).map(|elf| RegisterProgramRequest { elf }).collect();
        let theirs = self.0.register_program(stream::iter(pieces)).await?.into_inner().program_id;
        if theirs != program_id {
            return Err(Status::failed_precondition(format!(
                "the service gives this ELF the program id {theirs}, and here it is {program_id}; \
                 use the same release on both sides"
            )));
        }
        Ok(())
    }

    /// Stores a job. The lengths in `spec` are filled in.
    pub async fn prove(mut self, spec: JobSpec, input: Bytes, hints: Bytes) -> Result<Job, Status> {
        let spec =
            JobSpec { input_bytes: input.len() as u64, hints_bytes: hints.len() as u64, ..spec };
        let mut pieces = vec![ProveRequest { spec: Some(spec), ..Default::default() }];
        pieces.extend(chunks(input).map(|input| ProveRequest { input, ..Default::default() }));
        pieces.extend(chunks(hints).map(|hints| ProveRequest { hints, ..Default::default() }));
        Ok(self.0.prove(stream::iter(pieces)).await?.into_inner())
    }

    /// A job as it is now.
    pub async fn job(mut self, session_id: String) -> Result<Job, Status> {
        Ok(self.0.get_job(GetJobRequest { session_id }).await?.into_inner())
    }

    /// Makes a job fail, unless it has ended.
    pub async fn cancel(mut self, session_id: String) -> Result<Job, Status> {
        Ok(self.0.cancel_job(CancelJobRequest { session_id }).await?.into_inner())
    }

    /// The pieces of a job's proof.
    pub async fn proof(
        mut self,
        session_id: String,
    ) -> Result<Streaming<GetProofResponse>, Status> {
        let request = GetProofRequest { session_id, receipt_type: ReceiptType::Stark.into() };
        Ok(self.0.get_proof(request).await?.into_inner())
    }
}
