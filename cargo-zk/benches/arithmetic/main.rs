//! The section `arithmetic` of `scripts/bench`: each phase of proving on one thread, beside what its
//! multiplications and hashes alone would take. Its one argument is the number of runs.

mod rates;
mod work;

use std::error::Error;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;
use zk_prover::{Limits, keygen, plan};
use zk_vm::Program;

use rates::Rates;
use work::Work;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Examples that take one word, each with that word.
const RUNS: [(&str, u32); 2] = [("fibonacci", 18), ("is_prime", 20000)];
const PHASES: [&str; 3] = ["commit", "chips", "open"];

fn main() -> Result<()> {
    let runs: usize = env::args().skip(1).find_map(|runs| runs.parse().ok()).unwrap_or(3);
    let rates = Rates::measure();
    println!("Arithmetic alone, on one thread\n{rates}\n");
    println!("| | Phase | Seconds | Arithmetic alone | Ratio |\n|---|---|--:|--:|--:|");
    for (example, word) in RUNS {
        let built = plugin(&["build", "--example", example])?;
        let elf = built["elf"].as_str().ok_or("no ELF was built")?;
        let prove = ["raw-prove", elf, &format!("--hints={word}"), "--out-proof=/dev/null"];
        let reports = (0..runs).map(|_| plugin(&prove)).collect::<Result<Vec<_>>>()?;
        for (phase, work) in PHASES.into_iter().zip(work_of(elf, word)?) {
            let times = reports.iter().filter_map(|report| report["phases"][phase].as_f64());
            let seconds = times.reduce(f64::min).ok_or(format!("no phase is called {phase}"))?;
            let alone = rates.seconds(work);
            let ratio = seconds / alone;
            println!("| {example} {word} | {phase} | {seconds:.3} | {alone:.3} | {ratio:.1} |");
        }
    }
    Ok(())
}

/// The work of each of the `PHASES`, over all shards.
fn work_of(elf: &str, word: u32) -> Result<[Work; 3]> {
    let (program, input) = (Program::from_elf(&fs::read(elf)?)?, word.to_le_bytes());
    let key = keygen(&program)?;
    let plan = plan(&program, &key, &input, Limits::default(), &mut |_, _| {})?;
    let mut total = [Work::default(); 3];
    for checkpoint in plan.checkpoints() {
        let phases = work::of_shard(&key, &checkpoint.trace(&program, &key)?);
        total = std::array::from_fn(|phase| total[phase] + phases[phase]);
    }
    Ok(total)
}

/// The report of the plugin with these arguments, on one thread.
fn plugin(arguments: &[&str]) -> Result<Value> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-zk"));
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    command.args(arguments).args(["--json", "--quiet"]).env("RAYON_NUM_THREADS", "1");
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("cargo zk {} failed", arguments[0]).into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}
