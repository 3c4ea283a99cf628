//! The runs of one shard in the section `prover`, and their targets.

use crate::bench::Figures;
use crate::job::Job;
use crate::measurement::Measurement;
use crate::programs;
use crate::report::{KIB, at_most, faster, ready_within, verified_within};

pub fn jobs() -> Vec<Job> {
    programs::loops().into_iter().chain([programs::small()]).collect()
}

pub fn print_targets(yardstick: &Measurement, ours: &Figures) {
    let loops = programs::loops().map(|job| &ours[&job]);
    println!("Target: instructions a second, at least the yardstick's rows a second");
    for it in loops {
        faster(it, yardstick, 1.0);
    }
    println!("Target: peak memory for an instruction, at most the yardstick's for a row");
    for it in loops {
        at_most(it, it.memory_per_step(), yardstick.memory_per_step(), "bytes");
    }
    println!("Target: a small run with its setup, in a quarter of the yardstick's time");
    ready_within(&ours[&programs::small()], yardstick, 0.25);
    println!("Target: a proof of 600 KiB, verified in ten times the yardstick's time");
    for it in jobs().iter().map(|job| &ours[job]) {
        at_most(it, it.proof_bytes / KIB, 600.0, "KiB");
        verified_within(it, yardstick, 10.0);
    }
}
