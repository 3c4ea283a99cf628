//! The section `crypto`: what each operation of `zk-crypto` costs, beside an ordinary crate.

use crate::Result;
use crate::bench::Bench;
use crate::measurement::Measurement;
use crate::operations::{self, Operation};
use crate::report::{KIB, at_least};

struct Row<'a> {
    operation: &'a Operation,
    ours: &'a Measurement,
    ordinary: Option<Measurement>,
}

impl Row<'_> {
    /// Cycles and milliseconds, for one operation or one block.
    fn cost(&self) -> (f64, f64) {
        each(self.ours, self.operation.total())
    }

    fn ordinary_cost(&self) -> Option<(f64, f64)> {
        self.ordinary.as_ref().map(|it| each(it, self.operation.units))
    }

    fn ratio(&self) -> Option<f64> {
        self.ordinary_cost().map(|(_, time)| time / self.cost().1)
    }
}

fn each(it: &Measurement, count: u32) -> (f64, f64) {
    (it.steps / f64::from(count), it.seconds * 1e3 / f64::from(count))
}

pub fn run(bench: &Bench) -> Result<()> {
    let operations = operations::all();
    let ours = operations.each_ref().map(|it| it.precompiled().with_option("--no-fuse"));
    // The ordinary hashes are short enough to repeat, and the others are not.
    let hashes = operations.iter().filter(|it| it.units > 1);
    let hashes: Vec<_> = hashes.filter_map(|it| Some(it.ordinary()?.unfused())).collect();
    let figures = bench.best_of(&[&ours[..], &hashes].concat())?;

    let mut rows = Vec::new();
    for (operation, job) in operations.iter().zip(&ours) {
        let ordinary = match operation.ordinary().map(|job| job.unfused()) {
            Some(job) if operation.units > 1 => Some(figures[&job].clone()),
            Some(job) => Some(bench.prove(&job)?),
            None => None,
        };
        rows.push(Row { operation, ours: &figures[job], ordinary });
    }
    print_table(&rows);
    println!("\nTarget: proving without fusion, against the same operation from an ordinary crate");
    for row in &rows {
        if let Some((ratio, rival)) = row.ratio().zip(row.operation.rival) {
            at_least(row.ours, ratio, rival.target, "times as fast");
        }
    }
    Ok(())
}

fn print_table(rows: &[Row]) {
    println!("{}\n", rows[0].ours.machine());
    println!(
        "| Operation | In a run | Proof KiB | Cycles each | Proving ms each \
         | Ordinary crate | Its cycles | Its ms | Ratio |"
    );
    println!("|---|--:|--:|--:|--:|---|--:|--:|--:|");
    for row in rows {
        let Row { operation, ours, .. } = row;
        let cells = |(cycles, time)| format!("{} | {}", grouped(cycles), milliseconds(time));
        let rival = match (operation.rival, row.ordinary_cost(), row.ratio()) {
            (Some(rival), Some(cost), Some(ratio)) => {
                format!("`{}` | {} | {ratio:.1} |", rival.name, cells(cost))
            }
            _ => "| | | |".into(),
        };
        let (count, size) = (grouped(operation.total().into()), grouped(ours.proof_bytes / KIB));
        println!("| {} | {count} | {size} | {} | {rival}", operation.title, cells(row.cost()));
    }
}

/// To three figures or so.
fn milliseconds(time: f64) -> String {
    match time {
        ..10.0 => format!("{time:.2}"),
        ..100.0 => format!("{time:.1}"),
        _ => grouped(time),
    }
}

/// Rounded, with commas between its thousands.
fn grouped(number: f64) -> String {
    let mut text = format!("{number:.0}");
    for at in (1..=text.len().saturating_sub(3)).rev().step_by(3) {
        text.insert(at, ',');
    }
    text
}
