//! Where a command's guest comes from, and loading it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use zk_sdk::Program;

use crate::error::{Error, Result};
use crate::files;
use crate::options::{CargoOptions, Job};
use crate::report::{Report, shorten};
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

/// A loaded guest and its key.
pub struct Guest {
    elf: PathBuf,
    pub program: Program,
    pub setup: Duration,
}

impl Guest {
    pub fn load(elf: &Path) -> Result<Self> {
        let start = Instant::now();
        let guest = Self::from_bytes(elf, &files::read_artifact(elf)?)?;
        Ok(Self { setup: start.elapsed(), ..guest })
    }

    /// The guest in `bytes`, which were read from `elf`.
    pub fn from_bytes(elf: &Path, bytes: &[u8]) -> Result<Self> {
        let start = Instant::now();
        let mut program = Program::from_elf(bytes).map_err(|error| match error {
            zk_sdk::Error::Executor(_) => error.into(),
            _ => Error::on_file("load", elf)(error),
        })?;
        if let Some(folder) = zk_build::Environment::default().cache_dir {
            program.cache_in(&folder);
        }
        Ok(Self { elf: elf.to_owned(), program, setup: start.elapsed() })
    }

    /// Its path, for status lines.
    pub fn name(&self) -> String {
        shorten(&self.elf)
    }

    /// What every report on this guest starts with.
    pub fn report(&self) -> Report {
        Report {
            elf: Some(self.elf.display().to_string()),
            program_id: self.program.id().to_string(),
            setup_seconds: Some(self.setup.as_secs_f64()),
            ..Report::default()
        }
    }
}
