//! What a run is given: its private input and its cycle limit.

use std::path::{Path, PathBuf};

use clap::Args;
use zk_sdk::Execution;
use zk_vm::{DEFAULT_MAX_CYCLES, MAX_INPUT_BYTES};

use super::words::{BytesOption, Words};
use crate::error::Result;
use crate::shell::Shell;

const HINTS: BytesOption = BytesOption { name: "hints", what: "input", limit: MAX_INPUT_BYTES };

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct InputOptions {
    /// Private input as 32-bit words, decimal or hex, separated by commas or spaces
    #[arg(long, value_name = "WORDS", allow_negative_numbers = true)]
    #[arg(value_parser = |list: &str| HINTS.parse(list))]
    hints: Vec<Words>,
    /// Private input as raw bytes; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "hints")]
    hints_file: Option<PathBuf>,
    /// Stop a guest that executes more instructions than this
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_CYCLES, value_parser = parse_cycles)]
    pub max_cycles: u64,
}

impl InputOptions {
    /// The private input.
    pub fn read(&self, shell: &Shell) -> Result<Vec<u8>> {
        match &self.hints_file {
            Some(path) => HINTS.read(path, shell),
            None => Ok(self.hints.iter().flat_map(|words| &words.0).copied().collect()),
        }
    }

    /// The file that the input is in, if any.
    pub fn file(&self) -> Option<&Path> {
        self.hints_file.as_deref()
    }
}

/// Input that is left over usually means that the guest reads other types than were given.
pub fn warn_of_unread(input: &[u8], execution: &Execution, shell: &Shell) {
    let (read, given) = (execution.input_read, input.len());
    if read < given {
        shell.warn(format!(
            "the guest read {read} of the {given} bytes of input, and left {} unread; \
             check that the input has the types that it reads",
            given - read
        ));
    }
}

pub fn parse_cycles(text: &str) -> Result<u64, String> {
    let cycles = text.replace('_', "").parse().ok().filter(|&cycles| cycles > 0);
    cycles.ok_or_else(|| format!("expected a number from 1 to {}", u64::MAX))
}
