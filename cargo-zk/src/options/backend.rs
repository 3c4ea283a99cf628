//! Where a run is proved.

use clap::{Args, ValueEnum};
use zk_sdk::Backend;

use crate::error::{Error, Result};
use crate::shell::Shell;

#[derive(Args)]
#[command(next_help_heading = "Backend")]
pub struct BackendOptions {
    /// Where shards are proved
    #[arg(long, value_name = "NAME", default_value = "cpu")]
    backend: Name,
    /// The GPU of `--backend cuda`, counted from 0 [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    device: Option<u32>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Name {
    /// This machine's CPU
    Cpu,
    /// An NVIDIA GPU. It has been compiled and emulated, but never run on one
    Cuda,
}

impl BackendOptions {
    /// Opens it. Commands do so before they build, so that a missing driver fails at once.
    pub fn open(&self, shell: &Shell) -> Result<Backend> {
        match (self.backend, self.device) {
            (Name::Cpu, None) => Ok(Backend::cpu()),
            (Name::Cpu, Some(_)) => Err(Error::usage("--device picks a GPU; add --backend cuda")),
            (Name::Cuda, device) => {
                let cache = zk_build::Environment::default().cache_dir;
                let backend = Backend::cuda(device.unwrap_or(0), cache.as_deref())?;
                backend.gpu().into_iter().for_each(|gpu| shell.status("Using", gpu));
                Ok(backend)
            }
        }
    }
}
