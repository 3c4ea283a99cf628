//! Tests of loading and execution, through the public API.

mod abi;
mod calls;
mod decoding;
mod loading;
mod memory_map;
mod native;
mod oracle;
mod precompiles;
mod running;
mod summary;
mod traps;

use zk_testkit::Asm;
use zk_vm::{Execution, ExecutionError, LogStream, Program, Step, Trap, execute};

/// Everything that a run shows.
struct Run {
    result: Result<Execution, ExecutionError>,
    stdout: Vec<u8>,
    stderr: Vec<u8>,
    steps: Vec<Step>,
}

impl Run {
    fn of(elf: &[u8], input: &[u8]) -> Run {
        let program = Program::from_elf(elf).unwrap();
        let (mut stdout, mut stderr, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        let mut log = |stream, bytes: &[u8]| match stream {
            LogStream::Stdout => stdout.extend_from_slice(bytes),
            LogStream::Stderr => stderr.extend_from_slice(bytes),
        };
        let result = execute(&program, input, 100_000, &mut log, &mut steps);
        Run { result, stdout, stderr, steps }
    }

    #[track_caller]
    fn trap(&self) -> Trap {
        match &self.result {
            Err(ExecutionError::Trap { trap, .. }) => *trap,
            other => panic!("expected a trap, got {other:?}"),
        }
    }
}

fn run(asm: &Asm) -> Run {
    Run::of(&asm.elf(), &[])
}

fn run_untraced(asm: &Asm, input: &[u8], max_cycles: u64) -> Result<Execution, ExecutionError> {
    execute(&Program::from_elf(&asm.elf()).unwrap(), input, max_cycles, &mut |_, _| {}, &mut ())
}
