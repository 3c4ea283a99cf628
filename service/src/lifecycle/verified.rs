//! The check that every proof passes before its job succeeds.

use bytes::{Buf, Bytes};
use tokio::sync::mpsc;
use tonic::Code;
use zk_verifier::{Statement, verify_stream};

use crate::backend::Backend;
use crate::db::{ReceiptKind, Request, Success};
use crate::error::{Error, Result, blocking};
use crate::options::BackendKind;
use crate::service::Service;
use crate::store::Folder;

/// Verifies the proof whose `parts` are stored, reading it back one part at a time.
pub async fn verify(
    service: &Service,
    backend: &dyn Backend,
    request: &Request,
    parts: Vec<String>,
) -> Result<Success> {
    let program = service.program(&request.program_id).await?;
    let is_mock = service.options.backend == BackendKind::Mock;
    let (folder, (sender, mut receiver)) = (Folder::proofs(&request.attempt), mpsc::channel(1));
    let read = async {
        let sender = sender;
        for part in &parts {
            let bytes = match service.store.get(&folder, part).await {
                Err(lost) if lost.code() == Code::DataLoss => {
                    let is_replaceable =
                        backend.replace(&service.db, &request.attempt, part).await?;
                    return Err(if is_replaceable { Error::transient(lost) } else { lost });
                }
                found => found?,
            };
            if sender.send(bytes).await.is_err() {
                break;
            }
        }
        Ok(())
    };
    let check = blocking(move || {
        let mut part = Bytes::new();
        let read = &mut |buffer: &mut [u8]| {
            while part.is_empty() {
                let Some(next) = receiver.blocking_recv() else { return 0 };
                part = next;
            }
            let count = buffer.len().min(part.len());
            part.copy_to_slice(&mut buffer[..count]);
            count
        };
        let verdict = match is_mock {
            true => Statement::from_mock_proof(program.key(), read),
            false => verify_stream(program.key(), read),
        };
        verdict.map_err(|it| Error::failed(format!("the backend's proof does not verify: {it}")))
    });
    // A part that could not be read is no verdict, though the verifier takes it for the end.
    let (read, verdict) = tokio::join!(read, check);
    let statement = read.and(verdict)?;
    let most = service.max_cycles(&request.spec);
    if statement.cycles > most {
        return Err(Error::failed(format!("the run has more than its limit of {most} cycles")));
    }

    let mut receipts = vec![(ReceiptKind::Stark, parts)];
    if !statement.output.is_empty() {
        let output = service.store.put(&folder, statement.output.clone().into()).await?;
        receipts.push((ReceiptKind::PublicOutput, vec![output]));
    }
    Ok(Success { statement, receipts })
}
