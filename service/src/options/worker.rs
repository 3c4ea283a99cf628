//! The options of `zk-service worker`.

use std::path::PathBuf;

use clap::Args;
use zk_service_api::Target;

use super::{ProverOptions, TOKEN_VARIABLE, read_file, read_token};
use crate::broker::BrokerOptions;
use crate::error::Result;

#[derive(Args)]
pub struct WorkerOptions {
    /// The service to work for
    #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:50051")]
    coordinator: String,
    /// Also take the first passes that consume hints
    #[arg(long)]
    pub hints: bool,
    /// A file with the service's token [default: the variable ZK_SERVICE_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// The certificates to trust for the service, in PEM [default: the system's]
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    /// Reach other machines without TLS
    #[arg(long)]
    pub allow_plaintext: bool,
    #[command(flatten)]
    pub broker: BrokerOptions,
    #[command(flatten)]
    pub prover: ProverOptions,
}

impl WorkerOptions {
    pub fn coordinator(&self) -> Result<Target> {
        Ok(Target {
            url: self.coordinator.clone(),
            token: read_token(self.token_file.as_deref(), TOKEN_VARIABLE)?,
            authority: self.tls_ca.as_deref().map(read_file).transpose()?,
            allow_plaintext: self.allow_plaintext,
        })
    }
}
