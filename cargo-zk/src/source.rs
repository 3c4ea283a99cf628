//! Where a command's guest comes from.

use std::path::PathBuf;

use clap::Args;

use crate::error::Result;
use crate::options::{CargoOptions, Job};
use crate::shell::Shell;

/// The arguments that name a guest. A command and its `raw-` twin differ only in these.
pub trait Source: Args {
    /// Whether [`Self::elf`] runs cargo.
    const BUILDS: bool;

    /// The guest's ELF, built first if need be.
    fn elf(self, shell: &Shell) -> Result<PathBuf>;

    /// Builds and starts the guest on the host, if that is to give `job` its hints.
    fn start_native(&self, _job: &mut Job, _shell: &Shell) -> Result {
        Ok(())
    }
}

#[derive(Args)]
pub struct FromProject {
    #[command(flatten)]
    cargo: CargoOptions,
}

impl Source for FromProject {
    const BUILDS: bool = true;

    fn elf(self, shell: &Shell) -> Result<PathBuf> {
        self.cargo.build_one(shell)
    }
}

/// A project whose guest may also run on the host.
#[derive(Args)]
pub struct WithNative {
    /// Also run the guest on the host, and take its hints as it emits them
    #[arg(long, help_heading = "Input")]
    native_hints: bool,
    #[command(flatten)]
    cargo: CargoOptions,
}

impl Source for WithNative {
    const BUILDS: bool = true;

    fn elf(self, shell: &Shell) -> Result<PathBuf> {
        self.cargo.build_one(shell)
    }

    fn start_native(&self, job: &mut Job, shell: &Shell) -> Result {
        if !self.native_hints {
            return Ok(());
        }
        job.start_native(|| self.cargo.clone().build_one_native(false, shell))
    }
}

#[derive(Args)]
pub struct FromElf {
    /// A static RV32IM executable
    #[arg(help_heading = None)]
    elf: PathBuf,
}

impl Source for FromElf {
    const BUILDS: bool = false;

    fn elf(self, _: &Shell) -> Result<PathBuf> {
        Ok(self.elf)
    }
}
