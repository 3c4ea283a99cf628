//! `cargo zk verify-constraints`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use zk_prover::check_constraints;

use crate::error::{Error, Result};
use crate::guest::Guest;
use crate::options::{CargoOptions, RunOptions, ShardOptions};
use crate::progress::{RunBar, extent};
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
    shards: ShardOptions,
    #[command(flatten)]
    cargo: CargoOptions,
}

#[derive(Serialize)]
struct Findings<'a> {
    #[serde(flatten)]
    run: Report,
    shards: u32,
    violations: &'a [String],
}

impl VerifyConstraints {
    pub fn run(self, shell: &Shell) -> Result {
        let job = self.run.read(shell)?;
        let guest = Guest::load(&self.elf.map_or_else(|| self.cargo.build_one(shell), Ok)?)?;
        let (plan, outcome, _) = job.plan(job.run(&guest, shell), &self.shards, shell)?;
        let (extent, shards) = (extent(&plan), plan.shards());
        shell.status("Checking", &extent);
        let bar = RunBar::new("Checking", shell);
        let (program, key) = (guest.program.loaded(), guest.program.key());
        let mut violations = Vec::new();
        for (shard, checkpoint) in (0..).zip(plan.engine().checkpoints()) {
            bar.update((shard, shards), (checkpoint.cycle, outcome.cycles));
            let found = check_constraints(key, &checkpoint.trace(program, key)?);
            violations.extend(found.iter().map(|violation| format!("shard {shard}, {violation}")));
        }
        drop(bar);

        let run = Report { outcome: Some(outcome), ..guest.report() };
        shell.report(&Findings { run, shards, violations: &violations }, || {
            match violations.len() {
                0 => format!("every constraint and bus holds over {extent}\n"),
                _ => String::new(),
            }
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
