//! `cargo zk`: builds, runs, proves and verifies Rust programs.

mod allocator;
mod cli;
mod commands;
mod destination;
mod error;
mod files;
mod guest;
mod guest_log;
mod interrupts;
mod native_guest;
mod options;
mod pin;
mod profiling;
mod progress;
mod report;
mod shell;
mod simd;
mod source;
mod table;

use std::process::ExitCode;

use zk_sdk::escape;

fn main() -> ExitCode {
    let cli = match cli::Cli::from_environment() {
        Ok(cli) => cli,
        Err(status) => return status,
    };
    cli.shell.configure_colors();
    match cli.command.run(&cli.shell) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            cli.shell.fail(&error);
            error.status()
        }
    }
}
