//! How a process proves.

use clap::Args;

#[derive(Args)]
#[command(next_help_heading = "Prover")]
pub struct ProverOptions {
    /// The threads that prove in this process [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub threads: Option<u16>,
}
