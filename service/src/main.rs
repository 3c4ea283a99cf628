//! Proves cargo-zk guests as durable jobs, on one machine or many.
//!
//! The [`api`] stores each job in the [`db`], and its private bytes in the [`store`]. The
//! [`lifecycle`] hands it to a [`backend`], and verifies what comes back. The local backend and the
//! cluster's [`worker`]s do the same [`tasks`]: a first pass, and then one for each shard.
#![forbid(unsafe_code)]

mod api;
mod backend;
mod bell;
mod broker;
mod db;
mod error;
mod hints;
mod lifecycle;
mod metrics;
mod options;
mod pins;
mod programs;
mod serve;
mod service;
mod store;
mod tasks;
mod worker;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use zk_sdk::escape::escape;

use crate::error::{Error, Result};
use crate::options::{LogOptions, ServeOptions, WorkerOptions};

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[cfg(feature = "jemalloc")]
#[global_allocator]
static ALLOCATOR: zk_prover::Metered<tikv_jemallocator::Jemalloc> =
    zk_prover::Metered(tikv_jemallocator::Jemalloc);

/// Proves cargo-zk guests as durable jobs, on one machine or many
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    log: LogOptions,
}

#[derive(Subcommand)]
enum Command {
    /// Take jobs over gRPC, and see each one through
    Serve(Box<ServeOptions>),
    /// Do the tasks of a service whose backend is `cluster`
    Worker(Box<WorkerOptions>),
}

fn main() -> ExitCode {
    let Cli { command, log } = Cli::parse();
    log.start();
    // S3's client needs one. Installing fails only if another was installed before.
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, but is quick to build")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    match run(command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {}", escape(error.for_caller()));
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result {
    let cannot_start = |cause| Error::failed(format!("cannot start: {cause}"));
    let runtime = tokio::runtime::Runtime::new().map_err(cannot_start)?;
    let result = runtime.block_on(async {
        let stop = stop_on_signals().map_err(cannot_start)?;
        match command {
            Command::Serve(options) => serve::run(*options, stop).await,
            Command::Worker(options) => worker::run(*options, stop).await,
        }
    });
    // A prover's thread may be amid a step. It holds nothing that needs saving.
    runtime.shutdown_background();
    result
}

fn stop_on_signals() -> std::io::Result<CancellationToken> {
    let stop = CancellationToken::new();
    for kind in [SignalKind::terminate(), SignalKind::interrupt()] {
        let (mut signals, stop) = (signal(kind)?, stop.clone());
        tokio::spawn(async move {
            signals.recv().await;
            stop.cancel();
        });
    }
    Ok(stop)
}
