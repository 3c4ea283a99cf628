//! A failure, in the words that the user sees.

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

use indicatif::HumanBytes;
use zk_prover::ProveError;
use zk_vm::ExecutionError;

pub const WRONG_USAGE: u8 = 2;

pub type Result<T = (), E = Error> = std::result::Result<T, E>;

#[derive(Debug)]
pub struct Error {
    /// The cause, and the way out. It is escaped when printed.
    pub message: String,
    wrong_usage: bool,
}

impl Error {
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), wrong_usage: false }
    }

    pub fn usage(message: impl Display) -> Self {
        Self { wrong_usage: true, ..Self::new(message) }
    }

    /// For `map_err`: "could not ACTION PATH: CAUSE".
    pub fn on_file<E: Display>(action: &str, path: &Path) -> impl Fn(E) -> Self {
        move |cause| Self::new(format!("could not {action} {}: {cause}", path.display()))
    }

    pub fn status(&self) -> ExitCode {
        if self.wrong_usage { WRONG_USAGE.into() } else { ExitCode::FAILURE }
    }
}

impl From<zk_build::Error> for Error {
    fn from(error: zk_build::Error) -> Self {
        Self::new(error)
    }
}

impl From<ExecutionError> for Error {
    fn from(error: ExecutionError) -> Self {
        match error {
            ExecutionError::CycleLimit { .. } => {
                Self::new(format!("{error}\nif it is meant to run longer, raise --max-cycles"))
            }
            _ => Self::new(error),
        }
    }
}

impl From<ProveError> for Error {
    fn from(error: ProveError) -> Self {
        match error {
            ProveError::Execution(error) => error.into(),
            ProveError::TooLittleMemory { budget, least } => Self::new(format!(
                "{} of memory is too little for any shard\n\
                 the least that works is --max-memory {}MiB",
                HumanBytes(budget),
                least.div_ceil(1 << 20)
            )),
            ProveError::TooManyShards { limit } => Self::new(format!(
                "the run needs more than {limit} shards; raise --shard-cycles or --max-memory"
            )),
            _ => Self::new(error),
        }
    }
}
