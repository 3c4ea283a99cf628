//! The options of every command that executes a guest.

use std::path::Path;
use std::time::{Duration, Instant};

use clap::Args;
use zk_prover::{Fuse, Limits, Plan};
use zk_vm::Execution;

use super::expected::{Expected, ExpectedOptions};
use super::input::{InputOptions, warn_of_unread};
use super::shards::ShardOptions;
use super::words::is_stdin;
use crate::error::{Error, Result};
use crate::guest::Guest;
use crate::guest_log::with_guest_log;
use crate::report::Outcome;
use crate::shell::Shell;

#[derive(Args)]
pub struct RunOptions {
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    expected: ExpectedOptions,
}

/// A run that is ready to start.
pub struct Job {
    input: Vec<u8>,
    max_cycles: u64,
    expected: Expected,
}

impl RunOptions {
    /// Reads the files. Commands do so before they build, so that a wrong name fails at once.
    pub fn read(&self, shell: &Shell) -> Result<Job> {
        if self.files().filter(|path| is_stdin(path)).count() > 1 {
            return Err(Error::usage(
                "--hints-file and --public-io-file cannot both be standard input",
            ));
        }
        Ok(Job {
            input: self.input.read(shell)?,
            max_cycles: self.input.max_cycles,
            expected: self.expected.read(shell)?,
        })
    }

    /// The files that these options name.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.input.file().into_iter().chain(self.expected.file())
    }
}

impl Job {
    /// Executes `guest`, and fails unless the run ends as expected.
    pub fn execute(&self, guest: &Guest, shell: &Shell) -> Result<(Outcome, Duration)> {
        shell.status("Running", guest.name());
        let start = Instant::now();
        let execution = with_guest_log(shell, |log| {
            zk_vm::execute(&guest.program, &self.input, self.max_cycles, log, &mut ())
        })?;
        let time = start.elapsed();
        Ok((self.judge(&execution, shell)?, time))
    }

    /// Like [`Self::execute`], and cuts the run into shards.
    pub fn plan<'a>(
        &'a self,
        guest: &'a Guest,
        shards: &ShardOptions,
        shell: &Shell,
    ) -> Result<(Plan<'a>, Outcome, Duration)> {
        shell.status("Running", guest.name());
        let ShardOptions { max_memory, shard_cycles, no_fuse } = *shards;
        let fuse = if no_fuse { Fuse::Never } else { Fuse::WhereItPays };
        let limits = Limits { max_cycles: self.max_cycles, max_memory, shard_cycles, fuse };
        let start = Instant::now();
        let plan = with_guest_log(shell, |log| {
            zk_prover::plan(&guest.program, &guest.key, &self.input, limits, log)
        })?;
        let time = start.elapsed();
        crate::allocator::keep_resident_below(plan.peak_bytes());
        let outcome = self.judge(plan.execution(), shell)?;
        Ok((plan, outcome, time))
    }

    fn judge(&self, execution: &Execution, shell: &Shell) -> Result<Outcome> {
        warn_of_unread(&self.input, execution, shell);
        let outcome = execution.into();
        self.expected.check(&outcome)?;
        Ok(outcome)
    }
}
