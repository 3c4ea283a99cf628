//! Cargo's own options, for the commands that build.

use std::path::PathBuf;

use clap::Args;
use zk_build::BuildOptions;

use crate::error::Result;
use crate::shell::Shell;

/// Every option here that means nothing beside a file that is built already.
const GROUP: &str = "CargoOptions";

#[derive(Args, Clone)]
#[command(next_help_heading = "Building")]
#[group(id = GROUP)]
pub struct CargoOptions {
    /// The package to build
    #[arg(short, long, value_name = "SPEC")]
    package: Vec<String>,
    /// Build every guest in the workspace
    #[arg(long)]
    workspace: bool,
    /// Leave a package out of --workspace
    #[arg(long, value_name = "SPEC", requires = "workspace")]
    exclude: Vec<String>,
    /// The binary to build
    #[arg(long, value_name = "NAME")]
    bin: Vec<String>,
    /// Build every binary
    #[arg(long)]
    bins: bool,
    /// The example to build
    #[arg(long, value_name = "NAME")]
    example: Vec<String>,
    /// Build every example
    #[arg(long)]
    examples: bool,
    /// Features to activate, separated by commas or spaces
    #[arg(short = 'F', long)]
    features: Vec<String>,
    /// Activate every feature
    #[arg(long)]
    all_features: bool,
    /// Do not activate the `default` feature
    #[arg(long)]
    no_default_features: bool,
    /// Build with the release profile, which is the default
    #[arg(short, long, conflicts_with = "profile")]
    release: bool,
    /// Build with another profile; `dev` gives a debug build
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// The path of Cargo.toml
    #[arg(long, value_name = "PATH")]
    manifest_path: Option<PathBuf>,
    /// The folder for everything that is built
    #[arg(long, value_name = "FOLDER")]
    target_dir: Option<PathBuf>,
    /// Fail if Cargo.lock would change
    #[arg(long)]
    locked: bool,
    /// Do not use the network
    #[arg(long)]
    offline: bool,
    /// Both --locked and --offline
    #[arg(long)]
    frozen: bool,
    /// Ignore the packages' `rust-version`
    #[arg(long)]
    ignore_rust_version: bool,
    /// Override one of cargo's settings
    #[arg(long, value_name = "KEY=VALUE|PATH")]
    config: Vec<String>,
    /// How many jobs cargo runs at once
    #[arg(short, long, value_name = "N", allow_negative_numbers = true)]
    jobs: Option<i32>,
}

impl CargoOptions {
    /// The name by which another option conflicts with all of these.
    pub const GROUP: &str = GROUP;

    /// Builds every selected guest.
    pub fn build(self, shell: &Shell) -> Result<Vec<(zk_build::Guest, zk_build::Origin)>> {
        Ok(zk_build::build_with_origins(&self.with(shell))?)
    }

    /// Builds the one selected guest, and returns its ELF.
    pub fn build_one(self, shell: &Shell) -> Result<PathBuf> {
        Ok(zk_build::build_one(&self.with(shell))?.elf)
    }

    /// Builds every selected guest for the host, where it emits hints.
    pub fn build_native(self, metrics: bool, shell: &Shell) -> Result<Vec<zk_build::Guest>> {
        Ok(zk_build::build_native(&self.with(shell), metrics)?)
    }

    /// The same for the one selected guest, and returns its executable.
    pub fn build_one_native(self, metrics: bool, shell: &Shell) -> Result<PathBuf> {
        Ok(zk_build::build_one_native(&self.with(shell), metrics)?.elf)
    }

    fn with(self, shell: &Shell) -> BuildOptions {
        BuildOptions {
            package: self.package,
            workspace: self.workspace,
            exclude: self.exclude,
            bin: self.bin,
            bins: self.bins,
            example: self.example,
            examples: self.examples,
            features: self.features,
            all_features: self.all_features,
            no_default_features: self.no_default_features,
            manifest_path: self.manifest_path,
            target_dir: self.target_dir,
            profile: self.profile,
            locked: self.locked,
            offline: self.offline,
            frozen: self.frozen,
            ignore_rust_version: self.ignore_rust_version,
            config: self.config,
            jobs: self.jobs,
            quiet: shell.quiet,
            verbose: shell.verbose,
            color: shell.color.map(|choice| choice.to_string()),
            ..BuildOptions::default()
        }
    }
}
