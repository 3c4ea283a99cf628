//! Executes guests natively, by the interpreter and under `qemu-riscv32`.
//!
//! Each time is that of a whole process, so ours has loading and the key in it. What a guest
//! prints must be what it prints under QEMU.

use std::process::{Command, Output};
use std::time::Instant;
use std::{env, fs};

use serde_json::Value;

use crate::Result;
use crate::bench::Bench;

const GUESTS: [&str; 6] = ["fibonacci", "is_prime", "sorting", "json", "regex", "sha256"];
/// How many times as fast as QEMU native execution should be.
const TARGET: f64 = 1.5;

struct Times {
    cycles: u64,
    qemu: f64,
    interpreter: f64,
    /// Of native execution, with the translation.
    first: f64,
    /// Of native execution, with the code in the cache.
    cached: f64,
}

pub fn run(bench: &Bench) -> Result<()> {
    let all = GUESTS.iter().map(|guest| measure(bench, guest)).collect::<Result<Vec<_>>>()?;
    println!(
        "{:28}{:>12}{:>10}{:>15}{:>13}{:>10}",
        "", "cycles", "QEMU s", "interpreter s", "first run s", "cached s"
    );
    for (guest, Times { cycles, qemu, interpreter, first, cached }) in GUESTS.iter().zip(&all) {
        println!("{guest:28}{cycles:12}{qemu:10.3}{interpreter:15.3}{first:13.3}{cached:10.3}");
    }
    println!("\nTarget: cached native code, against QEMU on the same ELF");
    for (guest, times) in GUESTS.iter().zip(&all) {
        let ratio = times.qemu / times.cached;
        let verdict = if ratio >= TARGET { "met" } else { "MISSED" };
        println!("{verdict:8}{guest:28}{ratio:.2} times, at least {TARGET:.2}");
    }
    println!();
    Ok(())
}

fn measure(bench: &Bench, guest: &str) -> Result<Times> {
    eprintln!("{:>12} {guest}", "Executing");
    let elf = bench.guests.join(format!("closed_{guest}"));
    let cache = env::current_exe()?.with_file_name("native-cache");
    let [qemu, interpreter, first, cached] = [f64::MAX; 4];
    let mut best = Times { cycles: 0, qemu, interpreter, first, cached };
    for _ in 0..bench.runs {
        let expected = timed(Command::new("qemu-riscv32").arg(&elf), &mut best.qemu)?.stdout;
        if cache.exists() {
            fs::remove_dir_all(&cache)?;
        }
        // With no executor named, it changes to native code as it does for a user.
        let Times { cycles, interpreter, first, cached, .. } = &mut best;
        for (executor, seconds) in [("interpreter", interpreter), ("", first), ("", cached)] {
            let mut command = Command::new(&bench.plugin);
            command.args(["raw-run", "--json", "--quiet"]).arg(&elf);
            command.env("ZK_EXECUTOR", executor).env("ZK_CACHE_DIR", &cache);
            let output = timed(&mut command, seconds)?;
            if expected.is_empty() || output.stderr != expected {
                return Err(format!("{guest} did not print what it does under QEMU").into());
            }
            let report: Value = serde_json::from_slice(&output.stdout)?;
            *cycles = report["cycles"].as_u64().ok_or("the report has no cycles")?;
        }
    }
    Ok(best)
}

/// Runs `command`, which must succeed, and lowers `best` to its seconds.
fn timed(command: &mut Command, best: &mut f64) -> Result<Output> {
    let start = Instant::now();
    let output = command.output().map_err(|cause| format!("cannot run {command:?}: {cause}"))?;
    *best = best.min(start.elapsed().as_secs_f64());
    if !output.status.success() {
        let stderr = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} failed ({}): {stderr}", output.status).into());
    }
    Ok(output)
}
