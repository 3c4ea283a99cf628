//! The command line.

mod examples;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{
    build, completions, doctor, hints, info, keygen, new, prove, rom_setup, run, stats, verify,
    verify_constraints,
};
use crate::error::{Result, WRONG_USAGE};
use crate::escape::{escape, is_unsafe};
use crate::shell::Shell;
use crate::source::{FromElf, FromProject, WithNative};

const NOT_HIDING: &str = "\
Proofs are not yet hiding. Evaluations of short tables give their cells away, so
whoever holds a proof may learn the private input, a short secret outright.";

const EXIT_STATUS: &str = "\
Exit status: 0 success; 1 the guest failed, an output differed, or a file or
proof was refused; 2 wrong usage.";

/// Build, run, prove and verify Rust programs
#[derive(Parser)]
#[command(bin_name = "cargo zk", version, after_help = EXIT_STATUS)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub shell: Shell,
}

#[derive(Subcommand)]
pub enum Command {
    /// Create a guest project
    New(new::New),
    /// Compile guests for RISC-V
    Build(build::Build),
    /// Describe a guest, a proof or a key
    Info(info::Info),
    /// Build and execute a guest
    #[command(visible_alias = "execute")]
    Run(run::Run<WithNative>),
    /// Build a guest and write its verifying key
    Keygen(keygen::Keygen<FromProject>),
    /// Build, execute and prove a guest, and write the verified proof
    #[command(after_help = NOT_HIDING)]
    Prove(prove::Prove<WithNative>),
    /// Check a proof against a verifying key
    Verify(verify::Verify),
    /// Run a guest natively, and write its stream of hints
    Hints(hints::Hints),
    /// Execute a built ELF
    RawRun(run::Run<FromElf>),
    /// Write the verifying key of a built ELF
    RawKeygen(keygen::Keygen<FromElf>),
    /// Execute and prove a built ELF, and write the verified proof
    #[command(after_help = NOT_HIDING)]
    RawProve(prove::Prove<FromElf>),
    /// Translate a guest to native code and cache that, ahead of `run` and `prove`
    RomSetup(rom_setup::RomSetup),
    /// Check every constraint and bus on a run's trace, without proving
    VerifyConstraints(verify_constraints::VerifyConstraints),
    /// Show what a run's proof will cost: each chip, the time and the memory
    Stats(stats::Stats),
    /// Check the guest toolchain, the linker, the vector instructions and the GPU
    Doctor(doctor::Doctor),
    /// Print a script that completes these commands in a shell
    Completions(completions::Completions),
}

impl Cli {
    /// Parses the arguments, or prints help or the fault and returns the status to exit with.
    pub fn from_environment() -> Result<Self, ExitCode> {
        let mut arguments: Vec<OsString> = std::env::args_os().collect();
        // Cargo passes the plugin's name first.
        if arguments.get(1).is_some_and(|first| first == "zk") {
            arguments.remove(1);
        }
        let matches = examples::added_to(Self::command()).try_get_matches_from(&arguments);
        matches.and_then(|matches| Self::from_arg_matches(&matches)).map_err(|error| {
            // clap quotes arguments as they are.
            let quotable = arguments.iter().all(|text| !text.to_string_lossy().contains(is_unsafe));
            let _ = if quotable || !error.use_stderr() {
                error.print()
            } else {
                io::stderr().write_all(escape(&error.to_string()).as_bytes())
            };
            if error.use_stderr() { WRONG_USAGE.into() } else { ExitCode::SUCCESS }
        })
    }
}

impl Command {
    pub fn run(self, shell: &Shell) -> Result {
        match self {
            Self::New(command) => command.run(shell),
            Self::Build(command) => command.run(shell),
            Self::Info(command) => command.run(shell),
            Self::Run(command) => command.run(shell),
            Self::Keygen(command) => command.run(shell),
            Self::Prove(command) => command.run(shell),
            Self::Verify(command) => command.run(shell),
            Self::Hints(command) => command.run(shell),
            Self::RawRun(command) => command.run(shell),
            Self::RawKeygen(command) => command.run(shell),
            Self::RawProve(command) => command.run(shell),
            Self::RomSetup(command) => command.run(shell),
            Self::VerifyConstraints(command) => command.run(shell),
            Self::Stats(command) => command.run(shell),
            Self::Doctor(command) => command.run(shell),
            Self::Completions(command) => command.run(shell),
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_definition_is_consistent() {
        super::Cli::command().debug_assert();
    }
}
