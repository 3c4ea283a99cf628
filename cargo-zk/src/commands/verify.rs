//! `cargo zk verify`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use zk_verifier::{Key, ProgramId};

use crate::error::{Error, Result};
use crate::files;
use crate::options::ExpectedOptions;
use crate::report::{ProofFacts, Report};
use crate::shell::Shell;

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
    #[command(flatten)]
    expected: ExpectedOptions,
}

impl Verify {
    pub fn run(self, shell: &Shell) -> Result {
        let expected = self.expected.read(shell)?;
        let key = read(&self.vk, "write one with `cargo zk keygen`, or name one with --vk")?;
        let key = Key::from_bytes(&key).map_err(Error::on_file("use the key", &self.vk))?;
        let program_id = key.program_id();
        if let Some(wanted) = self.program_id.filter(|wanted| *wanted != program_id) {
            return Err(Error::new(format!(
                "{} is the key of another program\n  expected: {wanted}\n    actual: {program_id}",
                self.vk.display()
            )));
        }
        let proof = read(&self.proof, "write one with `cargo zk prove`, or name one with --proof")?;

        let start = Instant::now();
        let statement =
            zk_verifier::verify(&key, &proof).map_err(Error::on_file("verify", &self.proof))?;
        let time = start.elapsed();
        let outcome = statement.into();
        expected.check(&outcome)?;
        announce(&key, time, shell);
        let report = Report {
            program_id: program_id.to_string(),
            outcome: Some(outcome),
            proof: Some(ProofFacts::new(&self.proof, &proof, time)),
            security_bits: Some(key.security_bits()),
            vk: Some(self.vk.display().to_string()),
            ..Report::default()
        };
        report.print(shell)
    }
}

/// Says that a proof was accepted.
pub fn announce(key: &Key, time: Duration, shell: &Shell) {
    shell.status("Verified", format!("in {time:.2?} ({} bits of security)", key.security_bits()));
}

fn read(path: &Path, if_missing: &str) -> Result<Vec<u8>> {
    if path.try_exists().is_ok_and(|exists| !exists) {
        return Err(Error::new(format!("there is no file {}; {if_missing}", path.display())));
    }
    files::read_artifact(path)
}

fn parse_program_id(text: &str) -> Result<ProgramId, &'static str> {
    let mut id = [0; 32];
    hex::decode_to_slice(text.strip_prefix("0x").unwrap_or(text), &mut id)
        .map_err(|_| "a program id is 64 hex digits, as `cargo zk info` prints it")?;
    Ok(ProgramId(id))
}
