//! Loading a guest.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use zk_sdk::Program;

use crate::error::{Error, Result};
use crate::files;
use crate::report::{Report, shorten};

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
