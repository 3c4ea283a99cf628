//! What a run or a proof is expected to show.

use std::path::{Path, PathBuf};

use clap::Args;
use zk_syscalls::memory_map::MAX_OUTPUT_BYTES;

use super::words::{BytesOption, Words, parse_word};
use crate::error::{Error, Result};
use crate::report::{Outcome, words_and_hex};
use crate::shell::Shell;

const PUBLIC_IO: BytesOption =
    BytesOption { name: "public-io", what: "expected output", limit: MAX_OUTPUT_BYTES as usize };
/// How much of a long output a mismatch shows.
const SHOWN_BYTES: usize = 64;

#[derive(Args)]
#[command(next_help_heading = "Expected result")]
pub struct ExpectedOptions {
    /// The whole public output, as 32-bit words; without it the output is not compared
    #[arg(long, value_name = "WORDS", allow_negative_numbers = true)]
    #[arg(value_parser = |list: &str| PUBLIC_IO.parse(list))]
    public_io: Option<Words>,
    /// The whole public output, as raw bytes; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "public_io")]
    public_io_file: Option<PathBuf>,
    /// The guest's exit code
    #[arg(long, value_name = "N", default_value = "0", allow_negative_numbers = true)]
    #[arg(value_parser = parse_word)]
    exit_code: u32,
}

/// The expectations, with any file read.
pub struct Expected {
    output: Option<Vec<u8>>,
    exit_code: u32,
}

impl ExpectedOptions {
    pub fn read(&self, shell: &Shell) -> Result<Expected> {
        let output = match &self.public_io_file {
            Some(path) => Some(PUBLIC_IO.read(path, shell)?),
            None => self.public_io.clone().map(|words| words.0),
        };
        Ok(Expected { output, exit_code: self.exit_code })
    }

    /// The file that the expected output is in, if any.
    pub fn file(&self) -> Option<&Path> {
        self.public_io_file.as_deref()
    }
}

impl Expected {
    pub fn check(&self, outcome: &Outcome) -> Result {
        let code = outcome.exit_code;
        if code != self.exit_code {
            return Err(Error::new(format!(
                "the guest exited with code {code}, and {} was expected; \
                 if that is right, pass --exit-code {code}",
                self.exit_code
            )));
        }
        match &self.output {
            Some(output) if *output != outcome.public_output => {
                Err(mismatch(output, &outcome.public_output))
            }
            _ => Ok(()),
        }
    }
}

/// Shows both outputs: whole, or the part in which they first differ.
fn mismatch(expected: &[u8], actual: &[u8]) -> Error {
    let offset = expected.iter().zip(actual).take_while(|(a, b)| a == b).count();
    let start = offset - offset % SHOWN_BYTES;
    let show = |bytes: &[u8]| {
        let end = bytes.len().min(start + SHOWN_BYTES);
        let part = words_and_hex(&bytes[start..end]);
        if end - start == bytes.len() {
            return part;
        }
        format!("{part}, in bytes {start}..{end} of {}", bytes.len())
    };
    Error::new(format!(
        "the public output differs from the expected one at byte {offset}\n  \
         expected: {}\n    actual: {}",
        show(expected),
        show(actual)
    ))
}
