//! `cargo zk doctor`.

mod gpu;

use clap::Args;
use serde::Serialize;
use serde_json::json;
use zk_build::{Environment, toolchain_report};

use crate::error::{Error, Result};
use crate::shell::Shell;
use crate::simd;

#[derive(Args)]
pub struct Doctor {
    /// Also run every CUDA kernel against the CPU, and print their rates
    #[arg(long)]
    gpu: bool,
    /// The GPU to look at, counted from 0
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    device: u32,
}

#[derive(Serialize)]
struct Check {
    name: &'static str,
    status: Status,
    detail: String,
    /// The command that mends a warning or a fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    remedy: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    /// Everything works, but slower than it could.
    Warning,
    /// Guests cannot be built, or the GPU that was to be tested does not work.
    Fault,
}

impl Doctor {
    pub fn run(self, shell: &Shell) -> Result {
        let mut checks = Vec::from(building());
        let builds = checks.iter().all(|check| check.status != Status::Fault);
        checks.push(vector_instructions());
        let (gpu, rates) = match self.gpu {
            true => gpu::test(self.device, shell),
            false => (gpu::look_for(self.device), Vec::new()),
        };
        let gpu_failure = (gpu.status == Status::Fault).then(|| gpu.detail.clone());
        checks.push(gpu);

        let mut report = json!({
            "ok": builds && gpu_failure.is_none(),
            "checks": checks,
            "simd": zk_prover::simd(),
            "threads": zk_prover::Prover::new(zk_prover::Settings::default())?.threads(),
        });
        if !rates.is_empty() {
            report["rates"] = json!(rates);
        }
        let lines = || checks.iter().map(Check::text).chain(rates.iter().map(gpu::Rate::text));
        shell.report(&report, || lines().collect())?;
        match gpu_failure {
            Some(cause) => Err(Error::new(cause)),
            None if builds => Ok(()),
            None => Err(Error::new("guests cannot be built until the faults are mended")),
        }
    }
}

fn building() -> [Check; 3] {
    let found = toolchain_report(&Environment::default());
    let toolchain = found.toolchain.map(|it| format!("{} ({})", it.version, it.rustc.display()));
    let linker = found.linker.map(|linker| linker.display().to_string());
    let guest_std = match found.cached_std {
        Some(folder) => format!("cached in {}", folder.display()),
        None => "not cached yet; the first build compiles it".to_owned(),
    };
    [Check::of("toolchain", toolchain), Check::of("linker", linker), Check::ok("std", guest_std)]
}

fn vector_instructions() -> Check {
    match simd::unused() {
        None => Check::ok("simd", zk_prover::simd().to_owned()),
        Some(unused) => Check {
            name: "simd",
            status: Status::Warning,
            detail: simd::complaint(unused),
            remedy: Some(simd::remedy()),
        },
    }
}

impl Check {
    fn ok(name: &'static str, detail: String) -> Self {
        Self { name, status: Status::Ok, detail, remedy: None }
    }

    fn of(name: &'static str, found: Result<String, zk_build::Error>) -> Self {
        let error = match found {
            Ok(detail) => return Self::ok(name, detail),
            Err(error) => error,
        };
        // The message ends with a line for the remedy, which has its own place here.
        let remedy = error.remedy().map(str::to_owned);
        let message = error.to_string();
        let cause = message.rsplit_once('\n').filter(|_| remedy.is_some()).map(|(cause, _)| cause);
        Self { name, status: Status::Fault, detail: cause.unwrap_or(&message).to_owned(), remedy }
    }

    fn text(&self) -> String {
        let status = match self.status {
            Status::Ok => "ok",
            Status::Warning => "warning",
            Status::Fault => "fault",
        };
        let remedy = self.remedy.iter().map(|command| format!("\nto mend this, run: {command}"));
        let detail = self.detail.clone() + &remedy.collect::<String>();
        let indented = detail.replace('\n', &format!("\n{:19}", ""));
        format!("{status:<8}{:<11}{indented}\n", self.name)
    }
}
