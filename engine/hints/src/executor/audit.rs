//! Checks passed-through results of built-in hints, beside the run that has taken them.
//!
//! No proof rests on this: the chips would refuse a false result. It makes that an error which names
//! the hint, and keeps a run that is not proved from reporting a false output.

use std::sync::mpsc::Receiver;
use std::sync::{Mutex, PoisonError};

use zk_syscalls::hint::BuiltIn;
use zk_vm::Site;

use crate::built_in;
use crate::error::HintId;

/// That `words` are the result of the guest's `request`.
pub(super) struct Claim {
    pub id: HintId,
    pub kind: BuiltIn,
    pub site: Site,
    pub request: Vec<u8>,
    pub words: Vec<u64>,
}

/// The first claim that has been found false.
#[derive(Default)]
pub(super) struct Audit(Mutex<Option<(HintId, Site)>>);

impl Audit {
    /// Checks claims until there are no more.
    pub fn check(&self, claims: &Mutex<Receiver<Claim>>) {
        let next = || claims.lock().ok()?.recv().ok();
        while let Some(Claim { id, kind, site, mut request, words }) = next() {
            let is_true = built_in::normalise(kind, &mut request).is_ok()
                && built_in::compute(kind, &request) == words;
            if !is_true {
                let mut first = self.0.lock().unwrap_or_else(PoisonError::into_inner);
                if first.is_none_or(|(first, _)| id.number < first.number) {
                    *first = Some((id, site));
                }
            }
        }
    }

    pub fn first_false(&self) -> Option<(HintId, Site)> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
