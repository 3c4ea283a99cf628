//! Prints figures, and whether they meet their targets.

use crate::measurement::Measurement;

pub const KIB: f64 = 1024.0;

pub fn print_figures(yardstick: &Measurement, ours: &[&Measurement]) {
    let all = || [&yardstick].into_iter().chain(ours);
    println!("{}\n", ours[0].machine());
    println!(
        "{:28}{:>12}{:>8}{:>9}{:>9}{:>11}{:>7}{:>10}{:>11}{:>11}",
        "",
        "rows/cycles",
        "shards",
        "seconds",
        "CPU s",
        "per second",
        "ratio",
        "peak MB",
        "proof KiB",
        "verify ms"
    );
    for it in all() {
        println!(
            "{:28}{:12}{:8}{:9.3}{:9.2}{:11.0}{:7.2}{:10.0}{:11.0}{:11.1}",
            it.name,
            it.steps,
            it.shards,
            it.seconds,
            it.cpu_seconds,
            it.rate(),
            it.rate() / yardstick.rate(),
            it.peak_memory_bytes / 1e6,
            it.proof_bytes / KIB,
            it.verify_seconds * 1e3,
        );
    }
    println!("\nPhases");
    for it in all() {
        let phases = it.phases.iter().map(|(name, seconds)| {
            format!("{name} {seconds:.2} s ({:.0}%)", 100.0 * seconds / it.seconds)
        });
        println!("{:28}{}", it.name, phases.collect::<Vec<_>>().join(", "));
    }
    println!();
}

fn target(met: bool, it: &Measurement, figures: String) {
    println!("{:8}{:28}{figures}", if met { "met" } else { "MISSED" }, it.name);
}

pub fn at_most(it: &Measurement, figure: f64, limit: f64, unit: &str) {
    target(figure <= limit, it, format!("{figure:.2} {unit}, at most {limit:.2}"));
}

pub fn at_least(it: &Measurement, figure: f64, limit: f64, unit: &str) {
    target(figure >= limit, it, format!("{figure:.2} {unit}, at least {limit:.2}"));
}

/// The target that `it` proves `times` as many instructions a second as the yardstick does rows.
pub fn faster(it: &Measurement, yardstick: &Measurement, times: f64) {
    at_least(it, it.rate() / yardstick.rate(), times, "times");
}

/// The target that `it`, with its setup, takes `share` of the yardstick's time.
pub fn ready_within(it: &Measurement, yardstick: &Measurement, share: f64) {
    at_most(it, (it.setup_seconds + it.seconds) * 1e3, yardstick.seconds * 1e3 * share, "ms");
}

/// The target that `it` is verified in `times` the yardstick's time.
pub fn verified_within(it: &Measurement, yardstick: &Measurement, times: f64) {
    at_most(it, it.verify_seconds * 1e3, yardstick.verify_seconds * 1e3 * times, "ms");
}
