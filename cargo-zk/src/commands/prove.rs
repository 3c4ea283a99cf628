//! `cargo zk prove` and `raw-prove`.

mod remote;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use clap::Args;
use zk_prover::{Settings, Timings};
use zk_sdk::{Backend, Expected, Plan, Verifier};

use self::remote::{Answer, Order};
use super::verify::{Checked, check};
use crate::destination::{Destination, write_all};
use crate::error::{Error, Result};
use crate::guest::Guest;
use crate::options::{BackendOptions, RemoteOptions, RunOptions, ShardOptions};
use crate::profiling::{Profiled, ProfilingOptions, Span};
use crate::progress::{RunBar, extent};
use crate::report::{Outcome, Proving, Report};
use crate::shell::Shell;
use crate::simd;
use crate::source::Source;

#[derive(Args)]
pub struct Prove<S: Source> {
    /// Where to write the proof
    #[arg(long, visible_alias = "proof", value_name = "FILE", default_value = "proof.bin")]
    out_proof: PathBuf,
    /// Also write the verifying key
    #[arg(long, value_name = "FILE")]
    out_vk: Option<PathBuf>,
    /// Only execute, and write a mock for tests, which nothing but `verify --allow-mock` accepts
    #[arg(long)]
    mock: bool,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    shards: ShardOptions,
    #[command(flatten)]
    backend: BackendOptions,
    #[command(flatten)]
    remote: RemoteOptions,
    #[command(flatten)]
    profiling: ProfilingOptions,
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
        // A bad variable should fail before the build does.
        Settings::from_env()?;
        let mut job = self.run.read(shell)?;
        let backend = self.backend.open(shell)?;
        let service = self.remote.service()?;
        let start = Instant::now();
        self.source.start_native(&mut job, shell)?;
        if self.remote.names_hints() && job.has_stream() {
            return Err(Error::usage("a run takes one stream, and --hints-uri names a second"));
        }
        let elf = self.source.elf(shell)?;
        let building = start.elapsed();
        for destination in key_file.iter().chain([&proof_file]) {
            destination.must_not_be(&elf, "ELF")?;
            self.run.files().try_for_each(|file| destination.must_not_be(file, "input"))?;
        }

        let guest = Guest::load(&elf)?;
        let mut draft = proof_file.draft()?;
        let bar = RunBar::new("Proving", shell);
        let run = job.run(&guest, shell).backend(&backend).mock(self.mock);
        let run = run.on_progress(move |done| {
            bar.update((done.shard, done.shards), (done.cycles, done.total_cycles));
        });
        let key = guest.program.key();
        let write = |proof: Option<&mut File>, reveals_input: bool| {
            let mut key = key.as_bytes();
            let proof = proof.map(|draft| (&proof_file, draft as &mut dyn Read));
            let key = key_file.as_ref().map(|file| (file, &mut key as &mut dyn Read));
            write_all(proof.into_iter().chain(key).collect(), shell)?;
            if reveals_input && !self.mock {
                shell
                    .note("this proof is not hiding: whoever holds it may learn the private input");
            }
            Ok::<_, Error>(self.out_vk.as_ref().map(|path| path.display().to_string()))
        };

        if let Some(service) = &service {
            let (options, allow_mock) = (&self.remote, self.mock);
            let order = Order { options, service, guest: &guest, job: &job, allow_mock };
            let Answer { facts, outcome, execute_seconds, reads_input, checked } =
                order.place(self.shards.apply(run), &mut draft, shell)?;
            let proof = checked.map(|checked| checked.announce(key, &self.out_proof, shell));
            let vk = write(proof.is_some().then_some(&mut draft), proof.is_some() && reads_input)?;
            let (id, remote) = (format!("{}\n", facts.session_id), Some(facts));
            let report = Report { outcome, execute_seconds, remote, proof, vk, ..guest.report() };
            return if options.detach { shell.report(&report, || id) } else { report.print(shell) };
        }

        let (plan, outcome, planning) = job.plan(run, &self.shards, shell)?;
        let reads_input = plan.execution().input_read > 0;
        let profile =
            self.profiling.is_on().then(|| job.profile_again(&guest, &plan)).transpose()?;
        let mut spans: Vec<_> = profile.iter().map(Span::of_guest).collect();
        let proving = if self.mock {
            plan.prove_to(&mut draft).map(|()| None)?
        } else {
            let spans = profile.and(Some(&mut spans));
            Some(prove(plan, planning, &backend, &mut draft, spans, shell)?)
        };
        let verifier = Verifier::new(key).expect(Expected::anything()).allow_mock(self.mock);
        let facts = verify(&verifier, &mut draft, &outcome, &backend)?;
        let facts = facts.announce(key, &self.out_proof, shell);
        let vk = write(Some(&mut draft), reads_input)?;
        spans.push(Span::new("verify", Duration::from_secs_f64(facts.verify_seconds)));
        let spans = self.profiling.spans::<S>(building, &guest, spans);
        let report = Report {
            profiled: Profiled { spans, ..Profiled::default() },
            outcome: Some(outcome),
            execute_seconds: Some(planning.as_secs_f64()),
            proving,
            proof: Some(facts),
            vk,
            ..guest.report()
        };
        report.print(shell)
    }
}

/// Proves `plan`, which took `planning` to make for `backend`, into `draft`, and adds its span to
/// any `spans`.
fn prove(
    plan: Plan,
    planning: Duration,
    backend: &Backend,
    draft: &mut File,
    spans: Option<&mut Vec<Span>>,
    shell: &Shell,
) -> Result<Proving> {
    if let Some(unused) = simd::unused() {
        shell.warn(format!("{}\nto mend this, run: {}", simd::complaint(unused), simd::remedy()));
    }
    let start = Instant::now();
    let (cycles, prover) = (plan.execution().cycles, plan.prover()?);
    let (threads, simd) = (prover.threads(), zk_prover::simd());
    shell.status("Proving", format!("{} (threads: {threads}, simd: {simd})", extent(&plan)));

    let (sender, shard_timings) = mpsc::channel();
    let prover = if spans.is_some() { prover.timed(sender) } else { prover };
    let Timings { trace, commit, chips, open, carry } = plan.prove_on(prover, draft)?;
    let time = planning + start.elapsed();
    if let Some(spans) = spans {
        spans.push(Span::of_proof(time, planning, &shard_timings.try_iter().collect::<Vec<_>>()));
    }

    let phases = vec![
        ("plan", planning),
        ("trace", trace),
        ("commit", commit),
        ("chips", chips),
        ("open", open),
    ];
    let (prove_seconds, carry_seconds) = (time.as_secs_f64(), carry.as_secs_f64());
    let rate = cycles as f64 / prove_seconds;
    shell.status("Proved", format!("in {time:.2?} ({rate:.0} cycles a second)"));
    if shell.verbose > 0 {
        for (phase, time) in &phases {
            shell.status("Phase", format!("{phase} took {time:.2?}"));
        }
        shell.status("Carrying", format!("memory between shards took {carry:.2?} of those"));
    }
    Ok(Proving { prove_seconds, phases, carry_seconds, threads, simd, backend: backend.name() })
}

/// Checks that the proof in `draft` holds and states `run`, and leaves the file at its start.
fn verify(
    verifier: &Verifier,
    draft: &mut File,
    run: &Outcome,
    backend: &Backend,
) -> Result<Checked> {
    let advice = match backend.gpu() {
        Some(_) => {
            "this is a fault of the GPU or a bug in cargo-zk; `cargo zk doctor --gpu` tests the card"
        }
        None => {
            "this is a bug in cargo-zk; `cargo zk verify-constraints` on the same guest, input \
                 and shard options may locate it"
        }
    };
    let bug = |fault: String| Error::new(format!("the new proof {fault}\n{advice}"));
    let unreadable = |cause| Error::new(format!("could not read the new proof back: {cause}"));
    draft.rewind().map_err(unreadable)?;
    let checked = check(verifier, &*draft).map_err(|cause| match cause {
        zk_sdk::Error::Stream(cause) => unreadable(cause),
        cause => bug(format!("does not verify: {cause}")),
    })?;
    draft.rewind().map_err(unreadable)?;
    if Outcome::from(&checked.verified) != *run {
        return Err(bug("states another result than the run had".to_owned()));
    }
    Ok(checked)
}
