//! What a run or a proof is expected to show.

use std::path::{Path, PathBuf};

use clap::Args;
use zk_sdk::Expected;
use zk_syscalls::memory_map::MAX_OUTPUT_BYTES;

use super::words::{BytesOption, Words, parse_word};
use crate::error::Result;
use crate::shell::Shell;

const PUBLIC_IO: BytesOption =
    BytesOption { name: "public-io", what: "expected output", limit: MAX_OUTPUT_BYTES as usize };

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

impl ExpectedOptions {
    pub fn read(&self, shell: &Shell) -> Result<Expected> {
        let output = match &self.public_io_file {
            Some(path) => Some(PUBLIC_IO.read(path, shell)?),
            None => self.public_io.clone().map(|words| words.0),
        };
        Ok(output.into_iter().fold(Expected::default().exit_code(self.exit_code), Expected::output))
    }

    /// The file that the expected output is in, if any.
    pub fn file(&self) -> Option<&Path> {
        self.public_io_file.as_deref()
    }
}
