//! The command line.

mod log;
mod prover;
mod serve;
mod worker;

use std::fs;
use std::path::Path;
use std::time::Duration;

pub use self::log::LogOptions;
pub use self::prover::ProverOptions;
pub use self::serve::{BackendKind, ServeOptions};
pub use self::worker::WorkerOptions;
use crate::error::{Error, Result};

/// The variable that holds the token, where no file does.
const TOKEN_VARIABLE: &str = "ZK_SERVICE_TOKEN";
/// A shorter token could be guessed.
const LEAST_TOKEN_BYTES: usize = 16;
const LONGEST_DURATION: Duration = Duration::from_secs(1000 * 365 * 24 * 3600);

pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(|it| Error::failed(format!("could not read {}: {it}", path.display())))
}

/// The token in `file`, or else in `variable`.
fn read_token(file: Option<&Path>, variable: &str) -> Result<Option<String>> {
    let from_variable = || std::env::var(variable).ok().filter(|token| !token.is_empty());
    let from_file = file.map(read_file).transpose()?.map(|it| String::from_utf8_lossy(&it).into());
    let Some(token) = from_file.or_else(from_variable) else { return Ok(None) };
    let token = token.trim();
    if token.len() < LEAST_TOKEN_BYTES || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(Error::failed(format!(
            "a token is at least {LEAST_TOKEN_BYTES} printable ASCII characters, with no spaces; \
             `openssl rand -hex 32` makes one"
        )));
    }
    Ok(Some(token.to_owned()))
}

fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let duration = humantime::parse_duration(text).ok();
    let in_range = |it: &Duration| (Duration::from_millis(1)..=LONGEST_DURATION).contains(it);
    duration.filter(in_range).ok_or("expected a time such as 500ms, 30s, 12h or 7d")
}

fn parse_count(text: &str) -> Result<u64, &'static str> {
    let count = text.replace('_', "").parse::<i64>().ok().filter(|&count| count > 0);
    count.map(i64::unsigned_abs).ok_or("expected a number above zero")
}
