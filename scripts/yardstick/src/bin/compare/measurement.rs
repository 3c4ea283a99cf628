//! One run of a prover: what it reports of itself, and what the system says that it used.

use std::io::{self, Read};
use std::process::{Command, Stdio};

use serde_json::Value;
use yardstick::Usage;

use crate::Result;

#[derive(Clone)]
pub struct Measurement {
    pub name: String,
    /// Rows of the yardstick, or instructions of a guest.
    pub steps: f64,
    pub shards: u64,
    pub seconds: f64,
    pub setup_seconds: f64,
    /// Of the whole process, over all threads.
    pub cpu_seconds: f64,
    pub phases: Vec<(String, f64)>,
    /// The part of the phases that carried memory between shards.
    carry_seconds: f64,
    pub peak_memory_bytes: f64,
    pub proof_bytes: f64,
    pub verify_seconds: f64,
    pub threads: u64,
    /// The vector instructions that cargo-zk used.
    simd: String,
}

impl Measurement {
    /// Runs `command`, which must succeed and print a JSON report.
    pub fn of(name: String, command: &mut Command) -> Result<Self> {
        let mut child = command.stdout(Stdio::piped()).spawn()?;
        let mut text = String::new();
        child.stdout.take().expect("it is piped").read_to_string(&mut text)?;
        let usage = wait(child.id()).map_err(|cause| format!("{name} failed: {cause}"))?;

        let report: Value = serde_json::from_str(&text)?;
        let number = |key| report[key].as_f64().ok_or(format!("{name} reports no {key}"));
        let phases = report["phases"].as_object().into_iter().flatten();
        let phases = phases.filter_map(|(phase, time)| Some((phase.clone(), time.as_f64()?)));
        Ok(Self {
            steps: number("cycles").or(number("rows"))?,
            shards: report["shards"].as_u64().unwrap_or(1),
            carry_seconds: if report["shards"].is_null() { 0.0 } else { number("carry_seconds")? },
            seconds: number("prove_seconds")?,
            setup_seconds: number("setup_seconds")?,
            cpu_seconds: usage.cpu_seconds,
            phases: phases.collect(),
            peak_memory_bytes: usage.peak_memory_bytes as f64,
            proof_bytes: number("proof_bytes")?,
            verify_seconds: number("verify_seconds")?,
            threads: report["threads"].as_u64().unwrap_or_default(),
            simd: report["simd"].as_str().unwrap_or_default().into(),
            name,
        })
    }

    /// The fastest of `runs`, with the least memory and verification time of any.
    pub fn best(runs: Vec<Self>) -> Self {
        let least = |figure: fn(&Self) -> f64| runs.iter().map(figure).fold(f64::MAX, f64::min);
        let peak_memory_bytes = least(|run| run.peak_memory_bytes);
        let verify_seconds = least(|run| run.verify_seconds);
        let fastest = runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Self { peak_memory_bytes, verify_seconds, ..fastest.expect("at least one run") }
    }

    pub fn machine(&self) -> String {
        format!("threads: {}, simd: {}", self.threads, self.simd)
    }

    pub fn rate(&self) -> f64 {
        self.steps / self.seconds
    }

    /// Carrying memory, as a fraction of the phases that work on shards.
    pub fn carrying_share(&self) -> f64 {
        let on_shards = self.phases.iter().filter(|(name, _)| name != "plan");
        self.carry_seconds / on_shards.map(|(_, seconds)| seconds).sum::<f64>()
    }

    pub fn memory_per_step(&self) -> f64 {
        self.peak_memory_bytes / self.steps
    }
}

/// Reaps the child `id`. Unlike `Child::wait`, this gives what that one process used.
fn wait(id: u32) -> io::Result<Usage> {
    let mut status = 0;
    // SAFETY: both pointers are to live values of the types that `wait4` writes.
    let usage = Usage::from_call(|usage| unsafe { libc::wait4(id as _, &mut status, 0, usage) })?;
    if status == 0 { Ok(usage) } else { Err(io::Error::other(format!("wait status {status}"))) }
}
