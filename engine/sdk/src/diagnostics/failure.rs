//! Describing a failed run. It is executed once more, to learn which calls were open.

use zk_vm::{ExecutionError, Machine, Status, Step, Tracer};

use super::call_stack::{CallStack, Jump};
use super::source::Source;
use super::{backtrace, causes};
use crate::escape::escape;
use crate::{Cancellation, Program};

/// A run that reached a higher cycle limit is not repeated, as that would take too long.
const MAX_ENDLESS_CYCLES: u64 = 1 << 28;
/// The cycles between two looks at the cancellation.
const SLICE_CYCLES: u64 = 1 << 22;

/// What went wrong, its backtrace, and its usual cause. `machine` is at the start of the run.
pub fn describe(
    error: &ExecutionError,
    program: &Program,
    machine: Option<Machine>,
    cancellation: &Cancellation,
) -> String {
    let (location, limit) = match error {
        ExecutionError::CycleLimit { limit, location } => (location, Some(*limit)),
        ExecutionError::Aborted { location, .. }
        | ExecutionError::OutputTooLarge { location }
        | ExecutionError::Trap { location, .. } => (location, None),
        _ => return error.to_string(),
    };
    let mut text = match error {
        // Where the runtime made the call is of no interest.
        ExecutionError::Aborted { message, .. } if location.function.is_some() => {
            let verb = if message.starts_with("panicked") { "" } else { "aborted: " };
            format!("the guest {verb}{}", escape(message))
        }
        _ => error.to_string(),
    };

    let is_too_long = limit.is_some_and(|limit| limit > MAX_ENDLESS_CYCLES);
    let calls = machine
        .filter(|_| !is_too_long)
        .and_then(|machine| open_calls(machine, limit.unwrap_or(u64::MAX), error, cancellation));
    let callers = calls.iter().flat_map(CallStack::pcs);
    let pcs: Vec<u32> = [location.pc].into_iter().chain(callers).collect();
    if pcs.len() > 1 || location.function.is_some() {
        text += "\n\nbacktrace:";
        text += &backtrace::render(&Source::of(program), &pcs);
        if is_too_long {
            text += &format!(
                "\n      … its callers, with a limit of {MAX_ENDLESS_CYCLES} cycles or less"
            );
        } else if calls.is_none_or(|calls| calls.has_forgotten) {
            text += "\n      … earlier calls, not known";
        }
    }
    causes::of(error).iter().fold(text, |text, cause| format!("{text}\n\nnote: {cause}"))
}

#[derive(Default)]
struct CallWatcher {
    calls: CallStack<()>,
    may_have_returned: bool,
}

impl CallWatcher {
    #[inline(always)]
    fn arrive(&mut self, pc: u32) {
        if std::mem::take(&mut self.may_have_returned) {
            self.calls.return_to(pc);
        }
    }
}

impl Tracer for CallWatcher {
    #[inline(always)]
    fn step(&mut self, step: Step) {
        self.arrive(step.pc);
        match Jump::of(&step) {
            Jump::Call => self.calls.call(step.pc, ()),
            Jump::Return => self.may_have_returned = true,
            Jump::Other => {}
        }
    }
}

/// The calls that are open when `machine` fails, if it does so with `error` again.
fn open_calls(
    mut machine: Machine,
    limit: u64,
    error: &ExecutionError,
    cancellation: &Cancellation,
) -> Option<CallStack<()>> {
    let (mut watcher, mut status) = (CallWatcher::default(), Ok(Status::Paused));
    while status == Ok(Status::Paused) && machine.cycles() < limit {
        cancellation.check().ok()?;
        let cycles = SLICE_CYCLES.min(limit - machine.cycles());
        status = machine.run(cycles, &mut |_, _| {}, &mut watcher);
    }
    watcher.arrive(machine.pc());
    (machine.finish().as_ref() == Err(error)).then_some(watcher.calls)
}
