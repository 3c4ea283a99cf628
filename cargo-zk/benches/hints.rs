//! The section `hints` of `scripts/bench`. Its one argument is the number of runs.

use std::error::Error;
use std::mem::MaybeUninit;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs, io};

use zk_sdk::hints::{ExecutorSink, HintResult, HintsProcessor, HintsStream, Sink};
use zk_sdk::{Input, Program};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PLUGIN: &str = env!("CARGO_BIN_EXE_cargo-zk");
const SIGNATURES: u32 = 1000;
const PAIRINGS: u32 = 20;
/// Of 64 KiB each.
const BLOCKS: u32 = 1 << 14;

struct Discard;

impl Sink for Discard {
    fn input(&mut self, _: Vec<u8>) -> io::Result<()> {
        Ok(())
    }

    fn result(&mut self, _: HintResult) -> io::Result<()> {
        Ok(())
    }
}

fn main() -> Result<()> {
    let runs: usize = env::args().skip(1).find_map(|runs| runs.parse().ok()).unwrap_or(3);
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let path = folder.path().join("stream");
    let stream = path.to_str().ok_or("the target folder's name is not UTF-8")?;
    let built = on_the_example(&["build"])?;
    let elf = built["elf"].as_str().ok_or("no ELF was built")?;

    // First, as a child's peak starts from that of this process.
    on_the_example(&["hints", "--out", stream, &format!("--hints=0,0,{BLOCKS}")])?;
    let gigabytes = fs::metadata(stream)?.len() as f64 / 1e9;
    let run = ["raw-run", "--quiet", "--public-io=0,0", elf, "--hints", stream];
    let megabytes = peak_bytes(Command::new(PLUGIN).args(run))? / 1e6;

    on_the_example(&["hints", "--out", stream, &format!("--hints={SIGNATURES},{PAIRINGS},0")])?;
    let (program, input) = (Program::load(elf)?, Input::new().with(&[SIGNATURES, PAIRINGS, 0])?);
    let process = |threads| -> Result<f64> {
        let mut processor = HintsProcessor::builder(Discard).threads(threads).build()?;
        let start = Instant::now();
        processor.process(&mut HintsStream::open(stream)?)?.ok_or("the stream is empty")?;
        Ok(start.elapsed().as_secs_f64())
    };
    let execute = |with_hints| -> Result<f64> {
        let mut run = program.run(&input);
        if with_hints {
            let processor = HintsProcessor::builder(ExecutorSink::new()).build()?;
            run = run.hints(processor, HintsStream::open(stream)?);
        }
        let start = thread_seconds();
        match run.execute()?.output.decode::<[u32; 2]>()? {
            [SIGNATURES, PAIRINGS] => Ok(thread_seconds() - start),
            other => Err(format!("the guest committed {other:?}").into()),
        }
    };
    let mut best = [f64::MAX; 4];
    for _ in 0..runs {
        let round = [process(1)?, process(2)?, execute(false)?, execute(true)?];
        best = std::array::from_fn(|index| best[index].min(round[index]));
    }

    let [one, two, plain, hinted] = best;
    let target = |met, figures| println!("{:8}{figures}", if met { "met" } else { "MISSED" });
    println!("Hints, for {SIGNATURES} recoveries and {PAIRINGS} pairing checks");
    println!("Target: the processor on two threads against one");
    let times = one / two;
    target(times >= 1.8, format!("{times:.2} times, at least 1.80 ({two:.3} s, {one:.3} s)"));
    println!("Target: the CPU time of the executor's thread, against that without hints");
    let share = hinted / plain;
    target(share <= 0.5, format!("{share:.2} times, at most 0.50 ({hinted:.3} s, {plain:.3} s)"));
    println!("Target: the peak memory of a run on a stream of {gigabytes:.2} GB");
    target(megabytes < 200.0, format!("{megabytes:.0} MB, under 200"));
    Ok(())
}

/// The report of the plugin with these arguments.
fn on_the_example(arguments: &[&str]) -> Result<serde_json::Value> {
    let mut command = Command::new(PLUGIN);
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    command.args(arguments).args(["--example", "hinted_crypto", "--json"]);
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("cargo zk {} failed", arguments[0]).into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The most memory that `command` had resident. It must succeed.
fn peak_bytes(command: &mut Command) -> Result<f64> {
    let id = command.stdout(Stdio::null()).spawn()?.id();
    let (mut status, mut usage) = (-1, MaybeUninit::zeroed());
    // SAFETY: both pointers are to live values of the types that `wait4` writes, and zeros are a
    // valid `rusage`.
    let usage: libc::rusage = unsafe {
        libc::wait4(id as _, &mut status, 0, usage.as_mut_ptr());
        usage.assume_init()
    };
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    if status == 0 { Ok(usage.ru_maxrss as f64 * unit) } else { Err("the run failed".into()) }
}

/// The CPU time of this thread so far.
fn thread_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`.
    assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) }, 0);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
