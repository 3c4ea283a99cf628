//! A failure, in the words that the user sees.

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

use indicatif::HumanBytes;
use zk_prover::ProveError;

use crate::report::words_and_hex;

pub const WRONG_USAGE: u8 = 2;
/// How much of a long output a mismatch shows.
const SHOWN_BYTES: usize = 64;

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

impl From<ProveError> for Error {
    fn from(error: ProveError) -> Self {
        Self::new(error)
    }
}

/// Adds the option that is the way out.
impl From<zk_sdk::Error> for Error {
    fn from(error: zk_sdk::Error) -> Self {
        use zk_sdk::Error::{ExitCode, Guest, Output, TooLittleMemory, TooManyShards};
        Self::new(match &error {
            Guest(failure) if failure.is_cycle_limit() => {
                format!("{error}\nif it is meant to run longer, raise --max-cycles")
            }
            ExitCode { actual, .. } => {
                format!("{error}; if that is right, pass --exit-code {actual}")
            }
            Output { offset, expected, actual } => format!(
                "{error}\n  expected: {}\n    actual: {}",
                around(*offset, expected),
                around(*offset, actual)
            ),
            TooLittleMemory { budget, least, .. } => format!(
                "{} of memory is too little for any shard\n\
                 the least that works is --max-memory {}MiB",
                HumanBytes(*budget),
                least.div_ceil(1 << 20)
            ),
            TooManyShards { limit, .. } => {
                format!(
                    "the run needs more than {limit} shards; raise --shard-cycles or --max-memory"
                )
            }
            _ => error.to_string(),
        })
    }
}

/// An output: whole, or the part of it that holds `offset`.
fn around(offset: usize, bytes: &[u8]) -> String {
    let start = offset - offset % SHOWN_BYTES;
    let end = bytes.len().min(start + SHOWN_BYTES);
    let part = words_and_hex(&bytes[start..end]);
    if end - start == bytes.len() {
        return part;
    }
    format!("{part}, in bytes {start}..{end} of {}", bytes.len())
}
