//! The precompiles, against crates that the executor does not use.

mod advice;
mod curves;
mod hashes;
mod host;
mod integers;
mod operands;

use fastrand::Rng;
use num_bigint::BigUint;
use zk_syscalls::precompile::{Operand, Precompile};
use zk_testkit::Asm;
use zk_vm::{ExecutionError, Machine, MemoryAccess, PrecompileFault, Program, Step, Tracer, Trap};

/// Each call of a precompile, after the number of steps before it.
#[derive(Default)]
struct Calls {
    steps: Vec<Step>,
    calls: Vec<(usize, Precompile, Vec<MemoryAccess>)>,
}

impl Tracer for Calls {
    fn step(&mut self, step: Step) {
        self.steps.push(step);
    }

    fn precompile(&mut self, precompile: Precompile, accesses: &[MemoryAccess]) {
        self.calls.push((self.steps.len(), precompile, accesses.to_vec()));
    }
}

/// What a program did.
struct Outcome {
    fault: Option<PrecompileFault>,
    message: String,
    /// The data segment afterwards.
    data: Vec<u32>,
    trace: Calls,
}

impl Outcome {
    /// Runs `asm`, which has `words` of data, until it halts or a precompile traps.
    fn of(asm: &mut Asm, words: usize, advice: Option<Vec<u32>>) -> Outcome {
        let program = Program::from_elf(&asm.halt().elf()).unwrap();
        let mut machine = Machine::new(&program, &[]).unwrap();
        if let Some(advice) = advice {
            machine.replay_advice(advice);
        }
        let mut trace = Calls::default();
        let error = machine.run(100_000, &mut |_, _| {}, &mut trace).err();
        let message = error.as_ref().map(ToString::to_string).unwrap_or_default();
        let fault = error.map(|error| match error {
            ExecutionError::Trap { trap: Trap::Precompile { fault, .. }, .. } => fault,
            other => panic!("{other}"),
        });
        let blocks = (Asm::DATA_ADDRESS..).step_by(32).map(|at| machine.block(at).unwrap());
        Outcome { fault, message, data: blocks.flatten().take(words).collect(), trace }
    }
}

/// Calls a precompile on `data`, with operands at these word offsets; a flag is passed as it is.
fn call_at(precompile: Precompile, data: &[u32], offsets: &[usize]) -> Outcome {
    let mut asm = Asm::new();
    let start = asm.data_words(data);
    let argument = |(operand, &offset)| match operand {
        Operand::Flag => offset as u32,
        _ => start + 4 * offset as u32,
    };
    let arguments: Vec<_> = precompile.operands().zip(offsets).map(argument).collect();
    Outcome::of(asm.precompile(precompile, &arguments), data.len(), None)
}

/// The word offsets of operands that lie one after another. A flag is clear.
fn packed(precompile: Precompile) -> Vec<usize> {
    let place = |next: &mut usize, operand: Operand| {
        *next += operand.words();
        Some(if operand == Operand::Flag { 0 } else { *next - operand.words() })
    };
    precompile.operands().scan(0, place).collect()
}

/// Calls a precompile on separate operands, and returns their words afterwards.
fn call(precompile: Precompile, operands: &[&[u32]]) -> Result<Vec<u32>, PrecompileFault> {
    let data = operands.concat();
    let outcome = call_at(precompile, &data, &packed(precompile));
    match outcome.fault {
        None => Ok(outcome.data),
        Some(fault) => {
            assert_eq!(outcome.data, data, "a trap writes nothing");
            Err(fault)
        }
    }
}

fn random_words(rng: &mut Rng, count: usize) -> Vec<u32> {
    (0..count).map(|_| rng.u32(..)).collect()
}

/// Words that are often zero or all ones, so that carries travel far.
fn edgy_words(rng: &mut Rng, count: usize) -> Vec<u32> {
    match rng.u8(..6) {
        0 => vec![u32::MAX; count],
        1 => to_words(&rng.u32(..3).into(), count),
        2 | 3 => (0..count).map(|_| [0, 1, u32::MAX, rng.u32(..)][rng.usize(..4)]).collect(),
        _ => random_words(rng, count),
    }
}

fn number(words: &[u32]) -> BigUint {
    BigUint::from_slice(words)
}

/// The low `count` words of a number.
fn to_words(number: &BigUint, count: usize) -> Vec<u32> {
    number.iter_u32_digits().chain(std::iter::repeat(0)).take(count).collect()
}

fn from_bytes(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

fn from_lanes(lanes: &[u64]) -> Vec<u32> {
    lanes.iter().flat_map(|&lane| [lane as u32, (lane >> 32) as u32]).collect()
}
