//! `cargo zk run` and `raw-run`.

use clap::Args;

use crate::error::Result;
use crate::guest::{Guest, Source};
use crate::options::RunOptions;
use crate::report::Report;
use crate::shell::Shell;

#[derive(Args)]
pub struct Run<S: Source> {
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    source: S,
}

impl<S: Source> Run<S> {
    pub fn run(self, shell: &Shell) -> Result {
        let job = self.run.read(shell)?;
        let guest = Guest::load(&self.source.elf(shell)?)?;
        let (outcome, time) = job.execute(&guest, shell)?;
        shell.status("Executed", format!("{} cycles in {time:.2?}", outcome.cycles));
        let execute_seconds = Some(time.as_secs_f64());
        Report { outcome: Some(outcome), execute_seconds, ..guest.report() }.print(shell)
    }
}
