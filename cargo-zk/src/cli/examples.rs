//! The examples at the end of `--help`.

use std::fmt::Write;

use clap::Command;

/// What each example does, and its arguments. The first of those says whose help shows it.
const EXAMPLES: &[(&str, &str)] = &[
    ("Create a guest in a new folder", "new my-guest"),
    ("Build the package's guest", "build"),
    ("Build an example without optimisation", "build --example fibonacci --profile dev"),
    ("Describe the package's guest", "info"),
    ("Show what a proof claims, without verifying it", "info proof.bin"),
    ("Run on two words of private input", "run --hints=3,0x10"),
    ("See where the cycles go", "run --hints-file input.bin --flamegraph cycles.svg"),
    ("Write the key to hand to verifiers", "keygen --out-vk vk.bin"),
    ("Prove a run whose output must be 4191", "prove --hints=10 --public-io=4191 --out-vk vk.bin"),
    ("Prove a long run in little memory", "prove --hints-file input.bin --max-memory 1GiB"),
    ("Prove on the second NVIDIA GPU", "prove --hints=10 --backend cuda --device 1"),
    ("Prove on a zk-service", "prove --hints=10 --remote http://127.0.0.1:50051"),
    ("Check proof.bin against vk.bin", "verify"),
    ("Also require an output", "verify --vk guest.vk --proof run.proof --public-io=4191"),
    ("Run an ELF on one word of private input", "raw-run guest.elf --hints=10"),
    ("Write the key of an ELF", "raw-keygen guest.elf --out-vk vk.bin"),
    ("Prove a run of an ELF", "raw-prove guest.elf --hints=10 --out-proof proof.bin"),
    ("Write a run's stream, for `--hints hints.bin`", "hints --hints=10 --out hints.bin"),
    ("Prepare a guest's native code before its first run", "rom-setup"),
    ("Check the trace of a run", "verify-constraints --hints=10"),
    ("Predict the time and memory of a proof", "stats --hints=10"),
    ("The same for an ELF, in shards", "stats --elf guest.elf --max-memory 1GiB --json"),
    ("Find out why guests do not build", "doctor"),
    ("Test every CUDA kernel against the CPU", "doctor --gpu"),
    (
        "For bash; then add `source ~/.cargo-zk.bash` to ~/.bashrc",
        "completions bash > ~/.cargo-zk.bash",
    ),
    ("For zsh, into a folder of $fpath", "completions zsh > ~/.zfunc/_cargo-zk"),
    ("For fish", "completions fish > ~/.config/fish/conf.d/cargo-zk.fish"),
];

/// Ends the help of each subcommand of `cli` with its examples.
pub fn added_to(cli: Command) -> Command {
    cli.mut_subcommands(|command| {
        let mut help = command.get_after_help().map(|it| format!("{it}\n\n")).unwrap_or_default();
        let heading = *command.get_styles().get_header();
        let _ = write!(help, "{heading}Examples:{heading:#}");
        for (purpose, arguments) in of(command.get_name()) {
            let _ = write!(help, "\n  # {purpose}\n  cargo zk {arguments}");
        }
        command.after_help(help)
    })
}

fn of(command: &str) -> impl Iterator<Item = &(&str, &str)> {
    EXAMPLES.iter().filter(move |(_, arguments)| arguments.split(' ').next() == Some(command))
}

#[cfg(test)]
mod tests {
    use clap::{CommandFactory, Parser};

    use super::*;
    use crate::cli::Cli;

    #[test]
    fn the_help_of_every_command_has_an_example() {
        for command in added_to(Cli::command()).get_subcommands_mut() {
            let example = format!("\n  cargo zk {}", command.get_name());
            for help in [command.render_help(), command.render_long_help()] {
                assert!(help.to_string().contains(&example), "add to EXAMPLES:{example}");
            }
        }
    }

    #[test]
    fn every_example_parses() {
        for (_, arguments) in EXAMPLES {
            let words = arguments.split(' ').take_while(|word| *word != ">");
            if let Err(error) = Cli::try_parse_from(["cargo-zk"].into_iter().chain(words)) {
                panic!("{arguments}: {error}");
            }
        }
    }
}
