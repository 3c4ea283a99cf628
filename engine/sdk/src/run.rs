//! One run of a program: its options, and its execution.

use std::borrow::BorrowMut;

use zk_prover::{Fuse, Limits, ProveError, Start};
use zk_vm::{Machine, Status, Tracer};

use crate::diagnostics::{LastLine, Profile, Profiler, describe};
use crate::escape::StreamEscaper;
use crate::hints::{ExecutorSink, Hints, HintsProcessor, HintsStream};
use crate::plan::{Plan, Proving};
use crate::{
    Backend, Cancellation, Error, Expected, Input, LogStream, Output, Program, Progress, Proof,
};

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
    pub(crate) program: &'a Program,
    pub(crate) start: Start<'a>,
    pub(crate) hints: Option<Hints<'a>>,
    pub(crate) limits: Limits,
    pub(crate) expected: Expected,
    log: Log<'a>,
    pub(crate) proving: Proving<'a>,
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
    /// The bytes of input that it was given, or that its hints stream had.
    pub input_bytes: usize,
    /// The precompile and advice calls whose results it took from hints.
    pub hinted_calls: u64,
}

impl<'a> Run<'a> {
    pub(crate) fn new(program: &'a Program, input: &'a Input) -> Self {
        let mut escaper = StreamEscaper::default();
        Self {
            program,
            start: input.as_bytes().into(),
            hints: None,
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

    /// Where it is proved. By default, on the CPU. On a GPU, shards are cut to fit its memory too.
    pub fn backend(mut self, backend: &Backend) -> Self {
        self.proving.backend = backend.clone();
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

    /// Takes the results of the guest's requests from the next stream of `stream`, as `processor`
    /// computes them. Pass either by `&mut` to use it again.
    ///
    /// If the run's input is empty, it is the stream's. Otherwise any input in the stream must agree
    /// with it. The run fails with [`Error::Hints`] unless the guest takes exactly the stream's hints.
    pub fn hints(
        self,
        processor: impl BorrowMut<HintsProcessor<ExecutorSink>> + 'a,
        stream: impl BorrowMut<HintsStream> + 'a,
    ) -> Self {
        let hints = Hints { processor: Box::new(processor), stream: Box::new(stream) };
        Self { hints: Some(hints), ..self }
    }

    /// Takes the input and the hints that the run of `plan` had. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn repeating(self, plan: &'a Plan) -> Self {
        let Start { input, hints } = plan.engine().start();
        Self { start: Start { input: input[..].into(), hints: hints.clone() }, ..self }
    }

    /// Executes it, and proves nothing.
    pub fn execute(mut self) -> Result<Execution, Error> {
        self.observe(&mut (), |_| {}, false)
    }

    /// Executes it, and counts where its cycles go. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn profile(mut self) -> Result<(Execution, Profile), Error> {
        let (program, last_line) = (self.program, LastLine::default());
        let mut profiler = Profiler::new(&last_line);
        let execution = self.observe(&mut profiler, |bytes| last_line.set(bytes), false)?;
        Ok((execution, Profile::new(profiler, program)))
    }

    /// Executes it and cuts it into shards, so that its result is known before it is proved.
    pub fn plan(mut self) -> Result<Plan<'a>, Error> {
        let mut hinted_calls = 0;
        if self.hints.is_some() {
            // Where a run is cut depends on its whole input, so a stream has a pass of its own.
            hinted_calls = self.observe(&mut (), |_| {}, true)?.hinted_calls;
            self.log = Box::new(|_, _| {});
        }
        let (limits, cancellation) = (self.limits, &self.proving.cancellation);
        let (loaded, key, start) = (self.program.loaded(), self.program.key(), self.start.clone());
        let (backend, log) = (self.proving.backend.engine(), &mut self.log);
        let shards =
            zk_prover::plan_until(loaded, key, start, limits, backend.memory(), log, cancellation)
                .map_err(|error| self.explain(error))?;
        let execution = self.judge(shards.execution().clone(), hinted_calls)?;
        Ok(Plan::new(shards, execution, self.proving))
    }

    /// Executes and proves it.
    pub fn prove(self) -> Result<Proof, Error> {
        self.plan()?.prove()
    }

    /// Executes it under `tracer`, and shows `on_log` what the guest prints. If it has a stream,
    /// `start` then holds what that gave, with the built-in results if they are to be kept.
    pub(crate) fn observe(
        &mut self,
        tracer: &mut impl Tracer,
        on_log: impl Fn(&[u8]),
        keep: bool,
    ) -> Result<Execution, Error> {
        let (program, cancellation) = (self.program.loaded(), &self.proving.cancellation);
        let mut execute = |mut machine: Machine| {
            let mut log = |stream, bytes: &[u8]| {
                on_log(bytes);
                (self.log)(stream, bytes);
            };
            let mut status = Status::Paused;
            while status == Status::Paused && machine.cycles() < self.limits.max_cycles {
                cancellation.check()?;
                let cycles = SLICE_CYCLES.min(self.limits.max_cycles - machine.cycles());
                status = machine.run(cycles, &mut log, tracer)?;
            }
            Ok((machine.hinted_calls(), machine.finish()?))
        };
        let machine = self.start.machine(program).map_err(|it| Error::of_prover(it.into()))?;
        let ran = match self.hints.take() {
            None => execute(machine),
            Some(hints) => {
                let guest = (program, &self.start.input[..]);
                let (ran, start) = hints.feed(guest, keep, cancellation, machine, execute)?;
                self.start = start;
                ran
            }
        };
        let (hinted_calls, execution) = ran.map_err(|error| self.explain(error))?;
        self.judge(execution, hinted_calls)
    }

    /// Gives a failure of the guest its backtrace.
    fn explain(&self, error: ProveError) -> Error {
        let ProveError::Execution(cause) = &error else { return Error::of_prover(error) };
        let machine = self.start.machine(self.program.loaded()).ok();
        let cancellation = &self.proving.cancellation;
        Error::of_guest(cause, describe(cause, self.program, machine, cancellation))
    }

    fn judge(&self, execution: zk_vm::Execution, hinted_calls: u64) -> Result<Execution, Error> {
        let zk_vm::Execution { cycles, exit_code, output, input_read } = execution;
        self.expected.check(exit_code, &output)?;
        let (output, input_bytes) = (Output(output), self.start.input.len());
        Ok(Execution { cycles, exit_code, output, input_read, input_bytes, hinted_calls })
    }
}
