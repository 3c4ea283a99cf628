//! Proves a guest with OpenVM, verifies the proof, and prints a JSON report like cargo-zk's.
//!
//! The settings are arguments, since a change to this file costs minutes of linking. Those that
//! the benchmark uses are in `scripts/yardstick/src/bin/compare/peers.rs`.

use std::error::Error;
use std::ops::RangeInclusive;
use std::process::ExitCode;
use std::time::Instant;
use std::{env, fs};

use openvm_circuit::arch::{ContinuationVmProof, SystemConfig};
use openvm_sdk::config::{AggregationSystemParams, AppConfig};
use openvm_sdk::prover::verify_app_proof_with_expected_exe_commit as verify;
use openvm_sdk::{DefaultStarkEngine, SC, Sdk, StdIn};
use openvm_sdk_config::SdkVmConfig;
use openvm_stark_backend::codec::Encode;
use openvm_stark_backend::p3_field::PrimeField32;
use openvm_stark_backend::soundness::SoundnessCalculator;
use openvm_stark_sdk::config::{MAX_APP_LOG_STACKED_HEIGHT, app_params_with_100_bits_security};
use openvm_transpiler::elf::Elf;
use openvm_transpiler::openvm_platform::memory::MEM_SIZE;
use serde_json::{Value, json};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: peers ELF INPUT EXPECTED_OUTPUT LOG_STACKED_HEIGHT SEGMENT_MIB";

/// Every trace must fit in the stacked height, and the table for multiplication has 2^19 rows.
const LOG_STACKED_HEIGHTS: RangeInclusive<usize> = 19..=MAX_APP_LOG_STACKED_HEIGHT;

fn main() -> ExitCode {
    match run() {
        Ok(report) => {
            println!("{report}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<Value> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [path, input, expected, log_stacked_height, segment_mib] = &arguments[..] else {
        return Err(USAGE.into());
    };
    let number = |text: &str| text.parse::<u32>().map_err(|_| format!("{text:?} is not a u32"));
    let settings = settings(number(log_stacked_height)? as usize, number(segment_mib)? as usize)?;
    let elf = read_elf(path)
        .map_err(|cause| format!("cannot read {path}: {cause}; scripts/peers/build makes it"))?;
    measure(settings, elf, number(input)?, number(expected)?)
}

fn read_elf(path: &str) -> Result<Elf> {
    Ok(Elf::decode(&fs::read(path)?, MEM_SIZE as u32)?)
}

/// RV32IM with no other extension, at 100 bits. A segment ends when a trace reaches the stacked
/// height, or when OpenVM estimates that proving it takes `segment_mib`.
fn settings(log_stacked_height: usize, segment_mib: usize) -> Result<AppConfig<SdkVmConfig>> {
    if !LOG_STACKED_HEIGHTS.contains(&log_stacked_height) {
        return Err(format!("LOG_STACKED_HEIGHT must be in {LOG_STACKED_HEIGHTS:?}").into());
    }
    let mut settings = AppConfig::riscv32(app_params_with_100_bits_security(log_stacked_height));
    let system: &mut SystemConfig = settings.app_vm_config.as_mut();
    system.segmentation_max_memory = segment_mib << 20;
    Ok(settings)
}

/// Proves and verifies that `elf` turns `input` into `expected`, and reports what that took.
fn measure(settings: AppConfig<SdkVmConfig>, elf: Elf, input: u32, expected: u32) -> Result<Value> {
    let mut stdin = StdIn::default();
    stdin.write(&input);

    let start = Instant::now();
    let sdk = Sdk::new(settings, AggregationSystemParams::default())?;
    let mut prover = sdk.app_prover(elf)?;
    let (key, program) = (sdk.app_vk(), prover.app_exe_commit());
    let setup_seconds = start.elapsed().as_secs_f64();

    // Execution, traces and proving.
    let start = Instant::now();
    let proof = prover.prove(stdin.clone())?;
    let prove_seconds = start.elapsed().as_secs_f64();

    let start = Instant::now();
    verify::<DefaultStarkEngine>(&key, &proof, Some(program))?;
    let verify_seconds = start.elapsed().as_secs_f64();

    let output = proven_output(&proof);
    if output != expected {
        return Err(format!("OpenVM proved the output {output}, not {expected}").into());
    }

    // A proof does not count instructions, so they come from another execution, which is not timed.
    // That makes a prover of its own, and two at once would add to the peak of memory.
    let executable = prover.exe();
    drop(prover);
    let (_, segments) = sdk.execute_metered(executable, stdin)?;
    Ok(json!({
        "cycles": segments.iter().map(|segment| segment.num_insns).sum::<u64>(),
        "segments": proof.per_segment.len(),
        "output": output,
        "setup_seconds": setup_seconds,
        "prove_seconds": prove_seconds,
        "verify_seconds": verify_seconds,
        "proof_bytes": encode(&proof)?.len(),
        "security_bits": SoundnessCalculator::calculate_from_vk(&key.vk).total_bits,
        "threads": rayon::current_num_threads(),
    }))
}

/// The first word that the guest revealed. Each public value is one byte.
fn proven_output(proof: &ContinuationVmProof<SC>) -> u32 {
    let bytes = &proof.user_public_values.public_values[..4];
    bytes.iter().rfold(0, |word, byte| word << 8 | byte.as_canonical_u32())
}

/// The proof in OpenVM's own encoding.
fn encode(proof: &ContinuationVmProof<SC>) -> Result<Vec<u8>> {
    let mut bytes = proof.per_segment.encode_to_vec()?;
    proof.user_public_values.encode::<SC, _>(&mut bytes)?;
    Ok(bytes)
}
