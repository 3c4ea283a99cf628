//! Where a run's hints stream comes from.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use zk_hints::Address;
use zk_sdk::Run;
use zk_sdk::hints::{ErrorKind, ExecutorSink, HintsProcessor, HintsStream};

use crate::error::{Error, Result};
use crate::native_guest::NativeGuest;

/// How much of a native run's log an error shows.
const LOG_BYTES: usize = 2000;

const NOT_INPUT: &str = "to give the bytes of a file as the input, use --hints-file";

/// For a native run that wrote no stream.
pub const NOT_LINKED: &str = "if the guest never names `zk_rt`, add `use zk_rt as _;`";

pub struct Hints {
    address: Option<Address>,
    timeout: Duration,
    native: Option<Native>,
}

struct Native {
    guest: RefCell<NativeGuest>,
    stream: Cell<Option<HintsStream>>,
    /// The end of what it has printed.
    log: Arc<Mutex<Vec<u8>>>,
}

impl Hints {
    pub fn new(address: Option<&Address>, timeout: Duration) -> Result<Self> {
        let unusable = |fault| Error::new(format!("{fault}\n{NOT_INPUT}"));
        address.map(Address::check).transpose().map_err(unusable)?;
        Ok(Self { address: address.cloned(), timeout, native: None })
    }

    /// Whether `--hints` names a stream.
    pub fn has_address(&self) -> bool {
        self.address.is_some()
    }

    /// Whether there is a stream, of either kind.
    pub fn is_some(&self) -> bool {
        self.has_address() || self.native.is_some()
    }

    /// Starts `executable` on `input`, to be the stream's producer.
    pub fn start_native(&mut self, executable: &Path, input: &[u8]) -> Result {
        let log = Arc::new(Mutex::new(Vec::new()));
        let shared = log.clone();
        // The run in the machine prints the same, so this log is only for errors.
        let (guest, stream) = NativeGuest::start(executable, input, move |bytes| {
            let mut log = shared.lock().unwrap_or_else(PoisonError::into_inner);
            log.extend_from_slice(bytes);
            let excess = log.len().saturating_sub(LOG_BYTES);
            log.drain(..excess);
        })?;
        self.native = Some(Native { guest: guest.into(), stream: Some(stream).into(), log });
        Ok(())
    }

    /// Gives `run` the stream, if there is one.
    pub fn apply<'a>(&self, run: Run<'a>) -> Run<'a> {
        let native = self.native.as_ref().and_then(|native| native.stream.take());
        let Some(stream) = native.or_else(|| self.address.as_ref().map(Address::open)) else {
            return run;
        };
        let processor = HintsProcessor::builder(ExecutorSink::new()).timeout(self.timeout).build();
        run.hints(processor.expect("only a custom handler can be refused"), stream)
    }

    /// Adds to an error of the stream what the native run says, and the option that is the way out.
    pub fn explain(&self, error: zk_sdk::Error) -> Error {
        let zk_sdk::Error::Hints(fault) = &error else { return error.into() };
        let mut message = fault.to_string();
        match fault.kind() {
            ErrorKind::Stalled => message += "\nif it is only slow, raise --hints-timeout",
            ErrorKind::Malformed if fault.hint_number() == Some(1) && self.has_address() => {
                message += &format!("\n{NOT_INPUT}");
            }
            _ => {}
        }
        if let Some(Native { guest, log, .. }) = &self.native {
            match guest.borrow_mut().stop() {
                Some(status) if !status.success() => {
                    message += &format!("\nthe native run ended with {status}");
                }
                Some(_) if fault.kind() == ErrorKind::Transport && fault.code().is_none() => {
                    message += &format!("\n{NOT_LINKED}");
                }
                _ => {}
            }
            let log = log.lock().unwrap_or_else(PoisonError::into_inner);
            if !log.is_empty() {
                message += "\nthe native run last printed:";
                let log = String::from_utf8_lossy(&log);
                log.lines().for_each(|line| message += &format!("\n    {line}"));
            }
        }
        Error::new(message)
    }
}
