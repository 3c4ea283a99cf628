//! `cargo zk run` and `raw-run`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use crate::destination::{Destination, write_all};
use crate::error::Result;
use crate::guest::Guest;
use crate::options::RunOptions;
use crate::profiling::{Functions, Profiled, ProfilingOptions, Span, flamegraph};
use crate::report::Report;
use crate::shell::Shell;
use crate::source::Source;

#[derive(Args)]
pub struct Run<S: Source> {
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    profiling: ProfilingOptions,
    /// Draw where the cycles go as an SVG flame graph, and print a table of the functions
    #[arg(long, value_name = "FILE", help_heading = "Profiling")]
    flamegraph: Option<PathBuf>,
    #[command(flatten)]
    source: S,
}

impl<S: Source> Run<S> {
    pub fn run(self, shell: &Shell) -> Result {
        let graph_file = self.flamegraph.as_deref().map(Destination::check).transpose()?;
        let mut job = self.run.read(shell)?;
        let start = Instant::now();
        self.source.start_native(&mut job, shell)?;
        let elf = self.source.elf(shell)?;
        let building = start.elapsed();
        if let Some(destination) = &graph_file {
            destination.must_not_be(&elf, "ELF")?;
            self.run.files().try_for_each(|file| destination.must_not_be(file, "input"))?;
        }

        let guest = Guest::load(&elf)?;
        let (outcome, time, profile) = if self.profiling.is_on() || graph_file.is_some() {
            let (outcome, profile) = job.profile(&guest, shell)?;
            (outcome, profile.time(), Some(profile))
        } else {
            let (outcome, time) = job.execute(&guest, shell)?;
            (outcome, time, None)
        };
        shell.status("Executed", format!("{} cycles in {time:.2?}", outcome.cycles));

        let mut profiled = Profiled::default();
        if let Some(profile) = &profile {
            profiled.spans = self.profiling.spans::<S>(building, &guest, [Span::of_guest(profile)]);
            if let Some(destination) = &graph_file {
                let name = elf.file_name().unwrap_or_default().to_string_lossy();
                write_all(vec![(destination, &mut flamegraph(profile, &name)?.as_slice())], shell)?;
                profiled.functions = Some(Functions::of(profile));
                profiled.flamegraph = self.flamegraph.as_ref().map(|it| it.display().to_string());
            }
        }
        let execute_seconds = Some(time.as_secs_f64());
        Report { outcome: Some(outcome), execute_seconds, profiled, ..guest.report() }.print(shell)
    }
}
