//! `cargo zk prove` and `raw-prove`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use zk_prover::Trace;
use zk_verifier::Key;

use crate::destination::{Destination, write_all};
use crate::error::{Error, Result};
use crate::guest::{Guest, Source};
use crate::options::RunOptions;
use crate::report::{Outcome, ProofFacts, Proving, Report};
use crate::shell::Shell;
use crate::simd;

const PROGRESS_STEPS: u64 = 1000;

#[derive(Args)]
pub struct Prove<S: Source> {
    /// Where to write the proof
    #[arg(long, visible_alias = "proof", value_name = "FILE", default_value = "proof.bin")]
    out_proof: PathBuf,
    /// Also write the verifying key
    #[arg(long, value_name = "FILE")]
    out_vk: Option<PathBuf>,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    source: S,
}

impl<S: Source> Prove<S> {
    pub fn run(self, shell: &Shell) -> Result {
        let proof_file = Destination::check(&self.out_proof)?;
        let key_file = self.out_vk.as_deref().map(Destination::check).transpose()?;
        if let Some(key_file) = &key_file {
            key_file.must_not_be(&self.out_proof, "proof")?;
        }
        let job = self.run.read(shell)?;
        let elf = self.source.elf(shell)?;
        for destination in key_file.iter().chain([&proof_file]) {
            destination.must_not_be(&elf, "ELF")?;
            self.run.files().try_for_each(|file| destination.must_not_be(file, "input"))?;
        }

        let guest = Guest::load(&elf)?;
        let (trace, outcome, tracing) = job.trace(&guest, shell)?;
        let (proof, proving) = prove(&guest.key, trace, tracing, shell);
        let verifying = verify(&guest.key, &proof, &outcome, shell)?;

        let mut outputs = vec![(&proof_file, proof.as_slice())];
        outputs.extend(key_file.iter().map(|file| (file, guest.key.as_bytes())));
        write_all(&outputs, shell)?;
        let report = Report {
            outcome: Some(outcome),
            execute_seconds: Some(tracing.as_secs_f64()),
            proving: Some(proving),
            proof: Some(ProofFacts::new(&self.out_proof, &proof, verifying)),
            security_bits: Some(guest.key.security_bits()),
            vk: self.out_vk.as_ref().map(|path| path.display().to_string()),
            ..guest.report()
        };
        report.print(shell)
    }
}

/// Proves `trace`, which took `tracing` to make.
fn prove(key: &Key, trace: Trace, tracing: Duration, shell: &Shell) -> (Vec<u8>, Proving) {
    if let Some(unused) = simd::unused() {
        shell.warn(format!("{}\nto mend this, run: {}", simd::complaint(unused), simd::remedy()));
    }
    let cycles = trace.execution().cycles;
    let (threads, simd) = (zk_prover::threads(), zk_prover::simd());
    shell.status("Proving", format!("{cycles} cycles (threads: {threads}, simd: {simd})"));

    let bar = shell.progress("Proving", PROGRESS_STEPS);
    let start = Instant::now();
    let proved = zk_prover::prove(key, &trace, &|progress| {
        bar.set_message(progress.phase.to_string());
        bar.set_position((progress.fraction * PROGRESS_STEPS as f64) as u64);
    });
    let time = tracing + start.elapsed();
    bar.finish_and_clear();

    let mut phases = vec![("trace".to_owned(), tracing)];
    phases.extend(proved.phases.iter().map(|(phase, time)| (phase.to_string(), *time)));
    let prove_seconds = time.as_secs_f64();
    let rate = cycles as f64 / prove_seconds;
    shell.status("Proved", format!("in {time:.2?} ({rate:.0} cycles a second)"));
    for (phase, time) in phases.iter().filter(|_| shell.verbose > 0) {
        shell.status("Phase", format!("{phase} took {time:.2?}"));
    }
    (proved.bytes, Proving { prove_seconds, phases, threads, simd, backend: "cpu" })
}

/// Checks that `proof` holds and states `outcome`, and returns how long that took.
fn verify(key: &Key, proof: &[u8], outcome: &Outcome, shell: &Shell) -> Result<Duration> {
    let bug = |fault: String| {
        Error::new(format!(
            "the new proof {fault}\nthis is a bug in cargo-zk; \
             `cargo zk verify-constraints` on the same guest and input may locate it"
        ))
    };
    let start = Instant::now();
    let statement = zk_verifier::verify(key, proof)
        .map_err(|cause| bug(format!("does not verify: {cause}")))?;
    let time = start.elapsed();
    if Outcome::from(statement) != *outcome {
        return Err(bug("states another result than the run had".to_owned()));
    }
    super::verify::announce(key, time, shell);
    Ok(time)
}
