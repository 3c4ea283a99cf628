//! Runs a machine on the results of a stream, while that is being processed.

mod audit;
mod fault;
mod feed;
mod results;
mod sink;
mod spool;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

pub use results::Results;
pub use sink::ExecutorSink;
use zk_syscalls::number::INPUT_AVAILABLE;
use zk_vm::{Machine, Op, Program};

use self::fault::Fault;
use self::feed::{Feed, Shared, Source};
use crate::error::{Error, ErrorKind};
use crate::processor::{HintsProcessor, join, spawn};
use crate::stream::HintsStream;

/// What a run with hints is given.
pub struct Setup<'a> {
    /// The guest.
    pub program: &'a Program,
    /// The whole input, which the stream's must agree with; or nothing, to take the stream's.
    pub input: &'a [u8],
    /// Whether built-in results are kept for later passes, as custom ones always are.
    pub keep: bool,
    /// Ends a wait for the stream, with [`ErrorKind::Stopped`].
    pub is_cancelled: Box<dyn Fn() -> bool + Send>,
}

/// What a run took from its stream.
pub struct Taken {
    /// The whole input.
    pub input: Vec<u8>,
    /// The results.
    pub results: Results,
}

/// Processes the next stream while `run`, on this thread, takes `machine` to its halt. The machine
/// is at its start, with the setup's program and input.
///
/// A fault of the stream outranks an error of `run`, which it may have caused.
pub fn execute<'a, T, E>(
    processor: &mut HintsProcessor<ExecutorSink>,
    stream: &mut HintsStream,
    setup: Setup,
    mut machine: Machine<'a>,
    run: impl FnOnce(Machine<'a>) -> Result<T, E>,
) -> Result<(Result<T, E>, Taken), Error> {
    let Setup { program, input, keep, is_cancelled } = setup;
    let explain = |fault: Fault| fault.explain(program);
    let (threads, shared) = (processor.threads, Arc::new(Shared::default()));
    let ((to_feed, parcels), (to_audit, claims)) = (mpsc::sync_channel(0), mpsc::sync_channel(1));
    let claims = Mutex::new(claims);
    let feed =
        Feed::new(shared.clone(), parcels, to_audit, is_cancelled, input, Results::new(keep));
    let source = Arc::new(Source(Mutex::new(Some(feed))));

    let (ran, parts, processed) = thread::scope(|scope| {
        let ending = Ending { source: &source, shared: &shared };
        (0..threads).try_for_each(|_| spawn(scope, || shared.audit.check(&claims)).map(drop))?;
        let processing = spawn(scope, || {
            processor.sink = ExecutorSink::to(to_feed);
            let processed = processor.process_for(stream, &|| shared.demand());
            processor.sink = ExecutorSink::new();
            processed
        })?;

        machine.take_hints_from(source.clone());
        let leading = match asks_for_input(program) {
            true => Ok(Vec::new()),
            false => source.with(Feed::leading_input),
        };
        let ran = leading.ok().map(|leading| {
            machine.extend_input(&leading).expect("the processor bounds the input");
            run(machine)
        });
        if matches!(ran, Some(Ok(_))) {
            // A fault stays in the feed.
            let _ = source.with(Feed::finish);
        }
        let parts = source.lock().take().expect("only the end of the run takes it").into_parts();
        drop(ending);
        Ok((ran, parts, join(processing)))
    })?;

    let (input, mut results, fault) = parts;
    if let Some((id, site)) = shared.audit.first_false() {
        return Err(explain(Fault::FalseResult { id, site }));
    }
    match fault {
        Some(Fault::Processor) => {
            let empty =
                || Error::after(None, ErrorKind::Transport, "the stream ends without START");
            return Err(processed.err().unwrap_or_else(empty));
        }
        Some(fault) => return Err(explain(fault)),
        None => {}
    }
    results.flush().map_err(Fault::Spool).map_err(explain)?;
    Ok((ran.expect("only a fault keeps it from running"), Taken { input, results }))
}

/// Lets the threads that serve a run end, however it does.
struct Ending<'a> {
    source: &'a Source,
    shared: &'a Shared,
}

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.shared.is_over.store(true, Relaxed);
        self.source.lock().take();
    }
}

/// Whether the guest asks how much input there is, as `zk-rt` does before it reads any.
fn asks_for_input(program: &Program) -> bool {
    let mut instructions = program.code().iter().map(|word| word.instruction);
    instructions.any(|it| (it.op, it.rs1, it.imm) == (Op::Addi, 0, INPUT_AVAILABLE))
}
