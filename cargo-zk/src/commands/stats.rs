//! `cargo zk stats`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde::Serialize;
use zk_prover::Settings;
use zk_sdk::diagnostics::{ChipCost, Software, forecast};

use crate::error::Result;
use crate::guest::Guest;
use crate::options::{CargoOptions, RunOptions, ShardOptions};
use crate::progress::{RunBar, extent};
use crate::report::{Report, field};
use crate::shell::Shell;
use crate::table::{count, long_table, percent};

#[derive(Args)]
pub struct Stats {
    /// Measure this ELF instead of building a guest
    #[arg(long, value_name = "FILE", conflicts_with = CargoOptions::GROUP)]
    elf: Option<PathBuf>,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    shards: ShardOptions,
    #[command(flatten)]
    cargo: CargoOptions,
}

#[derive(Serialize)]
struct Findings {
    #[serde(flatten)]
    run: Report,
    shards: u32,
    cells: u64,
    predicted_prove_seconds: f64,
    predicted_memory_bytes: u64,
    threads: usize,
    simd: &'static str,
    chips: Vec<Chip>,
    software: Vec<InSoftware>,
}

#[derive(Serialize)]
struct Chip {
    name: String,
    rows: u64,
    columns: usize,
    cells: u64,
    cost: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    function: Option<String>,
}

#[derive(Serialize)]
struct InSoftware {
    operation: &'static str,
    function: String,
    cycles: u64,
    replacement: &'static str,
}

impl Stats {
    pub fn run(self, shell: &Shell) -> Result {
        // A bad variable should fail before the build does.
        Settings::from_env()?;
        let job = self.run.read(shell)?;
        let guest = Guest::load(&self.elf.map_or_else(|| self.cargo.build_one(shell), Ok)?)?;
        let (plan, outcome, planning) = job.plan(job.run(&guest, shell), &self.shards, shell)?;
        let (shards, cycles) = (plan.shards(), outcome.cycles);
        shell.status("Measuring", extent(&plan));
        let bar = RunBar::new("Measuring", shell);
        let on_shard = |shard, cycle| bar.update((shard, shards), (cycle, cycles));
        let forecast = forecast(&guest.program, &plan, on_shard)?;
        drop(bar);
        let software = job.profile_again(&guest, &plan)?.software;

        let findings = Findings {
            run: Report { outcome: Some(outcome), ..guest.report() },
            shards,
            cells: forecast.chips.iter().map(|chip| chip.cells).sum(),
            predicted_prove_seconds: (planning + forecast.time).as_secs_f64(),
            predicted_memory_bytes: forecast.memory_bytes,
            threads: forecast.threads,
            simd: zk_prover::simd(),
            chips: forecast.chips.into_iter().map(Chip::from).collect(),
            software: software.into_iter().map(InSoftware::from).collect(),
        };
        shell.report(&findings, || findings.text(cycles, shell.verbose > 0))
    }
}

impl Findings {
    fn text(&self, cycles: u64, is_verbose: bool) -> String {
        let Self { shards, cells, threads, simd, .. } = *self;
        let heads = ["cost", "rows", "columns", "cells", "chip"];
        let time = Duration::from_secs_f64(self.predicted_prove_seconds);
        let advice = self.software.iter().map(|software| software.text(cycles));
        long_table(heads, self.chips.iter().map(Chip::row).collect(), is_verbose)
            + "\n"
            + &field("cycles", count(cycles))
            + &field(
                "cells",
                format!("{}, {:.1} a cycle", count(cells), cells as f64 / cycles as f64),
            )
            + &field("shards", shards)
            + &field("proving time", format!("about {time:.1?} (threads: {threads}, simd: {simd})"))
            + &field("memory", format!("about {} MiB", count(self.predicted_memory_bytes >> 20)))
            + &advice.collect::<String>()
    }
}

impl Chip {
    fn row(&self) -> [String; 5] {
        let name = match &self.function {
            Some(function) => format!("{}, in {function}", self.name),
            None => self.name.clone(),
        };
        let cost = format!("{:.1}%", 100.0 * self.cost);
        [cost, count(self.rows), count(self.columns as u64), count(self.cells), name]
    }
}

impl InSoftware {
    fn text(&self, all_cycles: u64) -> String {
        let Self { operation, function, cycles, replacement } = self;
        format!(
            "\n{operation} runs in software, in `{function}`: {} cycles, {} of the run.\n\
             A precompile does it for less: use {replacement}.\n",
            count(*cycles),
            percent(*cycles, all_cycles)
        )
    }
}

impl From<ChipCost> for Chip {
    fn from(ChipCost { name, rows, columns, cells, function, share }: ChipCost) -> Self {
        Self { name, rows, columns, cells, cost: share, function }
    }
}

impl From<Software> for InSoftware {
    fn from(Software { operation, function, cycles, replacement }: Software) -> Self {
        Self { operation, function, cycles, replacement }
    }
}
