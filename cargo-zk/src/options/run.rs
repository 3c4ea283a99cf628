//! The options of every command that executes a guest.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use zk_sdk::diagnostics::{Profile, missing_from_guests};
use zk_sdk::{Execution, Expected, Input, Plan, Run};

use super::expected::ExpectedOptions;
use super::hints::Hints;
use super::input::{InputOptions, warn_of_unread};
use super::shards::ShardOptions;
use super::words::is_stdin;
use crate::error::{Error, Result};
use crate::guest::Guest;
use crate::guest_log::GuestLog;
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
    input: Input,
    hints: Hints,
    max_cycles: u64,
    expected: Expected,
    /// What a guest lacks, if its log shows that it asked for it.
    missing: Cell<Option<&'static str>>,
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
            input: self.input.read(shell)?.into(),
            hints: self.input.hints()?,
            max_cycles: self.input.max_cycles,
            expected: self.expected.read(shell)?,
            missing: Cell::new(None),
        })
    }

    /// The files that these options name.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.input.files().chain(self.expected.file())
    }
}

impl Job {
    /// Takes hints from the executable that `build` makes, which starts now.
    pub fn start_native(&mut self, build: impl FnOnce() -> Result<PathBuf>) -> Result {
        if self.hints.has_address() {
            return Err(Error::usage(
                "--native-hints makes the stream, so --hints cannot name one",
            ));
        }
        self.hints.start_native(&build()?, self.input.as_bytes())
    }

    /// The run of `guest`, to be given more options and then to [`Self::plan`].
    pub fn run<'a>(&'a self, guest: &'a Guest, shell: &Shell) -> Run<'a> {
        shell.status("Running", guest.name());
        let mut log = GuestLog::new(shell);
        self.hints.apply(self.silent_run(guest)).on_log(move |stream, bytes| {
            let missing = str::from_utf8(bytes).ok().and_then(missing_from_guests);
            self.missing.set(missing.or(self.missing.get()));
            log.print(stream, bytes);
        })
    }

    fn silent_run<'a>(&'a self, guest: &'a Guest) -> Run<'a> {
        // The expectations wait, so that a warning of unread input can explain a mismatch.
        let run = guest.program.run(&self.input).expect(Expected::anything());
        run.max_cycles(self.max_cycles).on_log(|_, _| {})
    }

    /// Like [`Self::execute`], and counts where the cycles go.
    pub fn profile(&self, guest: &Guest, shell: &Shell) -> Result<(Outcome, Profile)> {
        let profiled = self.run(guest, shell).profile();
        let (execution, profile) = profiled.map_err(|error| self.explain(error))?;
        Ok((self.judge(&execution, shell)?, profile))
    }

    /// The profile of the run of `plan`, which has been shown and judged already.
    pub fn profile_again(&self, guest: &Guest, plan: &Plan) -> Result<Profile> {
        Ok(self.silent_run(guest).repeating(plan).profile()?.1)
    }

    /// Executes `guest`, and fails unless the run ends as expected.
    pub fn execute(&self, guest: &Guest, shell: &Shell) -> Result<(Outcome, Duration)> {
        let run = self.run(guest, shell);
        let start = Instant::now();
        let execution = run.execute().map_err(|error| self.explain(error))?;
        let time = start.elapsed();
        Ok((self.judge(&execution, shell)?, time))
    }

    /// Like [`Self::execute`], and cuts the run into shards.
    pub fn plan<'a>(
        &self,
        run: Run<'a>,
        shards: &ShardOptions,
        shell: &Shell,
    ) -> Result<(Plan<'a>, Outcome, Duration)> {
        let start = Instant::now();
        let plan = shards.apply(run).plan().map_err(|error| self.explain(error))?;
        let time = start.elapsed();
        crate::allocator::keep_resident_below(plan.engine().peak_bytes());
        let outcome = self.judge(plan.execution(), shell)?;
        Ok((plan, outcome, time))
    }

    /// Whether its hints come from a stream, or from a native run.
    pub fn has_stream(&self) -> bool {
        self.hints.is_some()
    }

    /// How its run must end.
    pub fn expected(&self) -> &Expected {
        &self.expected
    }

    /// An error of its run, with what its hints add.
    pub fn explain(&self, error: zk_sdk::Error) -> Error {
        self.hints.explain(error)
    }

    /// Fails unless `execution` ended as expected.
    pub fn judge(&self, execution: &Execution, shell: &Shell) -> Result<Outcome> {
        if execution.hinted_calls > 0 {
            shell.status("Took", format!("{} calls from hints", execution.hinted_calls));
        }
        warn_of_unread(execution, shell);
        let verdict = self.expected.check(execution.exit_code, execution.output.as_bytes());
        if let (Err(_), Some(missing)) = (&verdict, self.missing.get()) {
            shell.note(missing);
        }
        verdict?;
        Ok(execution.into())
    }
}
