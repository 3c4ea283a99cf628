//! The results that a run took, for later passes of the same run.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use zk_syscalls::hint::BuiltIn;
use zk_vm::{HintSource, Site};

use super::spool::{Spool, SpoolReader};
use crate::error::HintId;

/// Past this, later passes compute built-in results themselves.
const MAX_BUILT_IN_BYTES: u64 = 1 << 30;

/// Every custom result that a run took, and its first built-in ones.
pub struct Results {
    spool: Option<Spool>,
    keeps_built_ins: bool,
    built_ins: u64,
}

impl Results {
    pub(super) fn new(keeps_built_ins: bool) -> Self {
        Self { spool: None, keeps_built_ins, built_ins: 0 }
    }

    pub(super) fn add(&mut self, id: HintId, is_built_in: bool, words: &[u64]) -> io::Result<()> {
        let is_full = self.spool.as_ref().is_some_and(|spool| spool.bytes >= MAX_BUILT_IN_BYTES);
        if is_built_in && (is_full || !self.keeps_built_ins) {
            return Ok(());
        }
        self.built_ins += u64::from(is_built_in);
        match &mut self.spool {
            Some(spool) => spool.write(id, &[], words),
            None => self.spool.insert(Spool::new()?).write(id, &[], words),
        }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.spool.iter_mut().try_for_each(Spool::flush)
    }

    /// A source for another run of the same guest, which is given the whole input.
    pub fn replay(&self) -> Arc<dyn HintSource> {
        let reader = self.spool.as_ref().map(Spool::reader);
        Arc::new(Replay(Mutex::new((reader, self.built_ins))))
    }
}

/// The next result, and the count of built-in ones that are left.
struct Replay(Mutex<(Option<SpoolReader>, u64)>);

impl HintSource for Replay {
    fn result(&self, code: u32, _: &[u8], _: Site) -> Result<Vec<u64>, String> {
        let (reader, built_ins) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if BuiltIn::from_code(code).is_some() {
            let Some(left) = built_ins.checked_sub(1) else { return Ok(Vec::new()) };
            *built_ins = left;
        }
        match reader.as_mut().map(SpoolReader::read) {
            Some(Ok(result)) if result.code() == code => Ok(result.words),
            Some(Err(cause)) if cause.kind() != io::ErrorKind::UnexpectedEof => {
                Err(format!("could not read it back from a temporary file: {cause}"))
            }
            _ => Err("it makes other requests than when its input was still arriving; it must \
                      read only input that `INPUT_AVAILABLE` has shown"
                .to_owned()),
        }
    }

    fn needs_payload(&self) -> bool {
        false
    }

    fn input(&self) -> Result<Option<Vec<u8>>, String> {
        Ok(None)
    }
}
