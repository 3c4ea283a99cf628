//! Runs a routine on the host, and logs the calls that it makes.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};

use zk_syscalls::hint::MAX_RESULT_WORDS;
use zk_syscalls::precompile::Precompile;
use zk_syscalls::precompile::question::{MAX_DIVIDEND_WORDS, Question};
use zk_syscalls::precompile::software::{self, Undefined};
use zk_syscalls::precompile::stand_in::{self, StandIn};
use zk_vm::CallLog;

/// A log with this many words may have no room for another entry.
const FULL: usize = MAX_RESULT_WORDS - MAX_DIVIDEND_WORDS;

thread_local! {
    static LOG: RefCell<CallLog> = RefCell::default();
}

/// What a routine is left with once its log is full.
struct Full;

/// The log of `routine`'s calls. Past [`MAX_RESULT_WORDS`] the rest is left to the executor, which
/// bounds the time and the memory of any hint.
pub fn record(routine: impl FnOnce()) -> Vec<u64> {
    stand_in::set(Some(StandIn { compute, answer }));
    let ending = panic::catch_unwind(AssertUnwindSafe(routine));
    stand_in::set(None);
    let log = LOG.take();
    match ending {
        Err(payload) if !payload.is::<Full>() => panic::resume_unwind(payload),
        _ => log.words,
    }
}

fn compute(precompile: Precompile, words: &mut [u32], flag: bool) -> Result<(), Undefined> {
    LOG.with_borrow_mut(|log| match has_room(log) {
        true => log.compute(precompile, words, flag),
        false => software::compute(precompile, words, flag),
    })
}

fn answer(question: Question, out: &mut [u32], a: &[u32], b: &[u32]) {
    LOG.with_borrow_mut(|log| match has_room(log) {
        true => log.answer(question, out, a, b),
        false => software::answer(question, out, a, b),
    });
}

/// Leaves the routine if there is none, unless this program cannot unwind.
fn has_room(log: &CallLog) -> bool {
    let has_room = log.words.len() < FULL;
    if !has_room && cfg!(panic = "unwind") {
        panic::resume_unwind(Box::new(Full));
    }
    has_room
}
