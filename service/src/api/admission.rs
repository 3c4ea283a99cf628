//! From the pieces of a `Prove` call to a stored job.

use bytes::Bytes;
use tonic::Streaming;
use uuid::Uuid;
use zk_service_api::v1::{JobSpec, ProveRequest};

use super::upload::{Share, check_limit, next};
use crate::db::{Admission, Request, Spec};
use crate::error::{Error, Result};
use crate::hints;
use crate::service::Service;
use crate::store::Folder;

/// A job as its caller sent it.
pub struct Submission {
    spec: JobSpec,
    input: Vec<u8>,
    hints: Vec<u8>,
}

/// The one spelling of a session id.
pub fn parse_session_id(text: &str) -> Result<String> {
    let wrong = "a session id is a UUID, such as 123e4567-e89b-12d3-a456-426614174000";
    Uuid::try_parse(text).map(|id| id.to_string()).map_err(|_| Error::invalid(wrong))
}

/// Refuses what can be before any private byte is taken, and settles the session id.
pub fn check_spec(service: &Service, spec: &mut JobSpec) -> Result {
    let limits = &service.options.limits;
    check_limit("the input", (spec.input_bytes, "bytes"), limits.max_input, "--max-input")?;
    check_limit("the hints stream", (spec.hints_bytes, "bytes"), limits.max_hints, "--max-hints")?;
    check_limit("the run", (spec.max_cycles, "cycles"), limits.max_cycles, "--max-cycles")?;
    if spec.hints_uri.is_empty() {
        if spec.stream_hints {
            return Err(Error::invalid("stream_hints needs a hints_uri"));
        }
    } else if spec.hints_bytes > 0 {
        return Err(Error::invalid("a job brings hints or names a hints_uri, and not both"));
    } else {
        hints::rule_for(&service.options.access.allow_hints, &spec.hints_uri)?;
    }
    spec.session_id = match &spec.session_id[..] {
        "" => Uuid::new_v4().to_string(),
        given => parse_session_id(given)?,
    };
    Ok(())
}

impl Submission {
    /// Takes the private bytes of `first` and of the `rest`, as many as `spec` announced.
    pub async fn receive(
        spec: JobSpec,
        first: ProveRequest,
        rest: &mut Streaming<ProveRequest>,
        share: &mut Share<'_>,
    ) -> Result<Self> {
        let (mut input, mut hints, mut piece) = (Vec::new(), Vec::new(), Some(first));
        let wrong = || {
            Error::invalid("the upload does not have the input_bytes and hints_bytes of its spec")
        };
        while let Some(ProveRequest { spec: again, input: more_input, hints: more_hints }) = piece {
            if again.is_some() {
                return Err(Error::invalid("only the first message of a job has its spec"));
            }
            share.append(&mut input, &more_input)?;
            share.append(&mut hints, &more_hints)?;
            if input.len() as u64 > spec.input_bytes || hints.len() as u64 > spec.hints_bytes {
                return Err(wrong());
            }
            piece = next(rest).await?;
        }
        // A call that is cancelled looks like one that ends.
        let is_whole =
            (input.len() as u64, hints.len() as u64) == (spec.input_bytes, spec.hints_bytes);
        is_whole.then_some(Self { spec, input, hints }).ok_or_else(wrong)
    }

    /// Stores it, unless its job is known.
    pub async fn store(self, service: &Service) -> Result {
        let (session_id, content) = (self.spec.session_id.clone(), self.content());
        if service.db.admission(&session_id, &content).await? == Admission::Known {
            return Ok(());
        }
        let attempt = Uuid::new_v4().to_string();
        let folder = Folder::private(&attempt);
        service.db.discard_unless_kept(&folder).await?;
        let create = async {
            let request = self.into_request(service, attempt).await?;
            service.db.create(&request, &content, service.options.limits.max_queue).await
        };
        let admission = create.await;
        if let Ok(Admission::New | Admission::Again) = admission {
            tracing::info!(job = session_id, "job accepted");
            service.metrics.accepted.inc();
            service.queued.ring();
        } else if !admission.as_ref().is_err_and(Error::is_transient) {
            // After an outage the job may have been stored all the same, so that is left for later.
            let _ = service.db.hasten_discard(&folder).await;
            service.discarded.ring();
        }
        admission.map(drop)
    }

    /// What makes two jobs the same. Limits do not, so a job that one stopped can have more.
    fn content(&self) -> String {
        let Self { spec: JobSpec { session_id, program_id, hints_uri, .. }, input, hints } = self;
        let mut hasher = blake3::Hasher::new();
        for field in
            [session_id.as_bytes(), program_id.as_bytes(), hints_uri.as_bytes(), input, hints]
        {
            hasher.update(&(field.len() as u64).to_le_bytes()).update(field);
        }
        hasher.finalize().to_string()
    }

    /// Puts the private bytes in the folder of `attempt`.
    async fn into_request(self, service: &Service, attempt: String) -> Result<Request> {
        let Self { spec: given, input, hints } = self;
        let JobSpec { max_cycles, shard_cycles, max_memory, no_fuse, stream_hints, .. } = given;
        let mut spec =
            Spec { max_cycles, shard_cycles, max_memory, no_fuse, stream_hints, ..Spec::default() };
        spec.hints_uri = Some(given.hints_uri).filter(|uri| !uri.is_empty());
        let folder = Folder::private(&attempt);
        if !hints.is_empty() {
            spec.hints = Some(hints::store_upload(service, &folder, hints).await?);
        }
        if !input.is_empty() {
            spec.input = Some(service.store.put(&folder, Bytes::from(input)).await?);
        }
        Ok(Request { session_id: given.session_id, attempt, program_id: given.program_id, spec })
    }
}
