//! `cargo zk completions`.

use clap::{Args, Command, CommandFactory};
use clap_complete::aot::{self, generate};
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
    shell: aot::Shell,
}

impl Completions {
    pub fn run(self, shell: &Shell) -> Result {
        let script_of = |mut command: Command, name: &str| {
            let mut script = Vec::new();
            generate(self.shell, &mut command, name, &mut script);
            String::from_utf8_lossy(&script).into_owned()
        };
        // clap's script for bash loses its way in a program whose name has a hyphen.
        let name = if self.shell == aot::Shell::Bash { "cargo_zk" } else { "cargo-zk" };
        let script = script_of(Cli::command(), name)
            + &match self.shell {
                aot::Shell::Bash => BASH_FOR_CARGO.to_owned(),
                // Fish adds these to cargo's own. In zsh, cargo's completion calls `_cargo-zk`.
                aot::Shell::Fish => {
                    let cargo = Command::new("cargo").disable_help_flag(true);
                    let cargo = cargo.disable_help_subcommand(true);
                    script_of(cargo.subcommand(Cli::command().name("zk")), "cargo")
                }
                _ => String::new(),
            };
        shell.report(&json!({ "script": script }), || script.clone())
    }
}
