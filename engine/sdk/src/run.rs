//! One run of a program: its options, and its execution.

use zk_prover::{Fuse, Limits, ProveError};
use zk_vm::{ExecutionError, Machine, Status, Tracer};

use crate::diagnostics::{LastLine, Profile, Profiler, describe};
use crate::escape::StreamEscaper;
use crate::plan::{Plan, Proving};
use crate::{Cancellation, Error, Expected, Input, LogStream, Output, Program, Progress, Proof};

/// The cycles between two looks at the cancellation.
const SLICE_CYCLES: u64 = 1 << 22;

type Log<'a> = Box<dyn FnMut(LogStream, &[u8]) + 'a>;

/// A run that has not started. [`Program::run`] makes one.
///
/// ```
/// # let program = zk_sdk::Program::from_elf(&zk_testkit::guests::adder())?;
/// # let input = zk_sdk::Input::new().with(&[2_u32, 3])?;
/// let cancellation = zk_sdk::Cancellation::new(); // A clone of it cancels from any thread.
/// let proof = (program.run(&input))
///     .max_memory(2 << 30)
///     .on_progress(|progress| eprintln!("{:.0}%", 100.0 * progress.fraction()))
///     .cancel_with(&cancellation)
///     .prove()?;
/// # Ok::<(), zk_sdk::Error>(())
/// ```
#[must_use = "a run does nothing until it is executed, planned or proved"]
pub struct Run<'a> {
    program: &'a Program,
    input: &'a Input,
    limits: Limits,
    expected: Expected,
    log: Log<'a>,
    proving: Proving<'a>,
}

/// A run that halted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Execution {
    /// The instructions that it executed.
    pub cycles: u64,
    /// What it halted with.
    pub exit_code: u32,
    /// What it committed.
    pub output: Output,
    /// The bytes of input that it read. Fewer than were given often means a mismatch of types.
    pub input_read: usize,
}

impl<'a> Run<'a> {
    pub(crate) fn new(program: &'a Program, input: &'a Input) -> Self {
        let mut escaper = StreamEscaper::default();
        Self {
            program,
            input,
            limits: Limits::default(),
            expected: Expected::default(),
            log: Box::new(move |_, bytes| eprint!("{}", escaper.push(bytes))),
            proving: Proving::default(),
        }
    }

    /// Stops a guest that executes more instructions than this. The default is 2^32.
    pub fn max_cycles(mut self, cycles: u64) -> Self {
        self.limits.max_cycles = cycles;
        self
    }

    /// Cuts the run into shards that prove within this many bytes. By default, what is available.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.limits.max_memory = Some(bytes);
        self
    }

    /// The most instructions in a shard. By default, as many as fit.
    pub fn shard_cycles(mut self, cycles: u64) -> Self {
        self.limits.shard_cycles = Some(cycles);
        self
    }

    /// Whether hot paths are proved by chips of their own, as they are by default.
    pub fn fuse(mut self, fuse: bool) -> Self {
        self.limits.fuse = if fuse { Fuse::WhereItPays } else { Fuse::Never };
        self
    }

    /// The threads that prove. By default, or with 0: `RAYON_NUM_THREADS`, or one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.proving.threads = Some(threads);
        self
    }

    /// Whether the proof is a mock, for tests: it takes no longer than executing, makes the same
    /// claims, and proves nothing. Only [`Verifier::allow_mock`](crate::Verifier::allow_mock)
    /// accepts one.
    pub fn mock(mut self, mock: bool) -> Self {
        self.proving.mock = mock;
        self
    }

    /// How the run must end, or fail before anything is proved. By default, with exit code 0.
    pub fn expect(self, expected: Expected) -> Self {
        Self { expected, ..self }
    }

    /// Receives what the guest prints, in pieces and unescaped. By default that goes to standard
    /// error, with control characters escaped.
    pub fn on_log(self, log: impl FnMut(LogStream, &[u8]) + 'a) -> Self {
        Self { log: Box::new(log), ..self }
    }

    /// Is told, from the prover's threads and one at a time, how far the proof has come.
    pub fn on_progress(mut self, progress: impl FnMut(Progress) + Send + 'a) -> Self {
        self.proving.on_progress = Box::new(progress);
        self
    }

    /// Ends the run with [`Error::Cancelled`] soon after `cancellation` is cancelled: within a few
    /// million cycles of execution, or one step of a shard's proof.
    pub fn cancel_with(mut self, cancellation: &Cancellation) -> Self {
        self.proving.cancellation = cancellation.clone();
        self
    }

    /// Executes it, and proves nothing.
    pub fn execute(self) -> Result<Execution, Error> {
        self.observe(&mut (), |_| {})
    }

    /// Executes it, and counts where its cycles go. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn profile(self) -> Result<(Execution, Profile), Error> {
        let (program, last_line) = (self.program, LastLine::default());
        let mut profiler = Profiler::new(&last_line);
        let execution = self.observe(&mut profiler, |bytes| last_line.set(bytes))?;
        Ok((execution, Profile::new(profiler, program)))
    }

    /// Executes it and cuts it into shards, so that its result is known before it is proved.
    pub fn plan(mut self) -> Result<Plan<'a>, Error> {
        let (program, input) = (self.program, self.input.as_bytes());
        let (limits, cancellation) = (self.limits, &self.proving.cancellation);
        let (loaded, key) = (program.loaded(), program.key());
        let shards = zk_prover::plan_until(loaded, key, input, limits, &mut self.log, cancellation)
            .map_err(|error| self.explain(error))?;
        let execution = self.judge(shards.execution().clone())?;
        Ok(Plan::new(shards, execution, self.proving))
    }

    /// Executes and proves it.
    pub fn prove(self) -> Result<Proof, Error> {
        self.plan()?.prove()
    }

    /// A machine at the start of the run.
    fn machine(&self) -> Result<Machine<'a>, ExecutionError> {
        Machine::new(self.program.loaded(), self.input.as_bytes())
    }

    /// Executes it under `tracer`, and shows `on_log` what the guest prints.
    fn observe(
        mut self,
        tracer: &mut impl Tracer,
        on_log: impl Fn(&[u8]),
    ) -> Result<Execution, Error> {
        let mut execute = || {
            let (mut machine, mut status) = (self.machine()?, Status::Paused);
            let mut log = |stream, bytes: &[u8]| {
                on_log(bytes);
                (self.log)(stream, bytes);
            };
            while status == Status::Paused && machine.cycles() < self.limits.max_cycles {
                self.proving.cancellation.check()?;
                let cycles = SLICE_CYCLES.min(self.limits.max_cycles - machine.cycles());
                status = machine.run(cycles, &mut log, tracer)?;
            }
            Ok(machine.finish()?)
        };
        let execution = execute().map_err(|error| self.explain(error))?;
        self.judge(execution)
    }

    /// Gives a failure of the guest its backtrace.
    fn explain(&self, error: ProveError) -> Error {
        let ProveError::Execution(cause) = &error else { return Error::of_prover(error) };
        let (machine, cancellation) = (self.machine().ok(), &self.proving.cancellation);
        Error::of_guest(cause, describe(cause, self.program, machine, cancellation))
    }

    fn judge(&self, execution: zk_vm::Execution) -> Result<Execution, Error> {
        let zk_vm::Execution { cycles, exit_code, output, input_read } = execution;
        self.expected.check(exit_code, &output)?;
        Ok(Execution { cycles, exit_code, output: Output(output), input_read })
    }
}
