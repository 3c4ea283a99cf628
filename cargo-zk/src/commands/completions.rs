//! `cargo zk completions`.

use clap::{Args, Command, CommandFactory, ValueEnum};
use clap_complete::aot::{self, Generator, generate};
use serde_json::json;

use crate::cli::Cli;
use crate::error::Result;
use crate::shell::Shell;

/// Bash keeps one function for `cargo`, so ours goes in front of cargo's own.
const BASH_FOR_CARGO: &str = include_str!("completions/cargo.bash");

#[derive(Args)]
pub struct Completions {
    /// The shell to complete in
    #[arg(help_heading = None)]
    shell: Dialect,
}

#[derive(Clone, Copy, ValueEnum)]
enum Dialect {
    Bash,
    Fish,
    Zsh,
}

impl Completions {
    pub fn run(self, shell: &Shell) -> Result {
        let script = match self.shell {
            // clap's script for bash loses its way in a program whose name has a hyphen.
            Dialect::Bash => script(aot::Bash, Cli::command(), "cargo_zk") + BASH_FOR_CARGO,
            // Fish adds the second to cargo's own.
            Dialect::Fish => {
                let cargo = Command::new("cargo").disable_help_flag(true);
                let cargo = cargo.disable_help_subcommand(true);
                let cargo = cargo.subcommand(Cli::command().name("zk"));
                script(aot::Fish, Cli::command(), "cargo-zk") + &script(aot::Fish, cargo, "cargo")
            }
            // Cargo's own completion calls `_cargo-zk`.
            Dialect::Zsh => script(aot::Zsh, Cli::command(), "cargo-zk"),
        };
        shell.report(&json!({ "script": script }), || script.clone())
    }
}

fn script(generator: impl Generator, mut command: Command, name: &str) -> String {
    let mut script = Vec::new();
    generate(generator, &mut command, name, &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
