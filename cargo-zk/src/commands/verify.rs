//! `cargo zk verify`.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use serde::Serialize;
use zk_verifier::{Key, ProgramId, verify_one_shard, verify_stream};

use crate::error::{Error, Result};
use crate::options::ExpectedOptions;
use crate::report::{ProofFacts, Report, field};
use crate::shell::Shell;
use crate::{files, proof_stream};

const NO_VERDICT: &str = "this is no verdict on the run, which only `verify` without --shard gives";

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

        let checked = proof_stream::check(proof, |read| verify_stream(&key, read))
            .map_err(Error::on_file("read", &self.proof))?;
        let statement = checked.verdict.map_err(Error::on_file("verify", &self.proof))?;
        let facts = ProofFacts::new(&self.proof, checked.bytes, statement.shards, checked.time);
        let outcome = statement.into();
        expected.check(&outcome)?;
        announce(&key, checked.time, shell);
        let security_bits = Some(key.security_bits());
        Report { outcome: Some(outcome), proof: Some(facts), security_bits, ..report }.print(shell)
    }

    fn check_shard(
        &self,
        key: &Key,
        proof: File,
        shard: u32,
        report: Report,
        shell: &Shell,
    ) -> Result {
        let checked = proof_stream::check(proof, |read| verify_one_shard(key, read, shard))
            .map_err(Error::on_file("read", &self.proof))?;
        checked.verdict.map_err(Error::on_file(&format!("check shard {shard} of"), &self.proof))?;
        shell.status("Checked", format!("shard {shard} alone in {:.2?}", checked.time));
        let report = ShardReport {
            key: report,
            proof: self.proof.display().to_string(),
            shard,
            verify_seconds: checked.time.as_secs_f64(),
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

/// Says that a proof was accepted.
pub fn announce(key: &Key, time: Duration, shell: &Shell) {
    shell.status("Verified", format!("in {time:.2?} ({} bits of security)", key.security_bits()));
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
