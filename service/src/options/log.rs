//! What is logged, and how.

use clap::{Args, ValueEnum};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

#[derive(Args)]
#[command(next_help_heading = "Logs")]
pub struct LogOptions {
    /// How each event is written to standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "text")]
    log_format: Format,
    /// The least that is logged
    #[arg(long, global = true, value_name = "LEVEL", default_value = "info")]
    log_level: Detail,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A line of `key=value` fields
    Text,
    /// A JSON object on a line
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum Detail {
    Error,
    Warn,
    Info,
    Debug,
}

impl LogOptions {
    pub fn start(&self) {
        let level = match self.log_level {
            Detail::Error => Level::ERROR,
            Detail::Warn => Level::WARN,
            Detail::Info => Level::INFO,
            Detail::Debug => Level::DEBUG,
        };
        // Libraries are not heard, as they could quote the messages that they carry.
        let ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), level);
        let layer =
            tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
        let registry = tracing_subscriber::registry().with(ours);
        match self.log_format {
            Format::Text => registry.with(layer).init(),
            Format::Json => registry.with(layer.json().flatten_event(true)).init(),
        }
    }
}
