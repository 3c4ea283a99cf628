//! `cargo zk verify-constraints`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use crate::error::{Error, Result};
use crate::guest::Guest;
use crate::options::{CargoOptions, RunOptions};
use crate::report::Report;
use crate::shell::Shell;

/// How many violations the error lists. The JSON has them all.
const LISTED: usize = 20;

#[derive(Args)]
pub struct VerifyConstraints {
    /// Check this ELF instead of building a guest
    #[arg(long, value_name = "FILE", conflicts_with = CargoOptions::GROUP)]
    elf: Option<PathBuf>,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    cargo: CargoOptions,
}

#[derive(Serialize)]
struct Findings<'a> {
    #[serde(flatten)]
    run: Report,
    violations: &'a [String],
}

impl VerifyConstraints {
    pub fn run(self, shell: &Shell) -> Result {
        let job = self.run.read(shell)?;
        let guest = Guest::load(&self.elf.map_or_else(|| self.cargo.build_one(shell), Ok)?)?;
        let (trace, outcome, _) = job.trace(&guest, shell)?;
        let cycles = outcome.cycles;
        shell.status("Checking", format!("{cycles} cycles"));
        let violations = zk_prover::check_constraints(&guest.key, &trace);
        let violations: Vec<_> = violations.iter().map(ToString::to_string).collect();

        let run = Report { outcome: Some(outcome), ..guest.report() };
        shell.report(&Findings { run, violations: &violations }, || match violations.len() {
            0 => format!("every constraint and bus holds over {cycles} cycles\n"),
            _ => String::new(),
        })?;
        if violations.is_empty() {
            return Ok(());
        }
        let listed = &violations[..violations.len().min(LISTED)];
        Err(Error::new(format!(
            "the trace breaks constraints, which is a bug in cargo-zk; here are {} of {}:\n    {}",
            listed.len(),
            violations.len(),
            listed.join("\n    ")
        )))
    }
}
