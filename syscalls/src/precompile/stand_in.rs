//! Lets a thread of the host put other functions in place of the precompiles' software. That is how
//! the processor of hints sees each call that a routine makes.

use super::Precompile;
use super::question::Question;
use super::software::{self, Undefined};

/// What computes a thread's calls.
#[derive(Clone, Copy)]
pub struct StandIn {
    /// In place of [`software::compute`].
    pub compute: fn(Precompile, &mut [u32], bool) -> Result<(), Undefined>,
    /// In place of [`software::answer`].
    pub answer: fn(Question, &mut [u32], &[u32], &[u32]),
}

#[cfg(unix)]
std::thread_local! {
    static CURRENT: core::cell::Cell<Option<StandIn>> = const { core::cell::Cell::new(None) };
}

/// Sets or removes this thread's stand-in. While it has one, it emits no hints.
#[cfg(unix)]
pub fn set(stand_in: Option<StandIn>) {
    CURRENT.set(stand_in);
}

#[cfg(unix)]
pub(crate) fn is_set() -> bool {
    CURRENT.get().is_some()
}

pub(crate) fn current() -> StandIn {
    #[cfg(unix)]
    if let Some(stand_in) = CURRENT.get() {
        return stand_in;
    }
    StandIn { compute: software::compute, answer: software::answer }
}
