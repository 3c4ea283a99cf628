//! The section `suite`: ordinary guests, against the yardstick.

use std::{env, thread};

use crate::bench::Figures;
use crate::job::Job;
use crate::measurement::Measurement;
use crate::report::{KIB, at_least, at_most, faster, ready_within, verified_within};
use crate::{operations, programs};

const SORTED_NUMBERS: u32 = 20_000;

pub struct Suite {
    loops: [Job; 2],
    small: Job,
    programs: [Job; 4],
    precompiles: [Job; 2],
}

impl Suite {
    pub fn new() -> Self {
        Self {
            loops: programs::loops(),
            small: programs::small(),
            programs: [
                programs::sorting(SORTED_NUMBERS),
                programs::json(),
                programs::regex(),
                operations::sha256().ordinary().expect("a crate has it"),
            ],
            precompiles: [operations::keccak256(), operations::secp256k1_recovery()]
                .map(|operation| operation.precompiled()),
        }
    }

    pub fn jobs(&self) -> Vec<Job> {
        let mut jobs: Vec<_> = self.fused().cloned().collect();
        for job in &self.loops {
            jobs.extend([job.unfused(), job.on_threads(1)]);
            jobs.extend(Some(on_two_threads(job)).filter(|it| it.name != job.name));
        }
        jobs
    }

    pub fn print_targets(&self, yardstick: &Measurement, ours: &Figures) {
        println!("Target: instructions a second, against the yardstick's rows a second");
        let unfused = self.loops.each_ref().map(Job::unfused);
        for (jobs, times) in [(&unfused[..], 2.0), (&self.loops, 12.0), (&self.programs, 4.0)] {
            jobs.iter().for_each(|job| faster(&ours[job], yardstick, times));
        }
        println!("Target: a small run with its setup, in a tenth of the yardstick's time");
        ready_within(&ours[&self.small], yardstick, 0.1);
        println!("Target: two threads against one");
        for job in &self.loops {
            let (one, two) = (&ours[&job.on_threads(1)], &ours[&on_two_threads(job)]);
            at_least(two, one.seconds / two.seconds, 1.8, "times");
        }
        println!("Target: a fused proof of 600 KiB for fibonacci and is_prime, or else 1.5 MB");
        for it in self.loops.iter().chain([&self.small]).map(|job| &ours[job]) {
            at_most(it, it.proof_bytes / KIB, 600.0, "KiB");
        }
        for it in self.programs.iter().chain(&self.precompiles).map(|job| &ours[job]) {
            at_most(it, it.proof_bytes / 1e6, 1.5, "MB");
        }
        println!("Target: a fused proof verified in twenty times the yardstick's time");
        self.fused().for_each(|job| verified_within(&ours[job], yardstick, 20.0));
    }

    fn fused(&self) -> impl Iterator<Item = &Job> {
        self.loops.iter().chain([&self.small]).chain(&self.programs).chain(&self.precompiles)
    }
}

/// `job` itself, where two threads are the default.
fn on_two_threads(job: &Job) -> Job {
    let two_cores = thread::available_parallelism().is_ok_and(|cores| cores.get() == 2);
    if two_cores && env::var_os("RAYON_NUM_THREADS").is_none() {
        job.clone()
    } else {
        job.on_threads(2)
    }
}
