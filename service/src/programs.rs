//! The programs that were used last, loaded and with their keys.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use zk_sdk::Program;

use crate::error::{Error, Result, blocking};

const KEPT: usize = 16;

#[derive(Default)]
pub struct Programs(Mutex<VecDeque<Arc<Program>>>);

impl Programs {
    /// The program `id`. Its `elf` is awaited only if it is not at hand.
    pub async fn get(
        &self,
        id: &str,
        elf: impl Future<Output = Result<Bytes>>,
    ) -> Result<Arc<Program>> {
        let kept = self.lock().iter().find(|program| program.id().to_string() == id).cloned();
        let program = match kept {
            Some(program) => program,
            None => load(elf.await?).await?,
        };
        if program.id().to_string() != id {
            return Err(Error::failed(format!(
                "this release gives the program {id} the id {}; register it again, and submit \
                 the job under a new session id",
                program.id()
            )));
        }
        let mut programs = self.lock();
        programs.retain(|other| other.id() != program.id());
        programs.push_front(program.clone());
        programs.truncate(KEPT);
        Ok(program)
    }

    fn lock(&self) -> MutexGuard<'_, VecDeque<Arc<Program>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub async fn load(elf: Bytes) -> Result<Arc<Program>> {
    let refuse = |cause| Error::invalid(format!("could not load the ELF: {cause}"));
    blocking(move || Program::from_elf(&elf).map(Arc::new).map_err(refuse)).await
}
