//! Holds back Ctrl-C and its kin for the moments in which a temporary file has a name.
//!
//! At all other times they end the process at once, as there is nothing to clean up.

use std::ffi::c_int;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

const SIGNALS: [c_int; 4] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT];

/// The signal that is being held back, or zero.
static PENDING: AtomicI32 = AtomicI32::new(0);

extern "C" fn note(signal: c_int) {
    PENDING.store(signal, SeqCst);
}

/// While it lives, signals that would end the process wait. They take effect when it is dropped.
pub struct Deferred {
    previous: [libc::sighandler_t; SIGNALS.len()],
}

impl Deferred {
    pub fn begin() -> Self {
        let defer = |signal| {
            // SAFETY: the handler only stores to an atomic, which is safe at any point.
            let previous = unsafe { libc::signal(signal, note as *const () as libc::sighandler_t) };
            if previous == libc::SIG_IGN {
                // SAFETY: ignoring a signal runs no code.
                unsafe { libc::signal(signal, previous) };
            }
            previous
        };
        Self { previous: SIGNALS.map(defer) }
    }

    /// Whether a signal is waiting.
    pub fn is_interrupted(&self) -> bool {
        PENDING.load(SeqCst) != 0
    }
}

impl Drop for Deferred {
    fn drop(&mut self) {
        for (signal, previous) in SIGNALS.into_iter().zip(self.previous) {
            // SAFETY: this is the disposition that `signal` returned for the same signal.
            unsafe { libc::signal(signal, previous) };
        }
        if let signal @ 1.. = PENDING.swap(0, SeqCst) {
            // SAFETY: `raise` takes no pointers, and the signal has its earlier disposition.
            unsafe { libc::raise(signal) };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    use super::*;

    #[test]
    fn a_signal_waits_and_then_ends_the_process() {
        const IS_CHILD: &str = "ZK_TEST_INTERRUPTED";
        if std::env::var_os(IS_CHILD).is_some() {
            let deferred = Deferred::begin();
            let before = deferred.is_interrupted();
            // SAFETY: `raise` takes no pointers.
            unsafe { libc::raise(libc::SIGTERM) };
            eprintln!("interrupted: {before}, then {}", deferred.is_interrupted());
            return;
        }
        let mut child = Command::new(std::env::current_exe().unwrap());
        let ran =
            child.args(["a_signal_waits", "--nocapture"]).env(IS_CHILD, "1").output().unwrap();
        assert_eq!(ran.status.signal(), Some(libc::SIGTERM));
        assert!(String::from_utf8_lossy(&ran.stderr).contains("interrupted: false, then true"));
    }
}
