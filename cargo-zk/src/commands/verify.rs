//! `cargo zk verify`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use serde::Serialize;
use zk_sdk::{Key, ProgramId, Verified, Verifier, proof_stream};
use zk_verifier::verify_one_shard;

use crate::error::{Error, Result};
use crate::files;
use crate::options::ExpectedOptions;
use crate::report::{ProofFacts, Report, field};
use crate::shell::Shell;

const NO_VERDICT: &str = "this is no verdict on the run, which only `verify` without --shard gives";
const IF_CHANGED: &str =
    "if you have changed the program, renew both files with `cargo zk prove --out-vk FILE`";

#[derive(Args)]
pub struct Verify {
    /// The verifying key. It says which program was run, so it must be one that you trust
    #[arg(long, value_name = "FILE", default_value = "vk.bin")]
    vk: PathBuf,
    /// The proof
    #[arg(long, value_name = "FILE", default_value = "proof.bin")]
    proof: PathBuf,
    /// Refuse a key with any other program id
    #[arg(long, value_name = "HEX", value_parser = parse_program_id)]
    program_id: Option<ProgramId>,
    /// Check only this shard, counted from 0, for debugging. That is no verdict on the run
    #[arg(long, value_name = "N", conflicts_with_all = ["public_io", "public_io_file", "exit_code"])]
    shard: Option<u32>,
    /// For tests: accept a mock proof too, if it makes the expected claims. Anyone can write one
    #[arg(long, conflicts_with = "shard")]
    allow_mock: bool,
    #[command(flatten)]
    expected: ExpectedOptions,
}

/// The JSON of `--shard`. It has nothing of the statement, which one shard does not prove.
#[derive(Serialize)]
struct ShardReport {
    #[serde(flatten)]
    key: Report,
    proof: String,
    shard: u32,
    verify_seconds: f64,
    verified: bool,
    note: &'static str,
}

impl Verify {
    pub fn run(self, shell: &Shell) -> Result {
        let expected = self.expected.read(shell)?;
        must_exist(&self.vk, "write one with `cargo zk keygen`, or name one with --vk")?;
        let key = files::read_artifact(&self.vk)?;
        let key = Key::from_bytes(&key).map_err(Error::on_file("use the key", &self.vk))?;
        let program_id = key.program_id();
        if let Some(wanted) = self.program_id.filter(|wanted| *wanted != program_id) {
            return Err(Error::new(format!(
                "{} is the key of another program\n  expected: {wanted}\n    actual: {program_id}",
                self.vk.display()
            )));
        }
        must_exist(&self.proof, "write one with `cargo zk prove`, or name one with --proof")?;
        let proof = File::open(&self.proof).map_err(Error::on_file("read", &self.proof))?;
        let report = Report {
            program_id: program_id.to_string(),
            vk: Some(self.vk.display().to_string()),
            ..Report::default()
        };
        if let Some(shard) = self.shard {
            return self.check_shard(&key, proof, shard, report, shell);
        }

        let verifier = Verifier::new(&key).expect(expected).allow_mock(self.allow_mock);
        let checked = check(&verifier, proof).map_err(|error| match error {
            zk_sdk::Error::Stream(cause) => Error::on_file("read", &self.proof)(cause),
            zk_sdk::Error::Refused(cause @ zk_verifier::Error::WrongProgram { .. }) => {
                Error::on_file("verify", &self.proof)(format!("{cause}\n{IF_CHANGED}"))
            }
            zk_sdk::Error::Refused(cause) => Error::on_file("verify", &self.proof)(cause),
            error => error.into(),
        })?;
        let proof = Some(checked.announce(&key, &self.proof, shell));
        Report { outcome: Some((&checked.verified).into()), proof, ..report }.print(shell)
    }

    fn check_shard(
        &self,
        key: &Key,
        proof: File,
        shard: u32,
        report: Report,
        shell: &Shell,
    ) -> Result {
        let start = Instant::now();
        proof_stream::check(proof, |read| verify_one_shard(key, read, shard))
            .map_err(Error::on_file("read", &self.proof))?
            .map_err(Error::on_file(&format!("check shard {shard} of"), &self.proof))?;
        let time = start.elapsed();
        shell.status("Checked", format!("shard {shard} alone in {time:.2?}"));
        let report = ShardReport {
            key: report,
            proof: self.proof.display().to_string(),
            shard,
            verify_seconds: time.as_secs_f64(),
            verified: false,
            note: NO_VERDICT,
        };
        shell.report(&report, || {
            field("program id", &report.key.program_id)
                + &field("shard", format!("{shard} holds on its own"))
                + &field("verified", format!("no; {NO_VERDICT}"))
        })
    }
}

/// A proof that was accepted, its size, and how long that took.
pub struct Checked {
    pub verified: Verified,
    bytes: u64,
    time: Duration,
}

pub fn check(verifier: &Verifier, proof: impl Read) -> Result<Checked, zk_sdk::Error> {
    let (start, mut counted) = (Instant::now(), proof.take(u64::MAX));
    let verified = verifier.verify_reader(&mut counted)?;
    Ok(Checked { verified, bytes: u64::MAX - counted.limit(), time: start.elapsed() })
}

impl Checked {
    /// Says that the proof at `path` was accepted.
    pub fn announce(&self, key: &Key, path: &Path, shell: &Shell) -> ProofFacts {
        let Self { verified: Verified { shards, is_mock, .. }, bytes, time } = *self;
        let security_bits = if is_mock { 0 } else { key.security_bits() };
        if is_mock {
            shell.warn("this is a mock proof: it makes its claims, and proves nothing");
        } else {
            shell.status("Verified", format!("in {time:.2?} ({security_bits} bits of security)"));
        }
        ProofFacts {
            proof: path.display().to_string(),
            proof_bytes: bytes,
            shards,
            verify_seconds: time.as_secs_f64(),
            security_bits,
            mock: is_mock,
        }
    }
}

fn must_exist(path: &Path, if_missing: &str) -> Result {
    if path.try_exists().is_ok_and(|exists| !exists) {
        return Err(Error::new(format!("there is no file {}; {if_missing}", path.display())));
    }
    Ok(())
}

fn parse_program_id(text: &str) -> Result<ProgramId, &'static str> {
    let mut id = [0; 32];
    hex::decode_to_slice(text.strip_prefix("0x").unwrap_or(text), &mut id)
        .map_err(|_| "a program id is 64 hex digits, as `cargo zk info` prints it")?;
    Ok(ProgramId(id))
}
