//! Processes, servers, a caller and guests.

mod caller;
pub mod guests;
mod process;
pub mod servers;
mod site;

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use tokio::runtime::Runtime;

pub use self::caller::{Caller, Order};
pub use self::process::Process;
pub use self::site::{Server, Site};

/// Far longer than anything takes, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(240);

pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());
    RUNTIME.block_on(future)
}

/// Waits until `look` finds something.
#[track_caller]
pub fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
pub fn until(what: &str, mut holds: impl FnMut() -> bool) {
    eventually(what, || holds().then_some(()));
}

/// Asserts that a call was refused with `code`, in words that have `phrase`.
#[track_caller]
pub fn assert_refused<T>(result: Result<T, tonic::Status>, code: tonic::Code, phrase: &str) {
    let Err(status) = result else { panic!("it was not refused with {phrase:?}") };
    assert!(status.code() == code && status.message().contains(phrase), "{status:?}");
}
