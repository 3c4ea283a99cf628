//! Showing where a command's time and a guest's cycles go.

mod flamegraph;
mod functions;
mod names;
mod spans;

use std::time::Duration;

use clap::Args;
use serde::Serialize;

pub use flamegraph::flamegraph;
pub use functions::Functions;
pub use spans::Span;

use crate::guest::Guest;
use crate::source::Source;

#[derive(Args)]
#[command(next_help_heading = "Profiling")]
pub struct ProfilingOptions {
    /// Print a tree of spans with times and cycles, N levels deep
    #[arg(long, value_name = "N", default_value = "0", hide_default_value = true)]
    #[arg(allow_negative_numbers = true)]
    profiling: u8,
}

impl ProfilingOptions {
    pub fn is_on(&self) -> bool {
        self.profiling > 0
    }

    /// The spans that were asked for: building and loading `guest`, and then those of its `work`.
    pub fn spans<S: Source>(
        &self,
        building: Duration,
        guest: &Guest,
        work: impl IntoIterator<Item = Span>,
    ) -> Vec<Span> {
        let build = S::BUILDS.then(|| Span::new("build", building));
        let setup = Span::new("setup", guest.setup);
        let mut spans: Vec<_> = build.into_iter().chain([setup]).chain(work).collect();
        spans.retain(|_| self.is_on());
        spans.iter_mut().for_each(|span| span.cut(self.profiling));
        spans
    }
}

/// What profiling adds to a report.
#[derive(Default, Serialize)]
pub struct Profiled {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub spans: Vec<Span>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub functions: Option<Functions>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flamegraph: Option<String>,
}

impl Profiled {
    pub fn text(&self, is_verbose: bool) -> String {
        let spans = (!self.spans.is_empty()).then(|| spans::text(&self.spans));
        let functions = self.functions.as_ref().map(|functions| functions.text(is_verbose));
        spans.into_iter().chain(functions).map(|table| "\n".to_owned() + &table).collect()
    }
}
