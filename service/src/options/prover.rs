//! How a process proves.

use clap::Args;
use zk_sdk::Backend;

use crate::error::{Error, Result};

#[derive(Args)]
#[command(next_help_heading = "Prover")]
pub struct ProverOptions {
    /// The threads that prove in this process [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub threads: Option<u16>,
    /// Prove on this NVIDIA GPU, counted from 0. That has been emulated, but never run on one
    #[arg(long, value_name = "N")]
    device: Option<u32>,
}

impl ProverOptions {
    /// Opens the GPU, if there is to be one, so that a missing driver fails at the start.
    pub fn backend(&self) -> Result<Backend> {
        let cuda = |device| Backend::cuda(device, None).map_err(Error::failed);
        self.device.map_or(Ok(Backend::cpu()), cuda)
    }
}
