//! Runs jobs and the yardstick, and keeps the best figures of each.

use std::ops::Index;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use crate::Result;
use crate::job::Job;
use crate::measurement::Measurement;

/// The yardstick runs under jemalloc's defaults, which take the least memory, and under
/// cargo-zk's settings, which take the least time. It is credited with the best of each.
const ALLOCATOR_SETTINGS: [&str; 2] = [
    "",
    "narenas:1,oversize_threshold:0,lg_extent_max_active_fit:32,\
     dirty_decay_ms:-1,muzzy_decay_ms:-1,thp:always",
];

/// Enough that a run of a few million cycles is not cut into shards, whatever is available.
const AMPLE_MEMORY: &str = "--max-memory=1TiB";

pub struct Bench {
    pub plugin: PathBuf,
    /// The folder of the guests' ELFs, with `examples` in it.
    pub guests: PathBuf,
    pub runs: usize,
}

impl Bench {
    /// Proves `job` once. Its input and its output are kept beside this program.
    pub fn prove(&self, job: &Job) -> Result<Measurement> {
        eprintln!("{:>12} {}", "Proving", job.name);
        let mut command = Command::new(&self.plugin);
        command.args(["raw-prove", "--json", "--quiet", "--out-proof=/dev/null"]);
        command.arg(self.guests.join(&job.guest)).args(&job.options);
        for (option, name, bytes) in [
            ("--hints-file", "input.bin", &job.input),
            ("--public-io-file", "output.bin", &job.output),
        ] {
            let file = env::current_exe()?.with_file_name(name);
            fs::write(&file, bytes)?;
            command.arg(option).arg(file);
        }
        if let Some(threads) = job.threads {
            command.env("RAYON_NUM_THREADS", threads.to_string());
        }
        let it = Measurement::of(job.name.clone(), &mut command)?;
        if job.threads.is_some_and(|threads| threads != it.threads) {
            return Err(format!("{} took {} threads", it.name, it.threads).into());
        }
        Ok(it)
    }

    /// Proves each job in one shard, `runs` times.
    pub fn best_of(&self, jobs: &[Job]) -> Result<Figures> {
        self.rounds(jobs, || Ok(()))
    }

    /// The same, after the yardstick's figures. The two are interleaved, so that a busy spell on
    /// the machine falls on both sides.
    pub fn with_yardstick(&self, jobs: &[Job]) -> Result<(Measurement, Figures)> {
        let program = env::current_exe()?.with_file_name("yardstick");
        let mut baseline = Vec::new();
        let ours = self.rounds(jobs, || {
            for settings in ALLOCATOR_SETTINGS {
                let mut command = Command::new(&program);
                command.env("_RJEM_MALLOC_CONF", settings);
                baseline.push(Measurement::of("yardstick".into(), &mut command)?);
            }
            Ok(())
        })?;
        Ok((Measurement::best(baseline), ours))
    }

    fn rounds(&self, jobs: &[Job], mut before_each: impl FnMut() -> Result<()>) -> Result<Figures> {
        let mut all: Vec<_> = jobs.iter().map(|_| Vec::new()).collect();
        for run in 1..=self.runs {
            eprintln!("{:>12} run {run} of {}", "Measuring", self.runs);
            before_each()?;
            for (job, measurements) in jobs.iter().zip(&mut all) {
                let it = self.prove(&job.clone().with_option(AMPLE_MEMORY))?;
                if it.shards != 1 {
                    return Err(
                        format!("{} took {} shards, and not one", it.name, it.shards).into()
                    );
                }
                measurements.push(it);
            }
        }
        Ok(Figures(all.into_iter().map(Measurement::best).collect()))
    }
}

/// The best measurement of each job.
pub struct Figures(Vec<Measurement>);

impl Figures {
    pub fn all(&self) -> impl Iterator<Item = &Measurement> {
        self.0.iter()
    }
}

impl Index<&Job> for Figures {
    type Output = Measurement;

    fn index(&self, job: &Job) -> &Measurement {
        self.all().find(|it| it.name == job.name).expect("the job was measured")
    }
}
