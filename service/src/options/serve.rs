//! The options of `zk-service serve`.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use zk_prover::parse_size;
use zk_service_api::Target;
use zk_vm::{DEFAULT_MAX_CYCLES, MAX_INPUT_BYTES};

use super::{ProverOptions, TOKEN_VARIABLE, parse_count, parse_duration, read_file, read_token};
use crate::broker::BrokerOptions;
use crate::error::{Error, Result};
use crate::hints::Rule;

#[derive(Args)]
pub struct ServeOptions {
    /// Where to take calls, and where Prometheus finds /metrics
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:50051", value_parser = parse_address)]
    pub listen: SocketAddr,
    /// This instance's own folder, and by default that of its database and artifacts
    #[arg(long, value_name = "DIR", default_value = "zk-service-data")]
    pub data_dir: PathBuf,
    /// A postgres:// URL [default: SQLite, in the data folder]
    #[arg(long, value_name = "URL", env = "ZK_SERVICE_DATABASE", hide_env_values = true)]
    pub database: Option<String>,
    /// A folder, s3://BUCKET/PREFIX or a redis:// URL [default: in the data folder]
    #[arg(long, value_name = "DIR|URL", env = "ZK_SERVICE_ARTIFACTS", hide_env_values = true)]
    pub artifacts: Option<String>,
    /// What proves the jobs
    #[arg(long, value_name = "NAME", default_value = "local")]
    pub backend: BackendKind,
    #[command(flatten)]
    pub access: AccessOptions,
    #[command(flatten)]
    pub limits: LimitOptions,
    #[command(flatten)]
    pub times: TimeOptions,
    #[command(flatten)]
    pub prover: ProverOptions,
    #[command(flatten)]
    pub broker: BrokerOptions,
    #[command(flatten)]
    upstream: UpstreamOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum BackendKind {
    /// A prover in this process
    Local,
    /// Nothing: it only executes, and its receipts are mocks
    Mock,
    /// Workers, which take tasks from NATS
    Cluster,
    /// The service at --upstream
    Network,
}

#[derive(Args)]
#[command(next_help_heading = "Access")]
pub struct AccessOptions {
    /// A file with the token that callers and workers must show [default: the variable
    /// ZK_SERVICE_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// The service's certificate and its chain, in PEM
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    pub tls_cert: Option<PathBuf>,
    /// That certificate's private key, in PEM
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    pub tls_key: Option<PathBuf>,
    /// Serve and reach other machines without TLS
    #[arg(long)]
    pub allow_plaintext: bool,
    /// Take only the programs that this file of `cargo zk build --pin` has; may be repeated
    #[arg(long, value_name = "FILE")]
    pub pins: Vec<PathBuf>,
    /// Let jobs name this hints stream, or any in this folder if it ends in `/`; may be repeated
    #[arg(long, value_name = "URI|DIR/", value_parser = Rule::parse)]
    pub allow_hints: Vec<Rule>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitOptions {
    /// The largest ELF
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = parse_size)]
    pub max_elf: u64,
    /// The largest private input
    #[arg(long, value_name = "SIZE", default_value_t = MAX_INPUT_BYTES as u64, value_parser = parse_size)]
    pub max_input: u64,
    /// The largest hints stream that is uploaded or relayed
    #[arg(long, value_name = "SIZE", default_value = "1GiB", value_parser = parse_size)]
    pub max_hints: u64,
    /// The most instructions in a run
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_CYCLES, value_parser = parse_count)]
    pub max_cycles: u64,
    /// The most jobs that have not ended
    #[arg(long, value_name = "N", default_value = "10000", value_parser = parse_count)]
    pub max_queue: u64,
    /// The most jobs that this instance runs at once [default: 1 if local, 4 if mock, or else 64]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub max_running: Option<u16>,
    /// Cut shards to prove within this memory [default: what is available where a run is cut]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<u64>,
    /// The most instructions in a shard [default: as many as fit]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub shard_cycles: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Times and retries")]
pub struct TimeOptions {
    /// How long a job and its proof are kept after it ends
    #[arg(long, value_name = "TIME", default_value = "30d", value_parser = parse_duration)]
    pub retention: Duration,
    /// How long a job may take, its wait included
    #[arg(long, value_name = "TIME", default_value = "7d", value_parser = parse_duration)]
    pub job_timeout: Duration,
    /// How often the database and the backend are looked at
    #[arg(long, value_name = "TIME", default_value = "500ms", value_parser = parse_duration)]
    pub poll_interval: Duration,
    /// How long a job may go unattended before it is taken up again
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = parse_duration)]
    pub stuck_timeout: Duration,
    /// How often a job that is stuck in PENDING is queued again before it fails
    #[arg(long, value_name = "N", default_value = "5")]
    pub max_retries: u16,
    /// How long a worker may be silent before its task goes to another
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = parse_duration)]
    pub task_timeout: Duration,
    /// How long the producer of a hints stream may send nothing
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = parse_duration)]
    pub hints_timeout: Duration,
}

#[derive(Args)]
#[command(next_help_heading = "Network")]
struct UpstreamOptions {
    /// The service that the network backend forwards to
    #[arg(long, value_name = "URL", required_if_eq("backend", "network"))]
    upstream: Option<String>,
    /// A file with its token [default: the variable ZK_UPSTREAM_TOKEN]
    #[arg(long, value_name = "FILE", requires = "upstream")]
    upstream_token_file: Option<PathBuf>,
    /// The certificates to trust for it, in PEM [default: the system's]
    #[arg(long, value_name = "FILE", requires = "upstream")]
    upstream_ca: Option<PathBuf>,
}

impl ServeOptions {
    /// The service that the network backend forwards to.
    pub fn upstream(&self) -> Result<Option<Target>> {
        let UpstreamOptions { upstream, upstream_token_file, upstream_ca } = &self.upstream;
        let Some(url) = upstream.clone() else { return Ok(None) };
        if self.backend != BackendKind::Network {
            return Err(Error::failed("--upstream is for --backend network"));
        }
        Ok(Some(Target {
            url,
            token: read_token(upstream_token_file.as_deref(), "ZK_UPSTREAM_TOKEN")?,
            authority: upstream_ca.as_deref().map(read_file).transpose()?,
            allow_plaintext: self.access.allow_plaintext,
        }))
    }

    pub fn max_running(&self) -> usize {
        self.limits.max_running.map(usize::from).unwrap_or(match self.backend {
            BackendKind::Local => 1,
            BackendKind::Mock => 4,
            BackendKind::Cluster | BackendKind::Network => 64,
        })
    }
}

impl AccessOptions {
    pub fn token(&self) -> Result<Option<String>> {
        read_token(self.token_file.as_deref(), TOKEN_VARIABLE)
    }
}

impl BackendKind {
    /// What the database calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Mock => "mock",
            Self::Cluster => "cluster",
            Self::Network => "network",
        }
    }

    /// Whether guests run in the service's own process.
    pub fn is_in_process(self) -> bool {
        matches!(self, Self::Local | Self::Mock)
    }
}

fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    let address = text.to_socket_addrs().ok().and_then(|mut found| found.next());
    address.ok_or("expected an address and a port, such as 127.0.0.1:50051")
}
