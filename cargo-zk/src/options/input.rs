//! What a run is given: its private input, its hints and its cycle limit.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use zk_hints::{Address, DEFAULT_TIMEOUT};
use zk_sdk::Execution;
use zk_vm::{DEFAULT_MAX_CYCLES, MAX_INPUT_BYTES};

use super::hints::Hints;
use super::words::{BytesOption, Words};
use crate::error::{Error, Result};
use crate::shell::Shell;

pub const HINTS: BytesOption = BytesOption { name: "hints", what: "input", limit: MAX_INPUT_BYTES };

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct InputOptions {
    /// Private input as 32-bit words, decimal or hex, separated by commas or spaces; or a stream of
    /// hints: a path, or a file://, unix:// or quic:// URI
    #[arg(long, value_name = "WORDS|URI", allow_negative_numbers = true, value_parser = parse_hints)]
    hints: Vec<Given>,
    /// Private input as raw bytes; `-` is standard input
    #[arg(long, value_name = "FILE")]
    hints_file: Option<PathBuf>,
    /// Fail if a stream's producer sends nothing for this long while the guest waits
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_TIMEOUT.as_secs())]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    hints_timeout: u64,
    /// Stop a guest that executes more instructions than this
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_CYCLES, value_parser = parse_cycles)]
    pub max_cycles: u64,
}

/// A value of `--hints`.
#[derive(Clone)]
enum Given {
    Words(Words),
    Stream(Address),
}

impl InputOptions {
    /// The private input.
    pub fn read(&self, shell: &Shell) -> Result<Vec<u8>> {
        let mut lists = self.hints.iter().filter_map(|given| match given {
            Given::Words(words) => Some(&words.0),
            Given::Stream(_) => None,
        });
        match &self.hints_file {
            Some(_) if lists.next().is_some() => {
                Err(Error::usage("--hints-file cannot be used with --hints=WORDS; give one input"))
            }
            Some(path) => HINTS.read(path, shell),
            None => Ok(lists.flatten().copied().collect()),
        }
    }

    /// The hints stream, which is not yet opened.
    pub fn hints(&self) -> Result<Hints> {
        if self.streams().count() > 1 {
            return Err(Error::usage("a run takes one stream, and --hints names several"));
        }
        Hints::new(self.streams().next(), Duration::from_secs(self.hints_timeout))
    }

    /// The files that the input is in.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.hints_file.as_deref().into_iter().chain(self.streams().filter_map(Address::file))
    }

    fn streams(&self) -> impl Iterator<Item = &Address> {
        self.hints.iter().filter_map(|given| match given {
            Given::Stream(address) => Some(address),
            Given::Words(_) => None,
        })
    }
}

/// What is no list of numbers is a stream, unless it starts like a list and no file has that name.
fn parse_hints(text: &str) -> Result<Given, String> {
    let is_a_slip = || {
        text.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '-')
            && !Path::new(text).exists()
    };
    match Words::parse(text) {
        Ok(words) => Ok(Given::Words(words)),
        Err(fault) if is_a_slip() => Err(fault),
        Err(_) => Address::parse(text).map(Given::Stream).map_err(|fault| fault.to_string()),
    }
}

/// Input that is left over usually means that the guest reads other types than were given.
pub fn warn_of_unread(execution: &Execution, shell: &Shell) {
    let (read, given) = (execution.input_read, execution.input_bytes);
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
