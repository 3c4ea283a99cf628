//! The result of a command, as JSON and as text.

use std::fmt::{Display, Write};
use std::path::Path;
use std::time::Duration;

use serde::{Serialize, Serializer};
use zk_sdk::{Execution, Verified};
use zk_verifier::Statement;

use crate::error::Result;
use crate::profiling::Profiled;
use crate::shell::Shell;

/// The JSON of the commands that run, prove and verify. Its keys never change.
#[derive(Default, Serialize)]
pub struct Report {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub elf: Option<String>,
    pub program_id: String,
    #[serde(flatten)]
    pub outcome: Option<Outcome>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup_seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub execute_seconds: Option<f64>,
    #[serde(flatten)]
    pub proving: Option<Proving>,
    #[serde(flatten)]
    pub remote: Option<RemoteFacts>,
    #[serde(flatten)]
    pub proof: Option<ProofFacts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub security_bits: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vk: Option<String>,
    #[serde(flatten)]
    pub profiled: Profiled,
}

/// How a run ended.
#[derive(PartialEq, Eq, Serialize)]
pub struct Outcome {
    pub cycles: u64,
    pub exit_code: u32,
    #[serde(serialize_with = "as_hex")]
    pub public_output: Vec<u8>,
}

/// How a proof was made.
#[derive(Serialize)]
pub struct Proving {
    pub prove_seconds: f64,
    #[serde(serialize_with = "as_seconds_in_order")]
    pub phases: Vec<(&'static str, Duration)>,
    pub carry_seconds: f64,
    pub threads: usize,
    pub simd: &'static str,
    pub backend: &'static str,
}

/// A job of a service.
#[derive(Serialize)]
pub struct RemoteFacts {
    pub session_id: String,
    pub backend: &'static str,
    /// From submitting it to having its proof.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prove_seconds: Option<f64>,
}

/// A proof that was verified.
#[derive(Serialize)]
pub struct ProofFacts {
    pub proof: String,
    pub proof_bytes: u64,
    pub shards: u32,
    pub verify_seconds: f64,
    pub security_bits: u32,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub mock: bool,
}

impl Report {
    /// Prints it. The text has the statement alone, as status lines gave the rest.
    pub fn print(&self, shell: &Shell) -> Result {
        shell.report(self, || {
            let outcome = self.outcome.as_ref().map(Outcome::text).unwrap_or_default();
            field("program id", &self.program_id)
                + &outcome
                + &self.profiled.text(shell.verbose > 0)
        })
    }
}

impl Outcome {
    pub fn text(&self) -> String {
        field("public output", words_and_hex(&self.public_output))
            + &field("exit code", self.exit_code)
            + &field("cycles", self.cycles)
    }
}

impl From<&Execution> for Outcome {
    fn from(Execution { cycles, exit_code, output, .. }: &Execution) -> Self {
        Self { cycles: *cycles, exit_code: *exit_code, public_output: output.as_bytes().to_vec() }
    }
}

impl From<&Verified> for Outcome {
    fn from(Verified { cycles, exit_code, output, .. }: &Verified) -> Self {
        Self { cycles: *cycles, exit_code: *exit_code, public_output: output.as_bytes().to_vec() }
    }
}

impl From<Statement> for Outcome {
    fn from(proved: Statement) -> Self {
        Self { cycles: proved.cycles, exit_code: proved.exit_code, public_output: proved.output }
    }
}

/// One line of a result.
pub fn field(name: &str, value: impl Display) -> String {
    format!("{:<15}{value}\n", format!("{name}:"))
}

/// `bytes` as `--public-io` takes them, if they are whole words, and in hex.
pub fn words_and_hex(bytes: &[u8]) -> String {
    match bytes.as_chunks() {
        ([], []) => "(empty)".to_owned(),
        (words, []) => {
            let mut text = String::new();
            for &word in words {
                let _ = write!(text, "{},", u32::from_le_bytes(word));
            }
            format!("{} (hex {})", text.trim_end_matches(','), hex::encode(bytes))
        }
        _ => format!("hex {}", hex::encode(bytes)),
    }
}

/// `path` from the current folder, if it is under it.
pub fn shorten(path: &Path) -> String {
    let relative = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok());
    relative.unwrap_or(path).display().to_string()
}

fn as_hex<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&hex::encode(bytes))
}

fn as_seconds_in_order<S: Serializer>(
    phases: &[(&str, Duration)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(phases.iter().map(|(name, time)| (name, time.as_secs_f64())))
}
